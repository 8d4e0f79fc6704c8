"""The built-in series as cards, which the Data view offers while it has no data."""

import numpy as np
from markupsafe import Markup

from lvdash.data.built_in import DATASETS, columns_of
from lvdash.prose.markup import species_class, tag
from lvdash.ui.widgets import Attributes

_WIDTH, _HEIGHT = 100, 50


def _thumbnail(key: str) -> Markup:
    """Each series from zero to its own peak, or fifty wolves would lie flat under two thousand moose."""
    years, *series = columns_of(key)[1].T
    across = _WIDTH * (years - years.min()) / np.ptp(years)
    lines = []
    for i, counts in enumerate(series):
        down = _HEIGHT * (1 - counts / np.nanmax(counts))
        points = " ".join(f"{x:.0f},{y:.0f}" for x, y in zip(across, down, strict=True) if np.isfinite(y))
        lines.append(tag("polyline", points=points, class_=species_class(i)))
    return tag("svg", *lines, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", aria_hidden="true")


def series_card(key: str, opens: Attributes) -> Markup:
    dataset = DATASETS[key]
    words = tag("span", tag("b", dataset.name), tag("span", dataset.credit, class_="hint"))
    return tag("button", _thumbnail(key), words, class_="choice series-card", **opens)
