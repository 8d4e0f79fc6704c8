"""Dynamics derived from equations: per-capita form, Jacobian and compiled rates."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from lvdash.equations import expression as ex
from lvdash.equations.compiling import ARRAYS, FLOATS, Program, compile_nodes
from lvdash.equations.derivatives import differentiator
from lvdash.equations.parser import Equations
from lvdash.models.dynamics import LOWEST_LOG, Coordinate, Dynamics
from lvdash.models.types import Array, Kernel

_READINGS = {
    Coordinate.LOG: f"exp({{0}}) if {{0}} > {LOWEST_LOG} else {math.exp(LOWEST_LOG)}",
    Coordinate.PLAIN: "{0} if {0} > 0.0 else 0.0",
    Coordinate.ABSENT: "0.0",
}


class _Derivation:
    """All that follows from the equations alone, whatever the parameters' values."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        species = equations.species
        self.growth: list[ex.Node] = []
        multiplicative = []
        for name, right in zip(species, equations.rights, strict=True):
            per_capita = ex.factor_out(right, name)
            multiplicative.append(per_capita is not None)
            growth = per_capita or right
            if equations.discrete:
                growth = ex.sub(growth, ex.ONE if per_capita else ex.symbol(name))
            self.growth.append(growth)
        self.multiplicative = np.array(multiplicative)

        by_species = [differentiator(name) for name in species]
        slopes = [derivative(growth) for growth in self.growth for derivative in by_species]
        varies = ex.folder(lambda node, parts: any(parts) or node.name in species)
        self.affine = not equations.uses_time and not any(map(varies, slopes))
        self.growth_program = compile_nodes(self.growth, species, equations.parameters, ARRAYS)
        self.slope_program = compile_nodes(slopes, species, equations.parameters, ARRAYS)
        numbers = ex.folder(lambda node, parts: frozenset({node.value}).union(*parts))
        self.numbers = sorted(frozenset().union(*map(numbers, equations.rights)))


_derive = lru_cache(maxsize=32)(_Derivation)


@lru_cache(maxsize=128)
def _kernel_program(derivation: _Derivation, coordinates: tuple[Coordinate, ...]) -> Program:
    equations = derivation.equations
    outputs = [
        {Coordinate.LOG: growth, Coordinate.PLAIN: right, Coordinate.ABSENT: ex.ZERO}[coordinate]
        for growth, right, coordinate in zip(derivation.growth, equations.rights, coordinates, strict=True)
    ]
    readings = [_READINGS[coordinate] for coordinate in coordinates]
    return compile_nodes(outputs, equations.species, equations.parameters, FLOATS, readings)


class EquationDynamics(Dynamics):
    def __init__(self, equations: Equations, values: Sequence[float]) -> None:
        """`values` follow `equations.parameters`."""
        self.equations = equations
        self.values = [float(value) for value in values]
        self._derivation = derivation = _derive(equations)
        self.multiplicative = derivation.multiplicative
        self.discrete = equations.discrete
        self.autonomous = not equations.uses_time
        self.cost = 0.7 + 0.3 * self.size + 0.04 * derivation.growth_program.operations
        self._growth = derivation.growth_program.bind(*map(np.float64, values))
        self._slopes = derivation.slope_program.bind(*map(np.float64, values))

    @cached_property
    def affine(self) -> tuple[Array, Array] | None:
        if not self._derivation.affine:
            return None
        origin = np.zeros(self.size)
        r, matrix = self.growth(0.0, origin), self.growth_jacobian(0.0, origin)
        return (r, matrix) if np.isfinite(r).all() and np.isfinite(matrix).all() else None

    @property
    def magnitudes(self) -> Array:
        return np.abs([*self.values, *self._derivation.numbers])

    def growth(self, t: float, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return _stack(self._growth(np.float64(t), x), x)

    def growth_jacobian(self, t: float, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return _stack(self._slopes(np.float64(t), x), x).reshape(self.size, *x.shape)

    def kernel(self, coordinates: tuple[Coordinate, ...]) -> Kernel:
        return _kernel_program(self._derivation, coordinates).bind(*self.values)


def _stack(rows: list[Array], x: Array) -> Array:
    stacked = np.empty((len(rows), *x.shape[1:]))
    for i, row in enumerate(rows):
        stacked[i] = row
    return stacked
