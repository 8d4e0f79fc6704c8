"""The figures of lessons: a pad to sketch on, and a poor solver against the true orbit."""

from collections.abc import Sequence

import numpy as np

from lvdash.figures import layers
from lvdash.figures.axes import Axis, around_zero, from_zero
from lvdash.figures.curve import Curve
from lvdash.figures.layers import Canvas
from lvdash.figures.scene import Scene
from lvdash.figures.theme import Figure, figure
from lvdash.figures.time_series import lines
from lvdash.figures.view import SIDE_A
from lvdash.models.types import Array


def sketch_pad(scene: Scene, species: int, sketch: Sequence[tuple[float, float]], revealed: bool) -> Figure:
    """The height is rounded well up, so that the axis gives little away."""
    width, height = scene.view.size(SIDE_A)
    x = Axis("Time", (0.0, scene.scenario.t_end), width)
    bottom, top = (float(f"{1.5 * ends[species]:.1e}") for ends in scene.extents)
    y = Axis(scene.names[species], around_zero(bottom, top) if bottom else from_zero(top), height)
    canvas, theme = Canvas(scene, (0, 0), x, y), scene.theme
    traces = [layers.starts(canvas, True, np.array([[0, scene.starts[0, species]]]))]
    if revealed:
        traces.append(lines(scene, scene.curves[0], x, y, 2.2, showlegend=True)[species])
        traces.append(
            canvas.scatter(
                np.reshape(sketch, (-1, 2)), "lines", name="your sketch", line=theme.stroke(theme.dose, 2.5)
            )
        )
    return figure(
        scene.view,
        traces,
        x,
        y,
        caption="" if revealed else "Draw here",
        dragmode=False,
        meta={"pad": not revealed},
    )


def against_truth(scene: Scene, name: str, times: Array, states: Array) -> Figure:
    window, (width, height), theme = scene.view.window(SIDE_A), scene.view.size(SIDE_A), scene.theme
    lowest = scene.extents[0]
    bottoms, tops = (
        np.clip(states.min(0), 4 * lowest, lowest),
        np.clip(states.max(0), scene.tops, 4 * scene.tops),
    )
    x, y = (
        Axis.chosen(
            scene.names[i],
            wanted,
            around_zero(bottoms[i], tops[i]) if bottoms[i] else from_zero(tops[i]),
            pixels,
        )
        for i, wanted, pixels in ((0, window.x, width), (1, window.y, height))
    )
    canvas = Canvas(scene, (0, 1), x, y)
    poor, true = (
        layers.sample_orbit(canvas, curve, 4000)
        for curve in (Curve(times, states, float(times[-1])), scene.curves[0])
    )
    traces = [
        canvas.scatter(poor.values, "lines", name=name, line=theme.stroke(theme.colour(1), 1.2)),
        canvas.scatter(true.values, "lines", name="true orbit", line=theme.stroke(theme.ink, 2.2)),
        layers.starts(canvas, False),
    ]
    return figure(scene.view, traces, x, y)
