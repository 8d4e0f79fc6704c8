"""Scenarios in links: readable in the query when short, packed in the fragment when not."""

import base64
import binascii
import json
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any
from urllib.parse import parse_qsl, quote

from lvdash.models.catalogue import CATALOGUE
from lvdash.scenario import limits
from lvdash.scenario.errors import InputError, quoted, unknown
from lvdash.scenario.files import read_json
from lvdash.scenario.numbers import exact, read_number
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario

_PACKED = "scenario="
_VIEW = "view."
_PARAMETER = "p."
"""Goes before a typed model's parameters, whose names could be those of fields or trackers."""
_LISTS = ("initial", "harvest")
_NAMES = ("species", "signed")
_TRACKING = re.compile(
    r"(utm|mc|pk|mtm|hsa|lti|oauth|ext|custom|lis|tool|context|launch|resource)_.*|_.*|.*id|.*(token|key)"
    r"|ref|referrer|source|src|si|usp|authuser|hl|lang|wrap|display|redirect|forceview|verifier|ou|mkt_tok",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Link:
    scenario: Scenario | None
    """None where the link names no scenario at all."""
    view: dict[str, str]
    """Display settings, from keys that start with `view.`."""
    ignored: tuple[str, ...] = ()
    """Keys that are neither ours nor known trackers."""


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def _write(name: str, value: Any) -> str:
    if isinstance(value, float):
        return exact(value)
    if name == "model":
        return str(value)
    if name == "more_initial":
        return ";".join(",".join(map(exact, start)) for start in value)
    if name in _NAMES:
        return _json(value) if any(re.search(r"[,\[{]", item) for item in value) else ",".join(value)
    return ",".join(map(exact, value)) if name in _LISTS else _json(value)


def _read(name: str, text: str) -> Any:
    label = f"The value of {quoted(name)}"
    if name == "model":
        return text
    if text.startswith(("[", "{")):
        return read_json(text, label)
    if name in _NAMES:
        return text.split(",")
    if name == "more_initial":
        return [_read("initial", start) for start in text.split(";")]
    # A bare + in a query stands for a space, so 1e+3 arrives as "1e 3".
    text = re.sub(r"(?<=[0-9][eE]) (?=[0-9])", "+", text)
    if name in _LISTS:
        return [read_number(part, f"A value of {quoted(name)}") for part in text.split(",")]
    return read_number(text, label)


def _query(pairs: Mapping[str, str]) -> str:
    return "&".join(f"{quote(name)}={quote(text, safe=',;:')}" for name, text in pairs.items())


def to_link(scenario: Scenario, view: Mapping[str, str] | None = None) -> str:
    """The part of the address from `?` on. Observations never go in a link."""
    fields = {name: value for name, value in scenario.to_dict().items() if name != "data"}
    settings = {_VIEW + name: text for name, text in (view or {}).items()}
    pairs: dict[str, str] = {}
    for name, value in fields.items():
        if name == "parameters":
            prefix = _PARAMETER if scenario.equations else ""
            pairs |= {prefix + key: _write("", item) for key, item in value.items()}
        elif name != "version":
            pairs[name] = _write(name, value)
    query = _query(pairs | settings)
    if len(query) <= limits.MAX_QUERY_LENGTH:
        return f"?{query}"
    packed = base64.urlsafe_b64encode(zlib.compress(_json(fields).encode())).decode().rstrip("=")
    return f"?{_query(settings)}#{_PACKED}{packed}"


def _unpack(text: str) -> Any:
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(base64.urlsafe_b64decode(text + "=="), limits.MAX_SCENARIO_BYTES + 1)
    except (binascii.Error, zlib.error, ValueError):
        content = b""
    if not inflater.eof and len(content) <= limits.MAX_SCENARIO_BYTES:
        raise InputError("Its packed part is cut short or altered. Copy the whole link again.")
    return read_json(content, "Its packed part")


def _pairs(query: str) -> list[tuple[str, str]]:
    if len(query) > limits.MAX_READ_QUERY_LENGTH:
        raise InputError(f"It is longer than {limits.MAX_READ_QUERY_LENGTH:,} characters, the limit.")
    if query.count("&") >= limits.MAX_LIST:
        raise InputError(f"It has more than {limits.MAX_LIST:,} keys, the limit.")
    return parse_qsl(query.replace("&amp;", "&"), keep_blank_values=True)


def from_link(address: str) -> Link:
    """Read an address, or its part from `?` on. Raises InputError for a damaged one."""
    rest, _, fragment = address.partition("#")
    pairs = _pairs(rest.partition("?")[2])
    view = {name.removeprefix(_VIEW): text for name, text in pairs if name.startswith(_VIEW)}
    if fragment.startswith(_PACKED):
        return Link(read_scenario(_unpack(re.split(r"[?&]", fragment.removeprefix(_PACKED))[0])), view)

    # Some platforms append their own "?key=value" to a link that already has a query.
    pairs = [(name, re.sub(r"\?\w+=.*", "", text)) for name, text in pairs if not name.startswith(_VIEW)]
    model = CATALOGUE.get(dict(pairs).get("model", ""))
    candidates = [model] if model else CATALOGUE.values()
    parameters = {name for candidate in candidates for name in candidate.defaults}
    if written := dict(pairs).get("equations"):
        parameters = {name for name, _ in pairs if name in written}
    valid = parameters | set(Scenario.model_fields) - {"parameters"}
    fields: dict[str, Any] = {}
    ignored = []
    for name, text in pairs:
        if name in valid or name.startswith(_PARAMETER):
            is_field, key = name in Scenario.model_fields, name.removeprefix(_PARAMETER)
            target = fields if is_field else fields.setdefault("parameters", {})
            if key in target:
                raise InputError(f"{quoted(name)} is given twice. Keep one.")
            target[key] = _read(name, text)
        elif not _TRACKING.fullmatch(name):
            if get_close_matches(name[:80].lower(), [choice.lower() for choice in valid], 1, 0.7):
                raise unknown("field or parameter", name, valid)
            ignored.append(name)
    return Link(read_scenario(fields) if fields else None, view, tuple(ignored))
