"""Compiling expression trees to Python functions.

The source is assembled from generated names (x0, p1, c2, v3) and the fixed templates below. No
character of the model's own text appears in it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import CodeType
from typing import Any

import numpy as np

from lvdash.equations.arithmetic import (
    ARRAYS,
    FLOATS,
    OVERFLOWING,
    WIDE,
    Arithmetic,
    agree,
    squashed_pair,
    without_remnant,
)
from lvdash.equations.expression import CONSTANTS, TIME, Node, equals, folder, is_one_minus_exp

Function = Callable[[Any, Any], list[Any]]

_OPERATORS = {"add": "{} + {}", "sub": "{} - {}", "mul": "{} * {}", "div": "{} / {}", "neg": "-{}"}
_UNDEFINED = (ArithmeticError, ValueError)


@dataclass(frozen=True)
class Program:
    _code: CodeType
    _constants: dict[float, str]
    _arithmetic: Arithmetic
    _may_overflow: bool
    operations: int

    def _binder(self, arithmetic: Arithmetic) -> Callable[..., Function]:
        namespace: dict[str, Any] = {f"f_{name}": function for name, function in arithmetic.items()}
        namespace |= {name: arithmetic["number"](value) for value, name in self._constants.items()}
        namespace |= {
            "__builtins__": {},
            "exp": math.exp,
            "nan": math.nan,
            "Undefined": _UNDEFINED,
            "Overflow": OverflowError,
            "OutOfRange": (OverflowError, ZeroDivisionError) if self._may_overflow else (),
        }
        exec(self._code, namespace)
        return namespace["bind"]  # type: ignore[no-any-return]

    @cached_property
    def _exact(self) -> Callable[..., Function]:
        return self._binder(self._arithmetic)

    @cached_property
    def _wide(self) -> Callable[..., Function]:
        return self._binder(WIDE)

    @cached_property
    def _squashed(self) -> list[Callable[..., Function]]:
        return [self._binder(arithmetic) for arithmetic in squashed_pair(self._arithmetic)]

    def bind(self, *values: Any) -> Function:
        """From the parameters' values: f(t, z), a list with one entry an output."""
        if not self._may_overflow or self._arithmetic not in (FLOATS, ARRAYS):
            return self._exact(_overflow, *values)

        def widely(t: Any, z: Any) -> list[Any]:
            with np.errstate(all="ignore"):
                function = self._wide(_overflow, *map(np.longdouble, values))
                return list(map(np.float64, function(np.longdouble(t), list(map(np.longdouble, z)))))

        def limits(t: Any, z: Any) -> list[tuple[Any, Any]]:
            first, second = (bind(_overflow, *values)(t, z) for bind in self._squashed)
            return [(without_remnant(a), agree(a, b)) for a, b in zip(first, second, strict=True)]

        def rescued_floats(t: float, z: list[float]) -> list[float]:
            if math.isfinite(sum(results := list(map(float, widely(t, z))))):
                return results
            found = limits(t, z)
            return [value for value, _ in found] if all(sound for _, sound in found) else _overflow(t, z)

        def rescued_arrays(t: Any, z: Any) -> list[Any]:
            results = exact(t, z)
            if math.isfinite(np.sum(sum(results))):
                return results
            attempts = zip(results, widely(t, z), limits(t, z), strict=True)
            return [
                np.where(np.isfinite(result), result, np.where(sound & ~np.isfinite(wide), limit, wide))
                for result, wide, (limit, sound) in attempts
            ]

        exact = self._exact(rescued_floats, *values)
        return exact if self._arithmetic is FLOATS else rescued_arrays


def _overflow(t: Any, z: Any) -> list[Any]:
    raise OverflowError


def compile_nodes(
    outputs: Sequence[Node],
    species: Sequence[str],
    parameters: Sequence[str],
    arithmetic: Arithmetic,
    readings: Sequence[str] | None = None,
) -> Program:
    """`readings` holds, for each species, a template that gives its population from its coordinate."""
    variables = {TIME: "t"}
    variables |= {name: f"x{i}" for i, name in enumerate(species)}
    variables |= {name: f"p{i}" for i, name in enumerate(parameters)}
    constants: dict[float, str] = {}
    steps: dict[str, str] = {}

    def emit(node: Node, args: list[str]) -> str:
        if not args:
            return variables.get(node.name) or constants.setdefault(
                CONSTANTS.get(node.name, node.value), f"c{len(constants)}"
            )
        if node.op == "pow" and equals(node.args[1], 2):
            code = f"{args[0]} * {args[0]}"
        elif is_one_minus_exp(node):
            code = f"-f_expm1({fold(node.args[1].args[0])})"
        else:
            code = _OPERATORS.get(node.op, f"f_{node.op}({', '.join(['{}'] * len(args))})").format(*args)
        return steps.setdefault(code, f"v{len(steps)}")

    fold = folder(emit)
    results = [fold(node) for node in outputs]
    certain = {fold(node) for node in _always_needed(outputs)}
    body = ["".join(f"x{i}, " for i in range(len(species))) + "= z"]
    body += [f"x{i} = " + reading.format(f"x{i}") for i, reading in enumerate(readings or ())]
    for code, target in steps.items():
        # A branch that is not taken may be undefined, as in if(x > 0, ln(x), 0).
        lenient = [f"try: {target} = {code}", "except Overflow: raise", f"except Undefined: {target} = nan"]
        body += [f"{target} = {code}"] if target in certain else lenient
    source = [
        f"def bind(rescue, {', '.join(f'p{i}' for i in range(len(parameters)))}):",
        " def f(t, z):",
        "  try:",
        *(f"   {line}" for line in body),
        f"   return [{', '.join(results)}]",
        "  except OutOfRange:",
        "   return rescue(t, z)",
        " return f",
    ]
    may_overflow = any(f"f_{name}(" in code for code in steps for name in OVERFLOWING)
    return Program(
        compile("\n".join(source), "<equations>", "exec"), constants, arithmetic, may_overflow, len(steps)
    )


def _always_needed(outputs: Sequence[Node]) -> set[Node]:
    """The nodes outside the two branches of any `if`."""
    found, pending = set(outputs), list(outputs)
    while pending:
        node = pending.pop()
        fresh = set(node.args[:1] if node.op == "if" else node.args) - found
        found |= fresh
        pending += fresh
    return found
