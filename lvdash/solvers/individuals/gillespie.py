"""Gillespie's direct method for many runs at once. Each step is one event in every run, at that run's own time."""

from collections.abc import Sequence

import numpy as np

from lvdash.equations import expression as ex
from lvdash.equations.arithmetic import ARRAYS
from lvdash.equations.compiling import compile_nodes
from lvdash.models.events import Event, product_of
from lvdash.models.types import Array

_MOST_FOR_MATRIX = 40
"""Up to this many events, a triangular matrix adds up their rates faster than a running sum does."""


class Gillespie:
    """Each rate is a constant times two rows of a table: the counts, then ones, then formulas for other rates."""

    def __init__(self, events: Sequence[Event], symbols: Sequence[str]) -> None:
        self.size = n = len(symbols)
        events = events or [Event(None, None, 0.0, ())]
        formulas: list[ex.Node] = []
        pairs = []
        for event in events:
            if event.rest is None and len(event.factors) <= 2 and event.source in (None, *event.factors):
                pairs.append((*event.factors, n, n)[:2])
            else:
                pairs.append((n + 1 + len(formulas), n))
                formulas.append(_formula(event, symbols))
        self._first, self._second = np.array(pairs).T.copy()
        self._constants = np.array([[event.constant] for event in events])
        self._summing = np.tri(len(events)) * self._constants.T if len(events) <= _MOST_FOR_MATRIX else None
        self.rows = n + 1 + len(formulas)
        # The last column is for a run in which nothing can happen.
        self._changes = np.zeros((self.rows, len(events) + 1))
        for k, event in enumerate(events):
            for species, change in ((event.source, -1), (event.target, 1)):
                if species is not None:
                    self._changes[species, k] = change
        program = compile_nodes(formulas, symbols, (), ARRAYS) if formulas else None
        self._formulas = program.bind() if program else None
        self._operations = program.operations + 4 * len(formulas) if program else 0

    def work(self, runs: int) -> float:
        """Of one step."""
        per_run = 0.03 + 0.003 * (len(self._first) + self.rows) + 0.001 * self._operations
        return 9 + 0.8 * self._operations + runs * per_run

    def advance(
        self, counts: Array, times: Array, steps: int, random: np.random.Generator
    ) -> tuple[Array, Array]:
        """The times, shape (steps + 1, runs), and the counts from then on, shape (steps + 1, n, runs).

        A time is infinite once nothing can happen, and NaN once a rate is negative or has no finite value.
        """
        n, runs = counts.shape
        tables, totals = np.ones((steps + 1, self.rows, runs)), np.empty((steps, runs))
        tables[0, :n] = counts
        draws, ones = random.random((steps, runs)), np.ones(len(self._first))
        for k in range(steps):
            table = tables[k]
            if self._formulas:
                for row, values in enumerate(self._formulas(0.0, [table[i] for i in range(n)]), n + 1):
                    table[row] = values
            rates = table.take(self._first, 0)
            rates *= table.take(self._second, 0)
            sums = (rates * self._constants).cumsum(0) if self._summing is None else self._summing.dot(rates)
            totals[k] = total = sums[-1]
            chosen = ones.dot(sums <= draws[k] * total).astype(np.intp)
            np.add(table, self._changes.take(chosen, 1), out=tables[k + 1])
        waits = random.standard_exponential((steps, runs)) / np.abs(totals)
        waits[~np.isfinite(totals) | (tables[:-1, n + 1 :] < 0).any(1)] = np.nan
        return np.vstack([times, waits]).cumsum(0), tables[:, :n]


def _formula(event: Event, symbols: Sequence[str]) -> ex.Node:
    """The rate without its constant. It is 0 while a factor or the source is absent, even if it reads 0/0."""
    rate = product_of(symbols, event.factors, event.rest or ex.ONE)
    needed = sorted({*event.factors, *([] if event.source is None else [event.source])})
    return ex.apply("if", product_of(symbols, needed), rate, ex.ZERO) if needed else rate
