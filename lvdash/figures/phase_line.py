"""What stands in for the two planes when there is one species: a phase line and slopes over time, or for a map
the cobweb and the second iterate."""

import numpy as np

from lvdash.figures import layers
from lvdash.figures.axes import Axis
from lvdash.figures.following import following, showing
from lvdash.figures.layers import Canvas
from lvdash.figures.scene import Scene
from lvdash.figures.theme import Figure, Trace, figure
from lvdash.figures.time_series import lines, of_run, time_axis
from lvdash.figures.view import PHASE_PLANE, VECTOR_FIELD
from lvdash.models.types import Array

_COBWEB_STEPS = 150
_ITERATE_POINTS = 600
"""The second iterate of a humped map is steep near zero."""


def _rates(scene: Scene, x: Array, t: float = 0.0) -> Array:
    rates = scene.dynamics.rates(t, x[None])[0]
    return np.where(np.abs(rates) < 1e300, rates, np.nan)


def phase_line(scene: Scene) -> Figure:
    """The rate against the population; for a map, the next generation against this one."""
    theme, window, discrete = scene.theme, scene.view.window(PHASE_PLANE), scene.dynamics.discrete
    width, height = scene.view.size(PHASE_PLANE)
    x = scene.population_axis(0, window.x, width)
    least = -np.inf if scene.dynamics.signed[0] else 0.0
    levels = np.linspace(max(x.range[0], least), max(x.range[1], least), 240)
    heights = _rates(scene, levels) + levels * discrete
    low, high = np.nanmin([*heights, 0.0]), np.nanmax([*heights, 0.0])
    low = max(low, -2 * high) if high > 0 else low
    margin = 0.15 * (high - low) or 1.0
    title = "Next generation" if discrete else "Rate of change"
    canvas = Canvas(scene, (0, 0), x, Axis.chosen(title, window.y, (low - margin, high + margin), height))

    def on_line(values: Array) -> Array:
        return np.column_stack([values, values * discrete])

    traces = [
        canvas.scatter(on_line(levels[[0, -1]]), "lines", line=theme.stroke(theme.muted, 1.5)),
        following(canvas.scatter(np.column_stack([levels, heights]), "lines", line=theme.line(0)), "rate"),
    ]
    if discrete:
        visits = np.repeat(scene.curves[0].values[:_COBWEB_STEPS, 0], 2)
        web = np.column_stack([visits[:-1], visits[1:]])
        traces.append(
            following(
                canvas.scatter(web, "lines", line=theme.stroke(theme.ink, 1)), "cobweb", steps=_COBWEB_STEPS
            )
        )
    else:
        spots = levels[12::24]
        directions = np.column_stack([np.nan_to_num(_rates(scene, spots)), 0 * spots])
        traces.append(following(canvas.arrows(on_line(spots), directions, 17, theme.ink, 2.2), "directions"))
        for run, curve in enumerate(scene.curves):
            sampled = layers.sample_orbit(canvas, curve, 2000 // len(scene.curves))
            path = sampled.with_points(sampled.times, on_line(sampled.values[:, 0]))
            orbit = layers.orbit(canvas, path, theme.muted, 1, hover=scene.names[0] + " %{x:.4g}")
            traces.append(following(orbit, "orbit", run=run))
    traces += [
        layers.starts(canvas, True, on_line(scene.starts[:, 0])),
        *layers.equilibria(canvas, True, on_line),
    ]
    meta = {"starts": True, **showing("line", [0], equilibria=True)}
    return figure(scene.view, traces, canvas.x, canvas.y, caption=scene.field_caption(), meta=meta)


def second_iterate(scene: Scene) -> Figure:
    """Two generations on against this one. It meets the diagonal at each equilibrium and each point of a 2-cycle."""
    theme, window = scene.theme, scene.view.window(VECTOR_FIELD)
    width, height = scene.view.size(VECTOR_FIELD)
    x, least = scene.population_axis(0, window.x, width, 2.5), -np.inf if scene.dynamics.signed[0] else 0.0
    levels = np.linspace(max(x.range[0], least), max(x.range[1], least), _ITERATE_POINTS)
    once = np.maximum(levels + _rates(scene, levels), least)
    twice = np.maximum(once + _rates(scene, once, 1.0), least)
    # The curve may leave the frame where it is far from the diagonal.
    top = min(np.nanmax([*twice, levels[-1]]), levels[-1] + x.span)
    y = Axis.chosen("Two generations on", window.y, (x.range[0], float(top + 0.15 * x.span)), height)
    canvas = Canvas(scene, (0, 0), x, y)

    def on_diagonal(values: Array) -> Array:
        return np.column_stack([values, values])

    visits = np.repeat(scene.curves[0].values[:_COBWEB_STEPS:2, 0], 2)
    web = canvas.scatter(
        np.column_stack([visits[:-1], visits[1:]]),
        "lines",
        name="every second generation",
        line=theme.stroke(theme.ink, 1),
    )
    curve = canvas.scatter(
        np.column_stack([levels, twice]), "lines", name=f"f(f({scene.symbols[0]}))", line=theme.line(0)
    )
    traces = [
        canvas.scatter(on_diagonal(levels[[0, -1]]), "lines", line=theme.stroke(theme.muted, 1.5)),
        following(curve, "iterate", steps=_ITERATE_POINTS),
        following(web, "cobweb", steps=_COBWEB_STEPS, stride=2),
        layers.starts(canvas, False, on_diagonal(scene.starts[:, 0])),
        *layers.equilibria(canvas, False, on_diagonal),
    ]
    caption = scene.field_caption() or "Unmarked crossings: 2-cycles"
    return figure(scene.view, traces, x, y, caption=caption, meta=showing("line", [0], equilibria=True))


def slope_field(scene: Scene) -> Figure:
    theme, window = scene.theme, scene.view.window(VECTOR_FIELD)
    width, height = scene.view.size(VECTOR_FIELD)
    x, y = time_axis(scene, window.x, width), scene.population_axis(0, window.y, height)
    canvas = Canvas(scene, (0, 0), x, y)
    columns, rows = canvas.grid
    times = x.range[0] + x.span * (np.arange(columns) + 0.5) / columns
    levels = y.range[0] + y.span * (np.arange(rows) + 0.5) / rows
    levels = levels[(levels > 0) | scene.dynamics.signed[0]]
    seasonal = scene.scenario.dynamics()
    slopes = np.concatenate([seasonal.rates(t, levels[None])[0] for t in times])
    points = np.column_stack([np.repeat(times, len(levels)), np.tile(levels, columns)])
    known = np.isfinite(slopes)
    directions = np.column_stack([np.ones(known.sum()), slopes[known]])
    rests = np.array([[(t, level) for t in (*x.range, np.nan)] for level in scene.rests[:60, 0]]).reshape(-1, 2)
    dashed = theme.stroke(theme.muted, 1.5) | {"dash": "5px,4px"}
    traces: list[Trace] = [
        following(canvas.arrows(points[known], directions, 15, theme.faint, 1.1), "slopes", grid=canvas.grid),
        following(canvas.scatter(rests, "lines", name="equilibrium", line=dashed), "rests"),
    ]
    for run, curve in enumerate(scene.curves):
        traces += of_run(lines(scene, curve, x, y, 2), run)
    traces.append(layers.starts(canvas, False, np.column_stack([0 * scene.starts, scene.starts])))
    meta = {"starts": True, **showing("time", [0])}
    return figure(scene.view, traces, x, y, caption=scene.field_caption(over_time=True), meta=meta)
