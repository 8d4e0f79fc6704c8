"""The search for the best fit.

Least squares over a long oscillating series has a local minimum for every slipped cycle. So each guess is first
fitted to the start of the series, and then to a horizon that keeps growing.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

import numpy as np
from scipy.optimize import least_squares

from lvdash.analysis.fit.guesses import guesses
from lvdash.analysis.fit.misfit import Target, predict
from lvdash.analysis.fit.unknowns import RelativeSteps, Unknowns
from lvdash.models.types import Array
from lvdash.solvers.budget import Budget, BudgetSpent

SEARCH_WORK = 16_000_000
_POLISH_WORK = 6_000_000
_MOST_GUESSES = 24
_ROUGH, _FINE = 1e-7, 1e-11


class Search:
    def __init__(self, unknowns: Unknowns, target: Target, progress: Callable[[float], None]) -> None:
        self.unknowns, self.target = unknowns, target
        self.budget = Budget(SEARCH_WORK, progress=lambda share: progress(0.9 * share))
        observed = target.scaled(target.values)[target.used]
        self.unit = 1.0 if target.loss == "log" else float(np.sqrt((observed**2).mean())) or 1.0
        self.spread = (
            float(
                np.nansum(
                    np.nanvar(
                        np.where(target.used, target.scaled(target.values), np.nan)[:, target.used.any(0)],
                        axis=0,
                    )
                    * target.used.sum(0)[target.used.any(0)]
                )
            )
            / self.unit**2
        )
        self.ceiling = 1e4 * np.nanmax(np.abs(target.values))
        self.confirmed = False
        """Whether separate guesses led to the same best fit."""

    def residuals(self, values: Array, rows: int, tolerance: float) -> Array:
        """Of the first `rows`, in units of the data's size. A run that stops early is continued flat."""
        allowance = Budget(
            (12_000 + 150 * rows) * (1 if tolerance == _ROUGH else 8) * len(self.unknowns.scenario.initial)
        )
        before = allowance.left
        predicted = predict(self.unknowns.written(values), self.target.times[:rows], tolerance, allowance)
        self.budget.spend(before - allowance.left + 500)
        predicted = np.pad(predicted, ((0, rows - len(predicted)), (0, 0)), "edge")
        return np.asarray(
            self.target.residuals(np.clip(predicted, -self.ceiling, self.ceiling))[self.target.used[:rows]]
            / self.unit
        )

    def jacobian(self, function: Callable[[Array], Array], steps: Array, nudge: float) -> Array:
        here = function(steps)
        return np.column_stack([(function(steps + nudge * unit) - here) / nudge for unit in np.eye(len(steps))])

    def descend(self, start: Array, rows: int, tether: float, tolerance: float = _ROUGH) -> tuple[float, Array]:
        """(sum of squares, values). `tether` holds what these rows cannot decide near to `start`."""
        relative, fine = RelativeSteps(start, self.unknowns), tolerance == _FINE
        last: dict[bytes, Array] = {}

        def function(steps: Array) -> Array:
            key = steps.tobytes()
            if key not in last:
                last.clear()
                last[key] = np.append(self.residuals(relative.values(steps), rows, tolerance), tether * steps)
            return last[key]

        found = least_squares(
            function, np.zeros(len(start)), lambda steps: self.jacobian(function, steps, 1e-6 if fine else 2e-4),
            x_scale=0.3, ftol=1e-9 if fine else 2e-3, xtol=1e-9 if fine else 1e-4, gtol=1e-13, max_nfev=60 if fine else 25,
        )  # fmt: skip
        return float((found.fun[: -len(start)] ** 2).sum()), relative.values(found.x)

    def _grown(self, values: Array, first: float) -> tuple[float, Array]:
        total, rows = len(self.target.times), first
        while rows < total / 1.3:
            values = self.descend(values, int(rows), 0.05)[1]
            rows *= 1.9
        return self.descend(values, total, 1e-3)

    def best(self) -> Array:
        target, results = self.target, []
        first = max(6.0, np.searchsorted(np.cumsum(target.used.sum(1)), 3 * len(self.unknowns.paths)) + 1.0)
        with suppress(BudgetSpent):
            for k, guess in enumerate(islice(guesses(self.unknowns, target, self.budget), _MOST_GUESSES)):
                results.append((np.inf, guess))
                results.append(self._grown(guess, first * (1, 1.4, 2.5)[k % 3]))
                costs = np.sort([cost for cost, _ in results])
                agreeing = int((costs <= 1.01 * costs[0] + 1e-9 * self.spread).sum())
                # The worse the best fit so far, the more agreement it takes to believe that it is the best.
                self.confirmed = (
                    agreeing >= (2 if costs[0] < 0.25 * self.spread else 4) or costs[0] < 1e-6 * self.spread
                )
                if self.confirmed:
                    break
        values = (
            min(results, key=lambda result: result[0])[1]
            if results
            else self.unknowns.read(self.unknowns.scenario)
        )
        self.budget = Budget(_POLISH_WORK)
        try:
            values = self.descend(values, len(target.times), 1e-7, _FINE)[1]
        except BudgetSpent:
            self.confirmed = False
        self.budget = Budget(np.inf)
        return values

    def sensitivities(self, values: Array) -> Array:
        """The residuals' derivatives by each coordinate, by central differences."""
        relative, rows = RelativeSteps(values, self.unknowns), len(self.target.times)
        sides = [
            [self.residuals(relative.values(side * 3e-5 * unit), rows, _FINE) for unit in np.eye(len(values))]
            for side in (1, -1)
        ]
        return np.asarray(np.subtract(sides[0], sides[1]).T / 6e-5)
