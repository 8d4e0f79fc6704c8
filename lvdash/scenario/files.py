"""Scenario files."""

import json
import re
from typing import Any

from lvdash.scenario import limits
from lvdash.scenario.errors import InputError, quoted
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario
from lvdash.scenario.xpp.translation import from_xpp, looks_like_xpp

_EXACT_DIGITS = len(str(limits.MAX_SEED))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            raise InputError(f"{quoted(name)} is given twice. Keep one.")
        fields[name] = value
    return fields


def read_json(content: bytes | str, what: str) -> Any:
    if len(content) > limits.MAX_SCENARIO_BYTES:
        raise InputError(f"{what} is larger than {limits.MAX_SCENARIO_BYTES // 10**6} MB, the limit.")
    return parse_json(content, what, limits.MAX_VALUES)


def _whole_number(digits: str) -> int | float:
    """As JavaScript holds it, which writes 1e20 in full."""
    return int(digits) if len(digits) <= _EXACT_DIGITS else float(digits)


def _count(content: bytes | str, marks: str) -> int:
    if isinstance(content, str):
        return sum(map(content.count, marks))
    return sum(map(content.count, marks.encode()))


def parse_json(content: bytes | str, what: str, most_values: int) -> Any:
    """Its punctuation tells how much memory a text would take, before any is taken."""
    if _count(content, ",") > most_values:
        raise InputError(f"{what} holds more than {most_values:,} values, the limit.")
    if _count(content, "[{") > limits.MAX_CONTAINERS:
        raise InputError(f"{what} holds more than {limits.MAX_CONTAINERS:,} lists and objects, the limit.")
    if not content.strip():
        raise InputError(f"{what} is empty.")
    try:
        return json.loads(content, object_pairs_hook=_without_repeats, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, place {error.colno}"
        raise InputError(f"{what} is not valid JSON: {error.msg.removesuffix(' at')} at {place}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{what} is not UTF-8 text. Save it as UTF-8.") from None
    except RecursionError:
        raise InputError(f"{what} nests too deeply: the limit is {limits.MAX_DEPTH} levels.") from None


def from_json(content: bytes | str) -> Scenario:
    """Bytes may be UTF-8 or UTF-16, with or without a byte-order mark."""
    return read_scenario(read_json(content, "The scenario file"))


def from_file(content: bytes, name: str = "") -> Scenario:
    """A scenario file or an XPPAUT file. Unless its name ends in .ode, the content tells which."""
    return from_xpp(content) if name.lower().endswith(".ode") or looks_like_xpp(content) else from_json(content)


def to_json(scenario: Scenario) -> str:
    """One field a line, so that the file is easy to edit."""
    lines = [
        f'  "{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in scenario.to_dict().items()
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def file_stem(scenario: Scenario) -> str:
    return re.sub(r"[^a-z0-9-]", "", scenario.model)
