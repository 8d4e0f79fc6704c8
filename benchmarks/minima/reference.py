"""The least misfit by brute force, with no part of lvdash's search or solvers.

Thousands of random starts run side by side with fixed Runge-Kutta steps. The best descend side by side too, by
Levenberg-Marquardt, and the best of those are polished with an adaptive solver.
"""

import warnings

import numpy as np
from scipy.optimize import least_squares

from benchmarks.minima.series import Series
from lvdash.models.types import Array

_STARTS, _DESCENTS, _POLISHED = 6000, 80, 3
_ITERATIONS = 45
_LEAST_STEPS = 90
"""Of Runge-Kutta, over the series. Enough to find a basin: only the polish decides the misfit."""
_FAILED = 1e3
"""The residual of a failed run, in units of the data's size."""


def _unit(series: Series) -> float:
    return 1.0 if series.loss == "log" else float(np.sqrt(np.nanmean(series.values**2)))


def _residuals(series: Series, runs: Array) -> Array:
    """From shape (..., times, species) to (..., observations)."""
    misses = np.log(series.values / runs) if series.loss == "log" else (series.values - runs) / _unit(series)
    return np.clip(np.nan_to_num(misses[..., ~np.isnan(series.values)], nan=_FAILED), -_FAILED, _FAILED)


def _side_by_side(series: Series, logs: Array) -> Array:
    """The residuals for each row of `logs`, the logarithms of the values."""
    model, steps = series.model, max(2, -(-_LEAST_STEPS // len(series.times)))
    parameters, state = list(np.exp(logs.T[: -model.species].copy())), logs.T[-model.species :].copy()

    def slope(state: Array) -> Array:
        return np.array(model.growth(*np.exp(state), *parameters))

    states = [state]
    for h in np.diff(series.times) / steps:
        for _ in range(steps):
            a = slope(state)
            b = slope(state + h / 2 * a)
            c = slope(state + h / 2 * b)
            state = state + h / 6 * (a + 2 * (b + c) + slope(state + h * c))
        states.append(state)
    return _residuals(series, np.exp(states).transpose(2, 0, 1))


def _starts(series: Series, random: np.random.Generator) -> Array:
    """At paces from a fraction of a cycle over the series to a cycle in three rows."""
    columns = [column[~np.isnan(column)] for column in series.values.T]
    sizes = np.array([c.mean() if len(c) else np.nanmean(series.values) for c in columns])
    first = np.array([c[0] if len(c) else size for c, size in zip(columns, sizes, strict=True)])
    rates = np.exp(random.uniform(np.log(2), np.log(2 * len(series.times)), _STARTS)) / series.times[-1]
    logs = np.log([[*series.model.typical(rate, *sizes), *first] for rate in rates])
    return logs + random.normal(size=logs.shape) * random.uniform(0.2, 1.3, (_STARTS, 1))


def _descended(series: Series, logs: Array) -> Array:
    """The rows of `logs` at their minima, the best first."""
    count, size = logs.shape
    nudges = np.vstack([np.zeros(size), 1e-6 * np.eye(size)])

    def linearised(logs: Array) -> tuple[Array, Array]:
        near = _side_by_side(series, (logs[:, None] + nudges).reshape(-1, size)).reshape(count, size + 1, -1)
        return near[:, 0], (near[:, 1:] - near[:, :1]) / 1e-6

    (misses, slopes), damping = linearised(logs), np.ones(count)
    for _ in range(_ITERATIONS):
        normal = slopes @ slopes.transpose(0, 2, 1) + damping[:, None, None] * np.eye(size)
        trial = logs - np.clip(
            (np.linalg.pinv(normal, hermitian=True) @ (slopes @ misses[..., None]))[..., 0], -2, 2
        )
        new_misses, new_slopes = linearised(trial)
        better = (new_misses**2).sum(1) < (misses**2).sum(1)
        logs[better], misses[better], slopes[better] = trial[better], new_misses[better], new_slopes[better]
        damping *= np.where(better, 0.3, 5)
    return logs[np.argsort((misses**2).sum(1))]


def least_misfit(series: Series) -> float:
    """The sum of squares on the loss's scale. The values that made the series are among the starts."""

    def exact(logs: Array) -> Array:
        return _residuals(series, series.model.run(np.exp(logs), series.times))

    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        starts = _starts(series, np.random.default_rng(0))
        ranked = starts[np.argsort((_side_by_side(series, starts) ** 2).sum(1))]
        # The very best are often all flat lines, so half come from further down.
        chosen = np.vstack([ranked[: _DESCENTS // 2], ranked[_DESCENTS // 2 :: 30][: _DESCENTS // 2]])
        if series.truth is not None:
            chosen[-1] = np.log(series.truth)
        minima = sorted(_descended(series, chosen)[: _DESCENTS // 2], key=lambda logs: (exact(logs) ** 2).sum())
        costs = [
            least_squares(lambda steps, at=at: exact(at + steps - 1), np.ones(len(at)), diff_step=1e-6, ftol=1e-5, max_nfev=25).cost
            for at in minima[:_POLISHED]
        ]  # fmt: skip
    return 2 * min(costs) * _unit(series) ** 2
