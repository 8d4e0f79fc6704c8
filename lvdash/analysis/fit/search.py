"""The search for the best fit: when to stop looking, and which values to return."""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from lvdash.analysis.fit.descent import Descent
from lvdash.analysis.fit.guesses import Guesses
from lvdash.analysis.fit.misfit import Target, final_misfit
from lvdash.analysis.fit.routes import Arrival, Routes
from lvdash.analysis.fit.unknowns import Unknowns
from lvdash.models.types import Array
from lvdash.solvers.budget import Budget, BudgetSpent

SEARCH_WORK = 16_000_000
_POLISH_WORK = 6_000_000
_MOST_DESCENTS = 36
"""About four turns through all routes."""
_SAME = 1.01
"""Misfits within this factor count as one minimum: a rough descent stops about that far from the bottom."""
_EXACT, _CLOSE = 1e-6, 0.05
"""Shares of the data's variation left unexplained. Below the first there is nothing left to gain. Below the second
a rival would have to follow nearly the same curve, and few exist."""
_DESCENTS_IF_CLOSE, _DESCENTS = 5, 10
"""The fewest before a minimum is believed: the five most promising routes, or one of each kind."""
_CHALLENGES = 4
"""The fewest descents that must fail to beat a minimum after it is found."""


class Search:
    def __init__(self, unknowns: Unknowns, target: Target, progress: Callable[[float], None]) -> None:
        self.unknowns, self.target = unknowns, target
        self.budget = Budget(SEARCH_WORK, progress=lambda share: progress(0.9 * share))
        self.start = unknowns.read(unknowns.scenario)
        self.confirmed = False
        """Whether separate guesses led to the best fit, and other routes found none better."""

    def _settled(self, arrivals: list[Arrival]) -> bool:
        least, spread = min(arrival.minimum.cost for arrival in arrivals), self.target.spread
        if least < _EXACT * spread:
            return True
        same = [k for k, arrival in enumerate(arrivals) if arrival.minimum.cost <= _SAME * least + _EXACT**2]
        # An unobserved species leaves the model free to reach one curve in several ways.
        close = least < _CLOSE * spread and self.target.used.any(0).all()
        return (
            len({arrivals[k].origin for k in same} - {None}) > 1
            and len(arrivals) >= (_DESCENTS_IF_CLOSE if close else _DESCENTS)
            and len(arrivals) > same[0] + _CHALLENGES
        )

    def _explore(self, descent: Descent) -> None:
        guesses, arrivals = Guesses(self.unknowns, self.target, self.budget), []
        # Values that beat flat lines were most likely chosen for these data.
        if descent.cost(self.start) < self.target.spread:
            arrivals.append(Arrival(descent.whole(guesses.movable(self.start)), None))
        for arrival in islice(Routes(descent, guesses).arrivals(), _MOST_DESCENTS):
            arrivals.append(arrival)
            self.confirmed = self._settled(arrivals)
            if self.confirmed:
                return

    def best(self) -> Array:
        """Never worse than the scenario's own values, by the very misfit that the fit reports."""
        rough = Descent(self.unknowns, self.target, self.budget)
        with suppress(BudgetSpent):
            self._explore(rough)
        fine = Descent(self.unknowns, self.target, Budget(_POLISH_WORK))
        try:
            found = fine.polished(rough.lowest.values).values
        except BudgetSpent:
            found, self.confirmed = min(rough.lowest, fine.lowest, key=lambda point: point.cost).values, False
        misfit = final_misfit(self.unknowns.written(found), self.target)
        own = final_misfit(self.unknowns.scenario, self.target, beaten_above=misfit)
        if own < misfit:
            self.confirmed &= misfit <= _SAME * own + _EXACT * self.target.spread * self.target.unit**2
            return self.start
        return found
