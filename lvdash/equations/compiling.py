"""Compiling expression trees to Python functions.

The source is assembled from generated names (x0, p1, c2, v3) and the fixed templates below. No
character of the model's own text appears in it.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lvdash.equations.expression import FUNCTIONS, Node, equals, folder
from lvdash.equations.parser import CONSTANTS

_OPERATORS = {"add": "{} + {}", "sub": "{} - {}", "mul": "{} * {}", "div": "{} / {}", "neg": "-{}"}
_SAME_NAME = [name for name in FUNCTIONS if hasattr(math, name)] + ["expm1", "pow"]

FLOATS: dict[str, Callable[..., Any]] = {name: getattr(math, name) for name in _SAME_NAME} | {
    "ln": math.log,
    "abs": abs,
    "min": min,
    "max": max,
    "sign": lambda x: (x > 0) - (x < 0),
    "number": float,
}
"""Raises ArithmeticError or ValueError where a value is undefined."""

ARRAYS: dict[str, Callable[..., Any]] = {name: getattr(np, name) for name in _SAME_NAME} | {
    "ln": np.log,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "sign": np.sign,
    "number": np.float64,
}
"""Gives NaN or infinity where a value is undefined."""


@dataclass(frozen=True)
class Program:
    bind: Callable[..., Callable[[Any, Any], list[Any]]]
    """Takes the parameters' values and gives f(t, z), a list with one entry an output."""
    operations: int


def compile_nodes(
    outputs: Sequence[Node],
    species: Sequence[str],
    parameters: Sequence[str],
    library: Mapping[str, Callable[..., Any]],
    readings: Sequence[str] | None = None,
) -> Program:
    """`readings` holds, for each species, a template that gives its population from its coordinate."""
    variables = {"t": "t"}
    variables |= {name: f"x{i}" for i, name in enumerate(species)}
    variables |= {name: f"p{i}" for i, name in enumerate(parameters)}
    constants: dict[float, str] = {}
    steps: dict[str, str] = {}

    def emit(node: Node, args: list[str]) -> str:
        if node.name in variables:
            return variables[node.name]
        if not args:
            return constants.setdefault(CONSTANTS.get(node.name, node.value), f"c{len(constants)}")
        if node.op == "pow" and equals(node.args[1], 2):
            code = f"{args[0]} * {args[0]}"
        elif node.op == "sub" and equals(node.args[0], 1) and node.args[1].op == "exp":
            code = f"-expm1({fold(node.args[1].args[0])})"  # 1 - exp(u) loses every digit for small u
        else:
            code = _OPERATORS.get(node.op, f"{node.op}({', '.join(['{}'] * len(args))})").format(*args)
        return steps.setdefault(code, f"v{len(steps)}")

    fold = folder(emit)
    results = [fold(node) for node in outputs]
    body = ["".join(f"x{i}, " for i in range(len(species))) + "= z"]
    body += [f"x{i} = " + reading.format(f"x{i}") for i, reading in enumerate(readings or ())]
    body += [f"{target} = {code}" for code, target in steps.items()]
    body += [f"return [{', '.join(results)}]"]
    source = "\n".join(
        [
            f"def bind({', '.join(f'p{i}' for i in range(len(parameters)))}):",
            " def f(t, z):",
            *(f"  {line}" for line in body),
            " return f",
        ]
    )
    namespace: dict[str, Any] = {"__builtins__": {}, **library}
    namespace |= {name: library["number"](value) for value, name in constants.items()}
    exec(compile(source, "<equations>", "exec"), namespace)
    return Program(namespace["bind"], len(steps))
