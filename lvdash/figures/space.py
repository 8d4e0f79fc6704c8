"""Three species in a box that can be turned.

The box is projected here, not by WebGL, so that it follows a drag, marks moments and saves as SVG like any
other figure, on any classroom computer.
"""

from itertools import combinations, product
from typing import Any

import numpy as np

from lvdash.figures import layers
from lvdash.figures.axes import Axis, binary
from lvdash.figures.curve import Curve
from lvdash.figures.following import following, showing
from lvdash.figures.layers import Canvas
from lvdash.figures.scene import Scene
from lvdash.figures.svg.ticks import ticks
from lvdash.figures.theme import Figure, Trace, figure
from lvdash.figures.view import PHASE_PLANE
from lvdash.models.types import Array

_CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))
_EDGES = np.array([(a, b, a * np.nan) for a, b in combinations(_CORNERS, 2) if np.abs(a - b).sum() == 1])
_SCALES = np.array([[(0, 0, 0), (0, -0.5, -0.65)], [(0, 0, 0), (-0.5, 0, -0.65)], [(0, 1, 0), (-0.8, 0.5, 0)]])
"""For each axis, the corner where its scale starts and the way its ticks point: outside, as the box first stands."""
_RAISED = str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _scale(low: float, high: float) -> tuple[list[float], list[str]]:
    """Round values, as shares of an edge and in writing."""
    found = ticks({"type": "linear", "range": (low, high), "minexponent": 4}, "x", 0)
    return [tick.place for tick in found], [tick.text + tick.exponent.translate(_RAISED) for tick in found]


def orbit_in_space(scene: Scene, species: list[int]) -> Figure:
    view, theme = scene.view, scene.theme
    width, height = view.size(PHASE_PLANE)
    values = np.concatenate([curve.values[:, species] for curve in scene.curves])
    lowest, top = (ends[species] for ends in scene.extents)
    top = np.where(top > lowest, top, 1.0)
    bottom = np.where((values.min(0) > top / 2) & (values.min(0) < 0.999 * top), values.min(0), lowest)
    turn, tilt = np.radians([view.turn, view.tilt])
    across = [np.cos(turn), -np.sin(turn), 0]
    up = [np.sin(turn) * np.sin(tilt), np.cos(turn) * np.sin(tilt), np.cos(tilt)]
    camera = np.array([across, up]).T

    def flat(unit: Array) -> Array:
        return np.asarray((unit - 0.5) @ camera)

    def seen(states: Array) -> Array:
        return flat(
            np.clip(states[:, species] - bottom, 1e3 * (bottom - top), 1e3 * (top - bottom)) / (top - bottom)
        )

    tall = float(np.abs(up).sum())
    reach = max(1.1, 0.72 * width / height)
    x, y = Axis("", (-reach, reach), width + 50), Axis("", (-0.5 * tall - 0.27, 0.5 * tall + 0.1), height + 35)
    canvas = Canvas(scene, (0, 1), x, y)

    def part_of_box(unit: Array, mode: str, **style: Any) -> Trace:
        return following(canvas.scatter(flat(unit), mode, **style), "box", corners=binary(unit.ravel(), "f4"))

    traces = [part_of_box(_EDGES.reshape(-1, 3), "lines", line=theme.stroke(theme.faint, 0.6))]
    for k, i in enumerate(species):
        along, (foot, outward) = np.eye(3)[k], _SCALES[k]
        shares, labels = _scale(bottom[k], top[k])
        spots = foot + np.outer(shares, along)
        marks = np.stack([spots, spots + 0.035 * outward, spots * np.nan], axis=1).reshape(-1, 3)
        font = {"color": theme.colour(i), "size": 11 * theme.scale, "shadow": theme.halo}
        bold = font | {"size": 14 * theme.scale, "weight": 700}
        traces += [
            part_of_box(foot + np.outer([0, 1], along), "lines", name=scene.names[i], line=theme.line(i)),
            part_of_box(marks, "lines", line=theme.stroke(theme.colour(i), 1.2)),
            part_of_box(spots + 0.13 * outward, "text", text=labels, textfont=font),
            part_of_box(
                (foot + along / 2 + 0.3 * outward)[None], "text", text=[scene.symbols[i]], textfont=bold
            ),
        ]

    def sampled(curve: Curve) -> Curve:
        return layers.sample_orbit(
            canvas, curve.with_points(curve.times, seen(curve.values)), 9000 // len(scene.curves)
        )

    traces += [
        following(
            canvas.scatter(sampled(c).values, "lines", line=theme.stroke(theme.ink, 3), opacity=0.18),
            "projected",
        )
        for c in scene.pinned
    ]
    traces += [
        following(
            layers.orbit(canvas, sampled(stretch), theme.highlight, 8, hover=""), "orbit", run=0, zoomed=True
        )
        for stretch in scene.zoomed_stretch
    ]
    traces += [
        following(layers.orbit(canvas, sampled(curve), theme.ink, 1, hover=""), "orbit", run=run)
        for run, curve in enumerate(scene.curves)
    ]
    traces.append(layers.starts(canvas, False, seen(scene.starts)))
    meta = {
        "turns": [view.turn, view.tilt],
        **showing("space", species, bottom=bottom.tolist(), top=top.tolist()),
    }
    result = figure(view, traces, x, y, caption="Drag to turn", dragmode=False, meta=meta)
    result["layout"]["margin"] |= {"l": 4, "b": 4}
    for axis in ("xaxis", "yaxis"):
        result["layout"][axis]["visible"] = False
    return result
