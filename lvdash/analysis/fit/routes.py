"""Ways down to a minimum, chosen so that they go wrong in different ways.

A long oscillating series has a false minimum for every slipped cycle, which a growing horizon avoids. But where
the model cannot follow the first rows, that horizon leads nearly every guess into one false minimum. So other
routes leave those rows out, weigh them by the other loss, or change the pace of the best fit so far.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from lvdash.analysis.fit.descent import Descent, Minimum
from lvdash.analysis.fit.guesses import Guesses
from lvdash.analysis.fit.misfit import Target
from lvdash.models.types import Array

_DRAWS = 24
"""Random guesses of which the best is descended from. They cost about a quarter of the descent."""
_EARLY = 0.25
"""The share of the rows that counts as the beginning: about the first swing of a series of one cycle."""
_HASTE = 1.5
"""About the ratio of periods between neighbouring minima of a series of one or two cycles."""
_FIRST_ROWS, _OBSERVATIONS_EACH = 6, 3
"""The first horizon has at least so many rows, and so many observations for each unknown."""


@dataclass(frozen=True)
class Arrival:
    minimum: Minimum
    origin: int | None
    """0 for all guesses made from the data's shape, which share its faults, and a number of its own for each
    random guess. None for a variation of an earlier minimum, whose return there proves nothing."""


class Routes:
    def __init__(self, descent: Descent, guesses: Guesses) -> None:
        self.descent, self.guesses, self.target = descent, guesses, descent.target
        enough = _OBSERVATIONS_EACH * len(descent.unknowns.paths)
        self.horizon = max(_FIRST_ROWS, int(np.searchsorted(np.cumsum(self.target.used.sum(1)), enough)) + 1)

    def _by_way_of(self, target: Target, guess: Array) -> Minimum:
        detour = Descent(self.descent.unknowns, target, self.descent.budget)
        return self.descent.whole(detour.tethered(guess, detour.rows))

    def _late_rows_first(self, guess: Array) -> Minimum:
        rows, values = np.flatnonzero(self.target.used.any(1)), self.target.values.copy()
        values[: rows[int(np.ceil(_EARLY * len(rows)))]] = np.nan
        return self._by_way_of(replace(self.target, values=values), guess)

    def _other_loss_first(self, guess: Array) -> Minimum:
        other = replace(self.target, loss="log" if self.target.loss == "squares" else "squares")
        if self.target.used[:, self.descent.unknowns.scenario.signed_mask].any() or not other.used.any():
            return self.descent.whole(guess)
        return self._by_way_of(other, guess)

    def _screened(self, around: Array | None = None) -> Array:
        return min((self.guesses.drawn(around) for _ in range(_DRAWS)), key=self.descent.cost)

    def arrivals(self) -> Iterator[Arrival]:
        """The most promising first, without end."""
        descent, guesses, origins = self.descent, self.guesses, count(1)
        whole, grown = descent.whole, descent.grown
        first, *others = guesses.informed()
        descent.cost(first)  # something to return if the budget ends within the first descent
        yield Arrival(grown(first, self.horizon), 0)
        yield Arrival(self._late_rows_first(first), 0)
        yield Arrival(whole(self._screened(guesses.revived(first))), next(origins))
        yield Arrival(self._other_loss_first(first), 0)
        for turn in count():
            yield Arrival(whole(self._screened()), next(origins))
            yield Arrival(
                whole(guesses.hastened(descent.lowest.values, 1 / _HASTE if turn % 2 else _HASTE)), None
            )
            if others:
                yield Arrival(grown(others.pop(0), 1.4 * self.horizon), 0)
            yield Arrival(whole(self._screened(guesses.revived(descent.lowest.values))), None)
            yield Arrival(grown(self._screened(), (1, 2.5)[turn % 2] * self.horizon), next(origins))
            yield Arrival(self._late_rows_first(guesses.revived(descent.lowest.values)), None)
            yield Arrival(self._other_loss_first(self._screened()), next(origins))
            yield Arrival(self._late_rows_first(self._screened(guesses.revived(first))), next(origins))
