"""A run as something to draw."""

from dataclasses import dataclass

import numpy as np

from lvdash.models.types import Array
from lvdash.solvers.outcome import Outcome
from lvdash.solvers.trajectory import Run


@dataclass(frozen=True)
class Curve:
    times: Array
    values: Array
    """Shape (m, n)."""
    end: float
    period: float | None = None
    """Where set, the points are one turn, which repeats until `end`."""
    outcome: Outcome = Outcome.COMPLETE

    @staticmethod
    def of(run: Run) -> "Curve":
        return Curve(run.path_times, run.path, run.end, run.period, run.outcome)

    def with_points(self, times: Array, values: Array) -> "Curve":
        return Curve(times, values, self.end, self.period, self.outcome)

    def between(self, start: float, end: float) -> "Curve":
        """The stretch that covers these times, with every turn in it written out."""
        times, values = self.times, self.values
        start, end = sorted(min(max(time, 0.0), self.end) for time in (start, end))
        if self.period:
            turns = np.arange(start // self.period, end // self.period + 1)
            times = (times[:-1] + self.period * turns[:, None]).ravel()
            times = np.concatenate([times, self.period * (turns[-1:] + 1)])
            values = np.concatenate([values[:-1]] * len(turns) + [values[-1:]])
        first, last = times.searchsorted([start, end]).tolist()
        part = slice(max(first - 1, 0), last + 1)
        return Curve(times[part], values[part], self.end, None, self.outcome)
