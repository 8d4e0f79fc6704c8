"""What is left of a tree once its parameters have values."""

import math
import operator
from collections.abc import Callable, Mapping

from lvdash.equations.arithmetic import FLOATS
from lvdash.equations.expression import CONSTANTS, ONE, ZERO, Node, equals, number, rewriter

_OPERATIONS: dict[str, Callable[..., float]] = {
    **FLOATS,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
}


def without_constants(node: Node) -> Node:
    """One operation, worked out if its arguments decide it: 2 + 3, and also 0 sin(t)."""
    args = node.args
    if not args or node.op == "past":
        return node
    if all(arg.op == "number" for arg in args):
        try:
            return number(_OPERATIONS[node.op](*(arg.value for arg in args)))
        except OverflowError:
            return number(math.inf)
        except (ArithmeticError, ValueError):
            return number(math.nan)
    if (node.op in ("mul", "and") and equals(args[1], 0)) or (
        node.op in ("mul", "and", "div") and equals(args[0], 0)
    ):
        return ZERO
    if node.op == "pow" and equals(args[1], 0):
        return ONE
    if node.op == "if" and args[0].op == "number":
        return args[1] if args[0].value else args[2]
    return node


def specialiser(values: Mapping[str, float]) -> Callable[[Node], Node]:
    """A function that puts the values into trees, and works out all that then is constant."""
    known = {**CONSTANTS, **values}
    return rewriter(
        lambda node: (
            number(known[node.name]) if node.op == "name" and node.name in known else without_constants(node)
        )
    )
