"""Reading a lesson's YAML so that text stays text.

Left to itself, YAML reads 1:1 as 61, No as false and 2027-02-30 as a date. Here a scalar is a number or a truth
value only where a lesson can want one.
"""

import re
from collections.abc import Sequence
from typing import Any

import yaml

MAX_VALUES = 100_000
"""With every alias written out. Aliases of aliases could make billions from a few lines."""
MAX_NESTING = 20

Place = Sequence[str | int]

_TYPED_FIELDS = ("scenario", "then", "view", "within", "sketch", "number")
_TEXT_FIELDS = ("species", "equations", "signed", "name", "model")
"""Of a scenario."""
_TAG = "tag:yaml.org,2002:"


class YamlError(Exception):
    def __init__(self, line: int, message: str) -> None:
        self.line, self.message = line, message


class _Loader(yaml.SafeLoader):
    """Reads 1e-3 as a number, which YAML 1.1 does not."""


_Loader.add_implicit_resolver(
    f"{_TAG}float", re.compile(r"[-+]?[0-9.]*[0-9][eE][-+]?[0-9]+$"), list("-+0123456789.")
)


def _refusal(node: yaml.Node, message: str) -> YamlError:
    return YamlError(node.start_mark.line + 1, message)


def _expanded_size(node: yaml.Node, known: dict[int, tuple[int, int]], depth: int = 0) -> tuple[int, int]:
    """(values, levels) in it. Each node is counted once, however many aliases name it."""
    if id(node) not in known and depth <= MAX_NESTING:
        pairs = node.value if isinstance(node, yaml.MappingNode) else ()
        children = (
            node.value if isinstance(node, yaml.SequenceNode) else [part for pair in pairs for part in pair]
        )
        sizes = [_expanded_size(child, known, depth + 1) for child in children]
        own = 1 + len(node.value) // 20 if isinstance(node, yaml.ScalarNode) else 1
        known[id(node)] = (
            own + sum(size for size, _ in sizes),
            1 + max((levels for _, levels in sizes), default=0),
        )
    size, levels = known.get(id(node), (1, 1))
    if depth + levels > MAX_NESTING:
        raise _refusal(node, f"This is nested more than {MAX_NESTING} deep, the limit.")
    if size > MAX_VALUES:
        raise _refusal(
            node, f"With its aliases written out, this has more than {MAX_VALUES:,} values, the limit."
        )
    return size, levels


class Document:
    """Raises YamlError."""

    def __init__(self, content: bytes) -> None:
        try:
            self._loader = _Loader(content)
            self._root = self._loader.get_single_node()
            if self._root:
                _expanded_size(self._root, {})
            self.content = self._root and self._built(self._root, typed=False)
        except yaml.MarkedYAMLError as error:
            advice = "Text with a colon in it needs quotation marks."
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise YamlError(line, f"This is not valid YAML: {error.problem}. {advice}") from None
        except yaml.reader.ReaderError as error:
            line = content[: error.position].count(b"\n") + 1
            raise YamlError(line, "This is not UTF-8 text. Save the file as UTF-8.") from None
        except RecursionError:
            raise YamlError(
                self._loader.line + 1, f"This is nested more than {MAX_NESTING} deep, the limit."
            ) from None
        except (ValueError, OverflowError):
            raise YamlError(self._loader.line + 1, "An escape after a backslash names no character.") from None

    def _built(self, node: yaml.Node, typed: bool) -> Any:
        if isinstance(node, yaml.SequenceNode):
            return [self._built(child, typed) for child in node.value]
        if isinstance(node, yaml.ScalarNode):
            return self._scalar(node, typed)
        assert isinstance(node, yaml.MappingNode)
        self._loader.flatten_mapping(node)
        fields = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _refusal(
                    key, "A field's name must be plain text. Text that starts with { needs quotation marks."
                )
            name = self._scalar(key, typed=False)
            # A parameter may be called `name` too, but its value is no text.
            is_text = name in _TEXT_FIELDS and not value.tag.endswith((":int", ":float"))
            fields[name] = self._built(value, not is_text if typed else name in _TYPED_FIELDS)
        return fields

    def _scalar(self, node: yaml.ScalarNode, typed: bool) -> Any:
        text: str = node.value
        if re.search("[\ud800-\udfff]", text):
            raise _refusal(node, "An escape after a backslash names no character.")
        if not typed or node.tag.removeprefix(_TAG) not in ("int", "float", "bool", "null") or ":" in text:
            return text
        try:
            return self._loader.construct_object(node)
        except (ValueError, LookupError):
            return text

    def line_of(self, place: Place) -> int:
        """Of the deepest part of `place` that the file has."""
        if not (node := self._root):
            return 1
        line = node.start_mark.line
        for part in place:
            if isinstance(node, yaml.MappingNode) and (
                found := [pair for pair in node.value if pair[0].value == part]
            ):
                key, node = found[0]
                line = key.start_mark.line
            elif isinstance(node, yaml.SequenceNode) and str(part).isdecimal() and int(part) < len(node.value):
                node = node.value[int(part)]
                line = node.start_mark.line
        return int(line) + 1
