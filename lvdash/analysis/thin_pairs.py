"""Two nullclines so close together that no point of a grid lies between them.

The growth then has a narrow valley, or ridge, that just crosses zero. Its floor shows on the grid as a line along
which the slope turns. From there the two sides are found by bisection.
"""

from collections.abc import Callable

import numpy as np
from contourpy import LineType, contour_generator

from lvdash.models.types import Array

_GAP = np.full((1, 2), np.nan)
_SAMPLES = 9
_ZOOMS = 12
"""Each narrows the search for the floor fourfold, to 1e-7 of a cell in all."""
_BISECTIONS = 14
_MARGIN = 0.1
"""A floor may reach zero if a V through the three nearest samples comes within this share of their rise."""
_FEWEST_LINES = 3
"""Of the grid, that a pair must cross. A single one may just graze the tip of an ordinary nullcline."""


def _may_hide(values: Array) -> bool:
    """Whether, along the last axis, the size of the growth has lows that may reach zero between the samples."""
    size, keeps_sign = np.abs(values), values[:, 1:] * values[:, :-1] > 0
    before, here, after = size[:, :-2], size[:, 1:-1], size[:, 2:]
    lows = keeps_sign[:, 1:] & keeps_sign[:, :-1] & (here <= before) & (here <= after)
    before, here, after = before[lows], here[lows], after[lows]
    floors = here - np.abs(after - before) / 2
    return bool(np.count_nonzero(floors < _MARGIN * (np.maximum(before, after) - here)) >= _FEWEST_LINES)


def thin_pairs(growth: Callable[[Array], Array], mesh: Array, values: Array) -> list[Array]:
    """Curves of shape (k, 2), with NaN for gaps. `mesh` is even, of shape (2, rows, columns), with growth `values`."""
    curves = []
    with np.errstate(all="ignore"):
        for axis, along in ((0, values), (1, values.T)):
            if _may_hide(along):
                slopes = np.gradient(values, axis=1 - axis)
                floor = contour_generator(mesh[0], mesh[1], slopes, line_type=LineType.ChunkCombinedNan).lines(
                    0.0
                )[0][0]
                cell = (mesh[:, 1, 1] - mesh[:, 0, 0]) * np.eye(2)[axis]
                curves += [] if floor is None else _sides(growth, np.asarray(floor).T, cell[:, None])
    return curves


def _sides(growth: Callable[[Array], Array], points: Array, cell: Array) -> list[Array]:
    """`points` has shape (2, k). Each is moved by up to a `cell` either way."""

    def at(shifts: Array) -> Array:
        return growth(points[:, None] + cell[:, None] * shifts)

    count = points.shape[1]
    before, after = at(np.array([[-1.0], [1.0]]))
    sign, floor, reach = np.sign(before), np.zeros(count), 1.0
    for _ in range(_ZOOMS):
        shifts = floor + reach * np.linspace(-1, 1, _SAMPLES)[:, None]
        floor, reach = (
            shifts[np.nan_to_num(sign * at(shifts), nan=np.inf).argmin(0), np.arange(count)],
            reach / 4,
        )
    depth = sign * at(floor[None])[0]
    # Beside a pole the growth also changes its sign twice, but by way of infinity.
    crosses = (
        (before * after > 0) & (depth < 1e-12 * np.abs(before)) & (-depth < np.abs(before) + np.abs(after))
    )
    inner, outer = np.array([floor, floor]), np.array([[-1.0], [1.0]]) * np.ones(count)
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        inside = sign * at(middle) < 0
        inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
    return [part for side in inner for part in (np.where(crosses, points + cell * side, np.nan).T, _GAP)]
