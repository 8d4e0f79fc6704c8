"""Choosing the points to draw by a curve's shape, so that no spike is cut off and nothing aliases."""

import numpy as np
from numpy.typing import NDArray

from lvdash.models.types import Array

Indices = NDArray[np.intp]

_ERROR = 0.15
"""Pixels by which a chord may miss the curve."""
_TURN = 0.4
"""Radians that a curve may turn between two points."""
_CHUNK = 30_000
"""Points looked at together, which bounds the memory."""
_REACH = 40
"""Pixels between two points at most, so that hovering always finds one."""


def by_shape(curves: Array) -> Indices:
    """Which points to keep of curves of shape (dimensions, k, m), in pixels, that share their m times."""
    count = curves.shape[-1]
    if count < 4:
        return np.arange(count)
    if count > _CHUNK:
        return np.concatenate([k + by_shape(curves[..., k : k + _CHUNK]) for k in range(0, count, _CHUNK)])
    moves = curves[..., 1:] - curves[..., :-1]
    lengths = np.sqrt((moves * moves).sum(0)) + 1e-9
    directions = moves / lengths
    bends = directions[..., 1:] - directions[..., :-1]
    turns = np.sqrt((bends * bends).sum(0))
    near = (lengths[:, 1:] + lengths[:, :-1]) / 2
    need = (np.sqrt(turns * near / (8 * _ERROR)) + turns * (near > 1e-7) / _TURN + near / _REACH).max(0)
    marks = np.floor(np.minimum(need, 1.0).cumsum())
    kept = np.ones(count, bool)
    kept[1], kept[2:-1] = marks[0] != 0, marks[1:] != marks[:-1]
    return kept.nonzero()[0]


def envelope(times: Array, values: Array, buckets: int) -> tuple[Array, Array]:
    """Each slice of time as its lowest and highest value, for more swings than pixels. `values` is (m, k)."""
    starts = np.unique(np.searchsorted(times, np.linspace(times[0], times[-1], buckets, endpoint=False)))
    ends = np.append(starts[1:], len(times)) - 1
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    rising = values[ends] >= values[starts]
    pairs = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=1)
    middle = np.column_stack([times[starts], times[ends]]).ravel()
    return (
        np.concatenate([times[:1], middle, times[-1:]]),
        np.concatenate([values[:1], pairs.reshape(-1, values.shape[1]), values[-1:]]),
    )


def without_retracing(points: Array, most: int) -> Indices:
    """At most `most` indices into `points`, shape (m, d) in pixels; -1 marks a gap.

    An orbit that passes over the same ground thousands of times is drawn where it first gets there.
    """
    middles = (points[1:] + points[:-1]) / 2
    primes = np.array([1, 1_000_003, 1_000_003**2])[: points.shape[1]]
    segments, cell = np.arange(len(middles)), 1.0
    while True:
        keys = np.floor(middles[segments] / cell).astype(np.int64) @ primes
        segments = segments[np.sort(np.unique(keys, return_index=True)[1])]
        breaks = np.flatnonzero(np.diff(segments, append=-1) != 1)
        if len(segments) + 2 * len(breaks) <= most or len(segments) <= 8:
            tails = np.column_stack([segments[breaks] + 1, np.full(len(breaks), -1)]).ravel()
            return np.insert(segments, np.repeat(breaks + 1, 2), tails)
        cell *= 2
