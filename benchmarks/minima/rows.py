"""The fits against the reference, as rows of the report."""

import statistics
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

from benchmarks.minima.reference import least_misfit
from benchmarks.minima.series import SHAPES, series
from benchmarks.report import Row
from lvdash.analysis.fit.result import fit

SEEDS = range(1000, 1000 + 6 * len(SHAPES))
"""Each shape three times with each loss. Tune the search on seeds below 1000, never on these."""
_NEAR = 1.01


@dataclass(frozen=True)
class Trial:
    ratio: float
    """The fit's misfit over the reference's."""
    warned: bool
    seconds: float


def trial(seed: int) -> Trial:
    observed = series(seed)
    start = time.process_time()
    result = fit(observed.scenario, observed.loss)
    seconds = time.process_time() - start
    return Trial(result.rss / least_misfit(observed), not result.confirmed, seconds)


def summary(trials: Sequence[Trial]) -> Iterator[Row]:
    right, wrong = [t for t in trials if t.ratio <= _NEAR], [t for t in trials if t.ratio > _NEAR]
    silent, seconds = sum(not t.warned for t in wrong), [t.seconds for t in trials]
    yield Row(
        "fits within 1% of a slow search's misfit, or below it",
        f"{len(right)} of {len(trials)}; {sum(t.ratio < 1 / _NEAR for t in trials)} more than 1% below",
        "95%",
        len(right) >= 0.95 * len(trials),
    )
    yield Row("other fits with no warning of a better one", f"{silent} of {len(wrong)}", "none", not silent)
    yield Row("right fits with that warning", f"{sum(t.warned for t in right)} of {len(right)}")
    yield Row(
        "processor time of those fits",
        f"median {statistics.median(seconds):.1f} s, longest {max(seconds):.1f} s",
    )


def minima() -> Iterator[Row]:
    with ProcessPoolExecutor(2) as pool:
        yield from summary(list(pool.map(trial, SEEDS)))
