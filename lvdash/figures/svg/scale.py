"""From a trace's numbers to places in the plotting area."""

import base64
from typing import Any

import numpy as np

from lvdash.models.types import Array

Layout = dict[str, Any]
"""A figure's layout, or that of one of its axes."""
Size = tuple[float, float]
"""Width and height in pixels."""

_FARTHEST = 20
"""Lengths of the axis. Renderers are slow to dash a line that runs much farther out."""


def numbers(values: Any) -> Array:
    """Of a list, in which None is a gap, or of Plotly's binary form."""
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), f"<{values['dtype']}").astype(float)
    return np.array(values, float)


def span(axis: Layout) -> float:
    return float(axis["range"][1] - axis["range"][0])


def places(layout: Layout, x: Array, y: Array) -> Array:
    """Shape (m, 2): fractions of the area from its top left corner. A gap has NaN."""

    def along(axis: Layout, values: Array) -> Array:
        with np.errstate(all="ignore"):
            values = np.log10(values) if axis["type"] == "log" else values
            fractions = np.clip((values - axis["range"][0]) / span(axis), -_FARTHEST, _FARTHEST)
        return np.where(np.isfinite(values), fractions, np.nan)

    return np.column_stack([along(layout["xaxis"], x), 1 - along(layout["yaxis"], y)])


def percent(fraction: float) -> str:
    return f"{round(100 * float(fraction), 2) + 0.0:g}%"
