"""How often the fits' 95% intervals hold the truth, on simulated data."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.report import Row
from tests.analysis.test_fit import covered

_FITS = 100


def intervals() -> Iterator[Row]:
    with ProcessPoolExecutor(2) as pool:
        for loss in ("squares", "log"):
            share = float(np.mean(list(pool.map(covered, range(_FITS), [loss] * _FITS))))
            yield Row(
                f"95% intervals that hold the truth, {_FITS} fits, {loss}",
                f"{share:.1%}",
                "about 95%",
                0.92 <= share <= 0.98,
            )
