"""Observations beside the model: as points, as a path, as residuals, and as a share of predators."""

import numpy as np

from lvdash.analysis.fit.misfit import Target
from lvdash.figures.axes import Axis, binary, from_zero
from lvdash.figures.layers import Canvas
from lvdash.figures.scene import Scene
from lvdash.figures.theme import Figure, Trace, figure, label, theme_for
from lvdash.figures.view import SIDE_A, Look, Window
from lvdash.models.types import Array
from lvdash.scenario.schema import Scenario

_SYMBOLS = ("circle", "diamond", "square")
_MOST_POINTS = 4000
"""Above this, an even selection is drawn; all are still fitted."""


def _dots(
    look: Look, species: int, times: Array, values: Array, x: Axis, y: Axis, name: str, columns: int
) -> Trace:
    theme, known = theme_for(look), np.flatnonzero(~np.isnan(values))
    shown = known[:: 1 + len(known) * columns // _MOST_POINTS]
    marker = {
        "color": theme.colour(species),
        "symbol": _SYMBOLS[species % 3],
        "size": (7 if len(shown) < 150 else 3.5) * theme.scale,
    }
    name += f" ({len(shown):,} of {len(known):,} points)" * (len(shown) < len(known))
    return {
        "type": "scatter", "mode": "markers", "x": x.pack(times[shown]), "y": y.pack(values[shown]), "name": name,
        "marker": marker, "hovertemplate": f"{name} %{{y:.4g}}<extra></extra>", "showlegend": columns <= 4,
    }  # fmt: skip


def over_time(scene: Scene, x: Axis, y: Axis) -> list[Trace]:
    if not (data := scene.scenario.data):
        return []
    times, observed = (
        np.array(data.times) - scene.origin,
        [(i, s) for i, s in enumerate(data.series[: len(scene.names)]) if s],
    )
    return [
        _dots(
            scene.view, i, times, scene.observed[:, i], x, y, f"{label(series.name)}, observed", len(observed)
        )
        for i, series in observed
    ]


def in_plane(canvas: Canvas) -> list[Trace]:
    points, theme = canvas.scene.observed[:, canvas.pair], canvas.scene.theme
    points = points[~np.isnan(points).any(1)]
    if not len(points):
        return []
    few = len(points) < 150
    style = {
        "line": theme.stroke(theme.colour(2), 0.9),
        "marker": {"color": theme.colour(2), "size": 6 * theme.scale},
    }
    return [
        canvas.scatter(
            points[:_MOST_POINTS], "lines+markers" if few else "lines", name="observed", opacity=0.8, **style
        )
    ]


def residual_figure(
    scenario: Scenario, target: Target, residuals: Array, look: Look, window: Window, caption: str
) -> Figure:
    data, reach = scenario.data, 1.15 * float(np.abs(np.nan_to_num(residuals)).max()) or 1.0
    assert data
    margin = 0.02 * target.times[-1] or 1.0
    x = Axis.chosen(label(data.time), window.x, (-margin, target.times[-1] + margin), 400, shift=data.times[0])
    y = Axis.chosen(
        "ln(observed ÷ model)" if target.loss == "log" else "Observed − model", window.y, (-reach, reach), 200
    )
    observed = np.flatnonzero(target.used.any(0)).tolist()
    traces = [
        _dots(look, i, target.times, residuals[:, i], x, y, label(scenario.species[i]), len(observed))
        for i in observed
    ]
    return figure(look, traces, x, y, caption=caption)


def share_figure(scene: Scene, table: Array, modelled: float | None) -> Figure:
    """`table` has years and percentages; `modelled` is the model's long-run percentage of predators."""
    theme, window = scene.theme, scene.view.window(SIDE_A)
    x = Axis.chosen("Year", window.x, (table[0, 0] - 0.5, table[-1, 0] + 0.5), 400)
    y = Axis.chosen("Predators, % of all fish", window.y, from_zero(max(50, modelled or 0)), 300)
    traces: list[Trace] = [
        {
            "type": "scatter", "mode": "lines+markers", "x": binary(table[:, 0]), "y": binary(table[:, 1]), "name": "landed at Fiume",
            "line": theme.line(1) | {"dash": "solid"}, "marker": {"color": theme.colour(1), "size": 8 * theme.scale},
        }
    ]  # fmt: skip
    if modelled is not None:
        level = {
            "x": binary(np.array(x.range)),
            "y": binary(np.full(2, modelled)),
            "line": theme.stroke(theme.ink, 2),
        }
        traces.append(
            {"type": "scatter", "mode": "lines", "name": "the model's average at this harvest", **level}
        )
    return figure(scene.view, traces, x, y)
