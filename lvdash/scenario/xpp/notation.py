"""Writing a tree as the right side of a typed equation that can be read in one way only."""

from lvdash.equations.expression import COMPARISONS, Node, folder
from lvdash.scenario.numbers import exact

_EITHER, _BOTH, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_OPERATORS = {
    "or": (" or ", _EITHER),
    "and": (" and ", _BOTH),
    **{op: (f" {sign} ", _COMPARISON) for op, sign in COMPARISONS.items()},
    "add": (" + ", _SUM),
    "sub": (" - ", _SUM),
    "mul": ("*", _PRODUCT),
    "div": ("/", _PRODUCT),
}

_Written = tuple[str, int]
"""Text, and how tightly it holds together."""


def written(tree: Node) -> str:
    return folder(_write)(tree)[0]


def _held(part: _Written, tightness: int) -> str:
    return part[0] if part[1] >= tightness else f"({part[0]})"


def _has_plain_exponent(power: Node) -> bool:
    """Readers disagree on where e^x*y, 2^x/3 and x^1/2 end."""
    base, exponent = power.args
    return (
        base.op != "number" and base.name != "e" and exponent.op in ("name", "number") and exponent.value != 1
    )


def _write(node: Node, parts: list[_Written]) -> _Written:
    if node.op in _OPERATORS:
        sign, tightness = _OPERATORS[node.op]
        left = _held(parts[0], tightness + (tightness == _COMPARISON))
        right = _held(parts[1], _ATOM if parts[1][0].startswith("-") and tightness >= _SUM else tightness + 1)
        return left + sign + right, tightness
    match node.op:
        case "number":
            return exact(node.value), _ATOM
        case "name":
            return node.name, _ATOM
        case "neg":
            return f"-{_held(parts[0], _POWER)}", _PRODUCT
        case "pow":
            exponent = parts[1][0] if _has_plain_exponent(node) else f"({parts[1][0]})"
            return f"{_held(parts[0], _ATOM)}^{exponent}", _POWER
    return f"{node.name or node.op}({', '.join(text for text, _ in parts)})", _ATOM
