"""Populations against time."""

import numpy as np

from lvdash.figures.axes import SMALLEST, Axis, decades, from_zero
from lvdash.figures.sampling import by_shape, envelope
from lvdash.figures.scene import Curve, Scene
from lvdash.figures.theme import Figure, Trace, figure
from lvdash.figures.view import TIME_SERIES

_MOST_PER_LINE = 3000
_MOST_IN_ALL = 30_000
_MOST_IN_LEGEND = 12


def time_axes(scene: Scene) -> tuple[Axis, Axis]:
    view, window = scene.view, scene.view.window(TIME_SERIES)
    width, height = view.size(TIME_SERIES)
    end = scene.trajectory.scenario.t_end
    if (reached := max(curve.times[-1] for curve in scene.curves)) > 0:
        end = min(end, 1.1 * float(reached))
    if view.log:
        low = min(curve.values.min(initial=np.inf, where=curve.values >= SMALLEST) for curve in scene.curves)
        high = max(curve.values.max() for curve in scene.curves)
        fitted = decades(low, high) if low <= high else (-1.0, 1.0)
    else:
        fitted = from_zero(float(scene.tops.max()))
    return (
        Axis.chosen("Time", window.x, (0.0, end), width),
        Axis.chosen("Population", window.y, fitted, height, view.log),
    )


def _sampled(curve: Curve, x: Axis, y: Axis, most: int) -> Curve:
    curve = curve.between(*x.range)
    if curve.values.size > 300_000:
        curve = Curve(*envelope(curve.times, curve.values, 100_000 // curve.values.shape[1]))
    heights = y.place(curve.values.T)
    keep = by_shape(np.stack([np.broadcast_to(x.place(curve.times), heights.shape), heights]))
    if len(keep) > most:
        return Curve(*envelope(curve.times, curve.values, most // 2))
    return Curve(curve.times[keep], curve.values[keep])


def time_series(scene: Scene) -> Figure:
    x, y = time_axes(scene)
    count = len(scene.names)
    most = min(_MOST_PER_LINE, _MOST_IN_ALL // (count * len(scene.curves)))
    traces: list[Trace] = []
    for k, curve in reversed(list(enumerate(scene.curves))):
        curve = _sampled(curve, x, y, most)
        times = x.pack(curve.times)
        traces += [
            {
                "type": "scatter",
                "mode": "lines",
                "x": times,
                "y": y.pack(curve.values[:, i]),
                "name": f"{name} (start {k + 1})" if k else name,
                "line": scene.theme.line(i, 1.2 if k or count > _MOST_IN_LEGEND else 2.2),
                "opacity": 0.4 if k else 1,
                "showlegend": not k and count <= _MOST_IN_LEGEND,
                "meta": {"clock": "x"},
                **({"hoverinfo": "skip"} if k else {"hovertemplate": f"{name} %{{y:.4g}}<extra></extra>"}),
            }
            for i, name in enumerate(scene.names)
        ]
    return figure(scene.view, traces, x, y, hovermode="x" if count <= _MOST_IN_LEGEND else "closest")
