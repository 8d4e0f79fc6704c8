"""Least squares from one guess down to the nearest minimum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from lvdash.analysis.fit.misfit import Target, predict
from lvdash.analysis.fit.unknowns import RelativeSteps, Unknowns
from lvdash.models.types import Array
from lvdash.solvers.budget import Budget

_ROUGH, _FINE = 1e-7, 1e-11
"""The solver's tolerances: enough to tell minima apart, and enough for the digits that are reported."""


@dataclass(frozen=True)
class Minimum:
    cost: float
    """The sum of squares, in the target's `unit`."""
    values: Array


class Descent:
    """Every run is charged to `budget`, so any method may raise BudgetSpent."""

    def __init__(self, unknowns: Unknowns, target: Target, budget: Budget) -> None:
        self.unknowns, self.target, self.budget = unknowns, target, budget
        self.rows = len(target.times)
        self.ceiling = 1e4 * np.nanmax(np.abs(target.values))
        self.lowest = Minimum(np.inf, unknowns.read(unknowns.scenario))
        """The best point tried against all rows, which outlasts a descent that the budget cuts short."""

    def _residuals(self, values: Array, rows: int, tolerance: float) -> Array:
        """Of the first `rows`, in units of the data's size. A run that stops early is continued flat."""
        allowance = Budget(
            (12_000 + 150 * rows) * (1 if tolerance == _ROUGH else 8) * len(self.unknowns.scenario.initial)
        )
        before = allowance.left
        predicted = predict(self.unknowns.written(values), self.target.times[:rows], tolerance, allowance)
        if len(predicted) < rows:
            predicted = np.pad(predicted, ((0, rows - len(predicted)), (0, 0)), "edge")
        misses = self.target.residuals(np.clip(predicted, -self.ceiling, self.ceiling))
        residuals = np.asarray(misses[self.target.used[:rows]] / self.target.unit)
        if rows == self.rows and (cost := float(residuals @ residuals)) < self.lowest.cost:
            self.lowest = Minimum(cost, values)
        self.budget.spend(before - allowance.left + 500)
        return residuals

    def cost(self, values: Array) -> float:
        return float((self._residuals(values, self.rows, _ROUGH) ** 2).sum())

    def _descend(self, start: Array, rows: int, tether: float, tolerance: float = _ROUGH) -> Minimum:
        """`tether` holds what these rows cannot decide near to `start`."""
        relative, fine = RelativeSteps(start, self.unknowns), tolerance == _FINE
        last: dict[bytes, Array] = {}

        def function(steps: Array) -> Array:
            key = steps.tobytes()
            if key not in last:
                last.clear()
                last[key] = np.append(self._residuals(relative.values(steps), rows, tolerance), tether * steps)
            return last[key]

        found = least_squares(
            function, np.zeros(len(start)), lambda steps: _jacobian(function, steps, 1e-6 if fine else 2e-4),
            x_scale=0.3, ftol=1e-9 if fine else 2e-3, xtol=1e-9 if fine else 1e-4, gtol=1e-13, max_nfev=60 if fine else 25,
        )  # fmt: skip
        return Minimum(float((found.fun[: -len(start)] ** 2).sum()), relative.values(found.x))

    def whole(self, values: Array) -> Minimum:
        """To all rows at once, which gives the first ones no more say than the rest."""
        return self._descend(values, self.rows, 1e-3)

    def tethered(self, values: Array, rows: int) -> Array:
        """A stage on the way: to the first `rows`, without straying far for a small gain."""
        return self._descend(values, rows, 0.05).values

    def grown(self, values: Array, rows: float) -> Minimum:
        """To the first `rows`, then to a horizon that keeps growing, so that no cycle slips."""
        while rows < self.rows / 1.3:
            values = self.tethered(values, int(rows))
            rows *= 1.9
        return self.whole(values)

    def polished(self, values: Array) -> Minimum:
        return self._descend(values, self.rows, 1e-7, _FINE)

    def sensitivities(self, values: Array) -> Array:
        """The residuals' derivatives by each coordinate, by central differences."""
        relative = RelativeSteps(values, self.unknowns)
        sides = [
            [
                self._residuals(relative.values(side * 3e-5 * unit), self.rows, _FINE)
                for unit in np.eye(len(values))
            ]
            for side in (1, -1)
        ]
        return np.asarray(np.subtract(sides[0], sides[1]).T / 6e-5)


def _jacobian(function: Callable[[Array], Array], steps: Array, nudge: float) -> Array:
    here = function(steps)
    return np.column_stack([(function(steps + nudge * unit) - here) / nudge for unit in np.eye(len(steps))])
