"""Reading a system of equations from text. The text itself is never executed."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from lvdash.equations.expression import Node, apply, folder, names, substitute
from lvdash.equations.grammar import Grammar
from lvdash.equations.tokens import EquationError, plain, plain_name, tokenize

MAX_SPECIES = 12
MAX_LINES = 40
MAX_LINE_LENGTH = 400
MAX_PARAMETERS = 160
"""Twelve species that all affect one another have 156."""
MAX_DEPTH = 100
"""Operations inside one another once abbreviations are filled in; keeps recursion off the stack's end."""

_NAME = r"([A-Za-zΑ-Ωα-ω](?:_\{[A-Za-z0-9]+\}|[A-Za-z0-9_])*)"
_SUBSCRIPTED = r"([A-Za-zΑ-Ωα-ω][A-Za-z0-9]*)_\{\s*[tn]\s*\+\s*1\s*\}"
_LEFT_SIDES = {
    kind: re.compile(rf"\s*(?:{pattern})\s*=")
    for kind, pattern in {
        "rate": rf"{_NAME}\s*'(?:\(t\))?|d\s?{_NAME}(?:\(t\))?\s*/\s*dt",
        "next": rf"next\s+{_NAME}|{_NAME}\(\s*[tn]\s*\+\s*1\s*\)|{_SUBSCRIPTED}",
        "abbreviation": _NAME,
    }.items()
}


@dataclass(frozen=True)
class Line:
    kind: str  # rate, next or abbreviation
    name: str
    right: Node


@dataclass(frozen=True, eq=False)
class Equations:
    lines: tuple[Line, ...]
    """As written, for typesetting and scripts."""
    species: tuple[str, ...]
    rights: tuple[Node, ...]
    """One a species, with abbreviations filled in. `t` is time and `π` the constant."""
    parameters: tuple[str, ...]
    discrete: bool
    uses_time: bool
    notes: tuple[str, ...]


CONSTANTS = {"π": math.pi, "pi": math.pi}
"""Names that are these numbers unless the scenario gives them a value."""


def _left_sides(texts: tuple[str, ...]) -> list[tuple[int, str, str, str, int]]:
    """(line number, text, kind, name, where the right side starts) for each line that is not blank."""
    if len(texts) > MAX_LINES:
        raise EquationError(f"there may be at most {MAX_LINES} lines.", MAX_LINES + 1)
    found: list[tuple[int, str, str, str, int]] = []
    for line, raw in enumerate(texts, 1):
        if len(raw) > MAX_LINE_LENGTH:
            raise EquationError(f"a line may have {MAX_LINE_LENGTH} characters.", line, MAX_LINE_LENGTH)
        text = plain(raw).partition("#")[0]
        if not text.strip():
            continue
        for kind, pattern in _LEFT_SIDES.items():
            if match := pattern.match(text):
                name = plain_name(next(filter(None, match.groups())))
                if name == "t":
                    raise EquationError("t is time. Choose another name.", line)
                if any(name == other[3] for other in found):
                    raise EquationError(f"{name} has an equation already.", line)
                found.append((line, text, kind, name, match.end()))
                break
        else:
            raise EquationError("start the line like x' = or dx/dt = (or next x = for generations).", line)
    # Beside N_{t+1}, N_t is N. Blanks keep the places true.
    if indexed := [name for _, text, _, name, _ in found if re.match(rf"\s*{_SUBSCRIPTED}", text)]:
        now = re.compile(rf"({'|'.join(indexed)})_(?:[tn](?![a-z0-9_])|\{{[tn]\}})")
        found = [(side[0], now.sub(lambda m: m[1].ljust(len(m[0])), side[1]), *side[2:]) for side in found]
    return found


def _with_exponentials(node: Node) -> Node:
    def rebuild(node: Node, args: list[Node]) -> Node:
        if node.op == "pow" and args[0].name == "e":
            return apply("exp", args[1])
        return apply(node.op, *args) if args else node

    return folder(rebuild)(node)


@lru_cache(maxsize=64)
def parse(texts: tuple[str, ...], declared: frozenset[str] = frozenset()) -> Equations:
    """Read one equation a line. `declared` names have values, so they are never split or constants."""
    sides = _left_sides(texts)
    states = [(line, kind, name) for line, _, kind, name, _ in sides if kind != "abbreviation"]
    if not states:
        raise EquationError("write at least one equation, such as x' = r x (1 - x/K).", 1)
    if len(states) > MAX_SPECIES:
        raise EquationError(f"there may be at most {MAX_SPECIES} species.", states[MAX_SPECIES][0])
    for line, kind, _ in states:
        if kind != states[0][1]:
            raise EquationError("rates (x' =) and generations (next x =) cannot be mixed.", line)
    species = tuple(name for _, _, name in states)
    variables = {"t", *(side[3] for side in sides)}
    known = variables | declared

    notes: list[str] = []
    rights = [
        Grammar(tokenize(text, start, line, variables, declared, notes), line, species, known, notes).read()
        for line, text, _, _, start in sides
    ]
    for (line, *_), right in zip(sides, rights, strict=True):
        _check_depth(right, line)
    if "e" not in known:
        rewritten = [_with_exponentials(right) for right in rights]
        if not any("e" in names(right) for right in rewritten):
            rights = rewritten
    lines = tuple(Line(side[2], side[3], right) for side, right in zip(sides, rights, strict=True))

    filled = _fill_in(lines, [side[0] for side in sides])
    used = dict.fromkeys(name for line in lines for name in names(line.right))
    parameters = tuple(n for n in used if n not in variables and (n in declared or n not in CONSTANTS))
    if len(parameters) > MAX_PARAMETERS:
        raise EquationError(f"there may be at most {MAX_PARAMETERS} parameters.", sides[-1][0])
    discrete = states[0][1] == "next"
    return Equations(lines, species, filled, parameters, discrete, "t" in used, tuple(dict.fromkeys(notes)))


def settle(texts: tuple[str, ...], declared: frozenset[str]) -> tuple[frozenset[str], tuple[str, ...]]:
    """The parameters of newly typed text, and the notes of its first reading.

    Names that gain values can change how other words are split, so it is read until nothing new turns up.
    """
    first = equations = parse(texts, declared)
    while not declared.issuperset(equations.parameters):
        declared = declared.union(equations.parameters)
        equations = parse(texts, declared)
    return frozenset(equations.parameters), first.notes


def _check_depth(node: Node, line: int) -> Node:
    if node.depth > MAX_DEPTH:
        raise EquationError(f"this chains more than {MAX_DEPTH} operations. Simplify it.", line)
    return node


def _fill_in(lines: tuple[Line, ...], numbers: list[int]) -> tuple[Node, ...]:
    numbered = list(zip(numbers, lines, strict=True))
    pending = {line.name for line in lines if line.kind == "abbreviation"}
    meanings: dict[str, Node] = {}
    for number, line in numbered:
        if line.kind == "abbreviation":
            if early := sorted(pending.intersection(names(line.right))):
                raise EquationError(
                    f"{early[0]} is used before it is defined. For a species, write {line.name}' =.", number
                )
            meanings[line.name] = _check_depth(substitute(line.right, meanings), number)
            pending.remove(line.name)
    return tuple(
        _check_depth(substitute(line.right, meanings), number)
        for number, line in numbered
        if line.kind != "abbreviation"
    )
