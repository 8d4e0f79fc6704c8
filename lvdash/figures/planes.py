"""The phase plane and the vector field."""

import numpy as np

from lvdash.analysis.plane import Plane
from lvdash.figures import layers
from lvdash.figures.axes import Axis, from_zero
from lvdash.figures.curve import Curve
from lvdash.figures.layers import Canvas
from lvdash.figures.scene import Scene
from lvdash.figures.theme import Figure, Trace, figure
from lvdash.figures.view import PHASE_PLANE, TIME_SERIES, VECTOR_FIELD, FigureId

_MOST_PER_ORBIT = 6000
_MOST_IN_ALL = 12_000


def _canvas(scene: Scene, name: FigureId) -> Canvas:
    pair = (0, 1)
    window, size = scene.view.window(name), scene.view.size(name)
    symbols = scene.trajectory.scenario.declaration.symbols
    axes = []
    for species, wanted, pixels in zip(pair, (window.x, window.y), size, strict=True):
        top, rests = float(scene.tops[species]), scene.rests[:, species]
        # An equilibrium far beyond the orbits would squeeze them into a corner.
        near = rests[rests <= 12 * top] if top > 0 else rests
        fitted = from_zero(max(top, 1.2 * float(near.max(initial=0))))
        axes.append(Axis.chosen(f"{scene.names[species]} ({symbols[species]})", wanted, fitted, pixels))
    return Canvas(scene, pair, *axes)


def _orbits(canvas: Canvas) -> list[Curve]:
    curves = canvas.scene.curves
    most = min(_MOST_PER_ORBIT, _MOST_IN_ALL // len(curves))
    return [layers.sample_orbit(canvas, curve, most) for curve in curves]


def _highlight(canvas: Canvas) -> list[Trace]:
    """The stretch of the first orbit that the zoomed time axis shows."""
    zoom = canvas.scene.view.zoom.get(TIME_SERIES)
    if not zoom or not zoom.x:
        return []
    curve, (start, end) = canvas.scene.curves[0], sorted(zoom.x)
    if curve.period:
        end = min(end, max(start, 0) + curve.period)
    stretch = layers.sample_orbit(canvas, curve.between(start, end), _MOST_PER_ORBIT)
    return [layers.orbit(canvas, stretch, canvas.scene.theme.highlight, 8, name="zoomed time")]


def _pinned(canvas: Canvas) -> list[Trace]:
    theme = canvas.scene.theme
    return [
        canvas.scatter(
            layers.sample_orbit(canvas, curve, _MOST_PER_ORBIT // 2).values,
            "lines",
            name="pinned",
            showlegend=not k,
            line=theme.stroke(theme.ink, 3),
            opacity=0.18,
        )
        for k, curve in enumerate(canvas.scene.pinned)
    ]


def planes(scene: Scene) -> tuple[Figure, Figure]:
    """(phase plane, vector field)."""
    phase, field = _canvas(scene, PHASE_PLANE), _canvas(scene, VECTOR_FIELD)
    orbits = _orbits(phase)
    alike = (phase.x.range, phase.y.range) == (field.x.range, field.y.range)
    return _phase_plane(phase, orbits), _vector_field(field, orbits if alike else _orbits(field))


def _phase_plane(canvas: Canvas, orbits: list[Curve]) -> Figure:
    theme = canvas.scene.theme
    traces = [
        *_pinned(canvas),
        *_highlight(canvas),
        *(layers.orbit(canvas, sampled, theme.muted, 1.3) for sampled in orbits[1:]),
        layers.orbit(canvas, orbits[0], theme.ink, 1.8),
        layers.orbit_arrows(canvas, orbits, theme.ink),
        layers.starts(canvas, legend=True),
        *layers.equilibria(canvas, legend=True),
    ]
    return figure(canvas.scene.view, traces, canvas.x, canvas.y)


def _vector_field(canvas: Canvas, orbits: list[Curve]) -> Figure:
    scene = canvas.scene
    anchor = np.array(scene.trajectory.scenario.initial)
    plane = Plane(scene.dynamics, canvas.pair, anchor, canvas.x.range, canvas.y.range)
    traces = [*_highlight(canvas), *(layers.orbit(canvas, o, scene.theme.muted, 1.1) for o in orbits)]
    if not plane.is_empty:
        regions = plane.regions()
        traces += [
            layers.field(canvas, plane, regions),
            *layers.nullclines(canvas, plane),
            *layers.signs(canvas, regions),
        ]
    traces += [layers.starts(canvas, legend=False), *layers.equilibria(canvas, legend=False)]
    return figure(scene.view, traces, canvas.x, canvas.y)
