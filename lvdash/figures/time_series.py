"""Populations against time."""

import numpy as np

from lvdash.figures.axes import SMALLEST, Axis, decades, from_zero
from lvdash.figures.curve import Curve
from lvdash.figures.sampling import by_shape, envelope
from lvdash.figures.scene import Scene
from lvdash.figures.theme import Figure, Trace, figure
from lvdash.figures.view import TIME_SERIES

_MOST_PER_LINE = 3000
_MOST_IN_ALL = 30_000
_MOST_IN_LEGEND = 12


def time_axes(scene: Scene) -> tuple[Axis, Axis]:
    view, window = scene.view, scene.view.window(TIME_SERIES)
    width, height = view.size(TIME_SERIES)
    end = scene.trajectory.scenario.t_end
    if (reached := max(curve.end for curve in scene.curves)) > 0:
        end = min(end, 1.1 * float(reached))
    if view.log:
        curves = (*scene.curves, *scene.pinned)
        low = min(curve.values.min(initial=np.inf, where=curve.values >= SMALLEST) for curve in curves)
        high = max(curve.values.max() for curve in curves)
        fitted = decades(low, high) if low <= high else (-1.0, 1.0)
    else:
        fitted = from_zero(float(scene.tops.max()))
    return (
        Axis.chosen("Time", window.x, (0.0, end), width),
        Axis.chosen("Population", window.y, fitted, height, view.log),
    )


def _thinned(curve: Curve, x: Axis, y: Axis) -> Curve:
    heights = y.place(curve.values.T)
    across = np.broadcast_to(curve.times * (x.pixels / x.span), heights.shape)
    keep = by_shape(np.stack([across, heights]))
    return curve.with_points(curve.times[keep], curve.values[keep])


def _sampled(curve: Curve, x: Axis, y: Axis, most: int) -> Curve:
    if not curve.period:
        curve = curve.between(*x.range)
        if curve.values.size > 60_000:
            curve = curve.with_points(*envelope(curve.times, curve.values, 30_000 // curve.values.shape[1]))
        curve = _thinned(curve, x, y)
    elif min(x.span, curve.end) < curve.period * most / 4:
        curve = _thinned(curve, x, y).between(*x.range)
    else:
        times = np.linspace(max(x.range[0], 0), min(x.range[1], curve.end), most)
        return curve.with_points(times, np.resize([curve.values.min(0), curve.values.max(0)], (most, 2)))
    return (
        curve.with_points(*envelope(curve.times, curve.values, most // 2)) if len(curve.times) > most else curve
    )


def time_series(scene: Scene) -> Figure:
    x, y = time_axes(scene)
    count = len(scene.names)
    most = min(_MOST_PER_LINE, _MOST_IN_ALL // (count * (len(scene.curves) + len(scene.pinned))))
    traces: list[Trace] = []
    for curve in scene.pinned:
        curve = _sampled(curve, x, y, most)
        traces += [
            {
                "type": "scatter",
                "mode": "lines",
                "x": x.pack(curve.times),
                "y": y.pack(curve.values[:, i]),
                "name": "pinned",
                "line": scene.theme.line(i, 3),
                "opacity": 0.25,
                "showlegend": not traces and not i,
                "hoverinfo": "skip",
            }
            for i in range(count)
        ]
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
