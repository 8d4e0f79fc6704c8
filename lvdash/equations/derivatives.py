"""Derivatives of expression trees."""

from collections.abc import Callable

from lvdash.equations.expression import (
    COMPARISONS,
    ONE,
    TWO,
    ZERO,
    Node,
    add,
    apply,
    div,
    equals,
    folder,
    lower_power,
    mul,
    neg,
    number,
    sub,
)

_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "exp": lambda u, f: f,
    "ln": lambda u, f: div(ONE, u),
    "log10": lambda u, f: div(ONE, mul(u, apply("ln", number(10)))),
    "sqrt": lambda u, f: div(ONE, mul(TWO, f)),
    "sin": lambda u, f: apply("cos", u),
    "cos": lambda u, f: neg(apply("sin", u)),
    "tan": lambda u, f: add(ONE, mul(f, f)),
    "sinh": lambda u, f: apply("cosh", u),
    "cosh": lambda u, f: apply("sinh", u),
    "tanh": lambda u, f: sub(ONE, mul(f, f)),
    "atan": lambda u, f: div(ONE, add(ONE, mul(u, u))),
    "abs": lambda u, f: apply("sign", u),
    "neg": lambda u, f: number(-1),
}


_LEVEL = {"step", "sign", "floor", "and", "or", *COMPARISONS}
"""Constant between their jumps."""


def differentiator(name: str) -> Callable[[Node], Node]:
    """A function that gives derivatives with respect to `name`, away from any jump. Trees must have no delays."""

    def chain(node: Node, slopes: list[Node]) -> Node:
        if not slopes:
            return ONE if node.name == name else ZERO
        if node.op in _LEVEL or all(equals(slope, 0) for slope in slopes):
            return ZERO
        if node.op == "if":
            level = equals(slopes[1], 0) and equals(slopes[2], 0)
            return ZERO if level else apply("if", node.args[0], slopes[1], slopes[2])
        if len(slopes) == 1:
            return mul(_SLOPES[node.op](node.args[0], node), slopes[0])
        (u, v), (du, dv) = node.args, slopes
        match node.op:
            case "add":
                return add(du, dv)
            case "sub":
                return sub(du, dv)
            case "mul":
                return add(mul(du, v), mul(u, dv))
            case "div":
                return div(sub(du, mul(node, dv)), v)
            case "mod":
                return sub(du, mul(dv, apply("floor", div(u, v))))
            case "pow":
                return add(mul(mul(v, lower_power(u, v)), du), mul(mul(node, apply("ln", u)), dv))
        spread = mul(apply("sign", sub(u, v)), sub(du, dv))
        return div(add(add(du, dv), spread if node.op == "max" else neg(spread)), TWO)

    return folder(chain)
