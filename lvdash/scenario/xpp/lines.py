"""From a file's bytes to its lines: decoded, joined where continued, without comments, arrays written out."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lvdash.scenario.errors import InputError, quoted

MAX_LINE_LENGTH = 1024
"""XPPAUT's own limit."""
MAX_LINES = 2000
"""With arrays written out and comments left out. Far more than twelve variables need."""
_MOST_SWALLOWED = 5
"""That many notes on one mistake make the point."""

_INDEX = r"[0-9]{1,6}"
_RANGE = re.compile(rf"\[(?:j=)?({_INDEX})\.\.({_INDEX})\]")
_SUBSCRIPT = re.compile(rf"\[(?:j(?:([-+*])({_INDEX}))?|({_INDEX}))\]")
_DONE = re.compile(r"d\w*(?: [^=]*)?", re.IGNORECASE)
_INTEGRAL = re.compile(r"\bint\s*[\[{]", re.IGNORECASE)
_LIST = re.compile(r"@|[pin]\w*\s+\w", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    number: int
    """In the file, from 1."""
    text: str

    def says(self, remark: str) -> str:
        return f"Line {self.number} of the XPPAUT file: {remark}"

    def refusal(self, reason: str) -> InputError:
        return InputError(self.says(reason))


def decoded(content: bytes) -> str:
    """UTF-8 or UTF-16. Only comments may hold more than ASCII, so a legacy code page does no harm."""
    return content.decode(json.detect_encoding(content), errors="replace")


def read_lines(text: str, notes: list[str]) -> list[Line]:
    """Those before `done` that say something."""
    lines: list[Line] = []
    swallowed: list[int] = []
    for line in _with_arrays(_without_comments(_joined(text, swallowed))):
        if len(lines) == MAX_LINES:
            raise line.refusal(f"with arrays written out, there are over {MAX_LINES:,} lines. Use fewer.")
        lines.append(line)
    lost = "this is left out, as in XPPAUT, because a backslash continues the comment above it."
    notes += [Line(number, "").says(lost) for number in swallowed[:_MOST_SWALLOWED]]
    return lines


def _is_comment(text: str) -> bool:
    return text.lstrip().startswith(("#", '"'))


def _joined(text: str, swallowed: list[int]) -> Iterator[Line]:
    """A backslash joins the next line on. It does so in a comment too, unless that is the file's first line.

    The numbers of the lines that are lost to a comment in that way join `swallowed`.
    """
    parts: list[str] = []
    in_comment = False
    for number, raw in enumerate([*re.split(r"\r\n?|\n", text), ""], 1):
        head, backslash, _ = raw.partition("\\")
        if not parts:
            in_comment = _is_comment(head)
        elif in_comment and head.strip() and not _is_comment(head):
            swallowed.append(number)
        if parts or head.strip():
            parts.append(head)
        if parts and (not backslash or (number == 1 and in_comment)):
            yield Line(number + 1 - len(parts), " ".join("".join(parts).split()))
            parts = []


def _without_comments(lines: Iterable[Line]) -> Iterator[Line]:
    for line in lines:
        if line.text.startswith("#include"):
            raise line.refusal("“#include” reads another file. Paste that file's lines in its place.")
        if _is_comment(line.text):
            continue
        if len(line.text) > MAX_LINE_LENGTH:
            raise line.refusal(f"a line may have {MAX_LINE_LENGTH:,} characters. Split the formula.")
        code, _, comment = line.text.partition("#")
        if _DONE.fullmatch(code.strip()):
            return
        if _INTEGRAL.search(code):
            raise line.refusal("“int” makes a Volterra integral equation, which lvdash cannot solve.")
        if _LIST.match(code) and re.search(r"\w=", comment):
            raise line.refusal(
                f"XPPAUT reads values even after #, as in {quoted(comment.strip())}. "
                "Put the comment on a line of its own."
            )
        yield Line(line.number, code.strip())


def _with_arrays(lines: Iterable[Line]) -> Iterator[Line]:
    """`x[1..4]' = x[j-1]` stands for four lines. `%[1..4]` repeats all the lines up to the next `%`."""
    remaining = iter(lines)
    for line in remaining:
        span = _RANGE.search(line.text)
        if not span:
            yield line
            continue
        first, last = int(span[1]), int(span[2])
        if first > last:
            raise line.refusal(f"the array {quoted(span[0])} runs backwards. Put the lower end first.")
        if line.text.startswith("%"):
            block = _block(line, remaining)
        else:
            block = [Line(line.number, line.text.replace(span[0], "[j]"))]
        for j in range(first, last + 1):
            yield from (_at_index(repeated, j) for repeated in block)


def _block(opening: Line, remaining: Iterator[Line]) -> list[Line]:
    block: list[Line] = []
    for line in remaining:
        if line.text == "%" and block:
            return block
        block.append(line)
    raise opening.refusal(f"{quoted(opening.text)} needs lines to repeat, and then a line with % alone.")


def _at_index(line: Line, j: int) -> Line:
    def index(subscript: re.Match[str]) -> str:
        sign, operand, constant = subscript.groups()
        amount = int(operand or 0)
        return constant or str({"-": j - amount, "*": j * amount}.get(sign, j + amount))

    return Line(line.number, _SUBSCRIPT.sub(index, line.text))
