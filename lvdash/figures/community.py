"""What stands in for the two planes of a large community: its web, and its eigenvalues against May's circle."""

import numpy as np

from lvdash.figures.axes import Axis
from lvdash.figures.layers import Canvas
from lvdash.figures.scene import Scene
from lvdash.figures.theme import Figure, Trace, figure, translucent
from lvdash.figures.view import PHASE_PLANE, VECTOR_FIELD
from lvdash.models.types import Array
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Scenario

_MOST_IN_PLANES = 12
"""As many species as can be typed. Of more, no pair tells much about the whole."""
_MOST_LINKS = 40
"""More make a tangle in which none can be followed."""
_MOST_NUMBERED = 30
"""Of more species, the dots are too small for a number."""
_RARE = 1e-3
"""The share of its own peak below which a species counts as dying out."""


def is_large(scenario: Scenario) -> bool:
    return len(scenario.initial) > _MOST_IN_PLANES and "A" in scenario.parameters


def _rates_and_matrix(scene: Scene) -> tuple[Array, Array]:
    """With any harvest in the rates."""
    origin = np.zeros(len(scene.names))
    return scene.dynamics.growth(0.0, origin), scene.dynamics.growth_jacobian(0.0, origin)


def _links(canvas: Canvas, sources: Array, targets: Array, name: str, colour: str, dash: str) -> list[Trace]:
    """Each is bowed to its left, so that the two directions of a pair stay apart."""
    theme, along = canvas.scene.theme, targets - sources
    bow = 0.25 * along[:, ::-1] * [-1, 1]

    def at(share: float) -> Array:
        return sources + share * along + share * (1 - share) * bow

    lines = np.stack([at(share) for share in (*np.linspace(0, 1, 9), np.nan)], axis=1).reshape(-1, 2)
    line = theme.stroke(colour, 1.1) | {"dash": dash}
    return [
        canvas.scatter(lines, "lines", name=name, line=line, opacity=0.7),
        canvas.arrows(at(0.7), at(0.71) - at(0.69), 14, colour, 1.6),
    ]


def _species(canvas: Canvas, spots: Array) -> list[Trace]:
    scene, theme, run = canvas.scene, canvas.scene.theme, canvas.scene.curves[0].values
    numbered, rare = len(spots) <= _MOST_NUMBERED, run[-1] <= _RARE * run.max(0)
    size = (19 if numbered else 7) * theme.scale
    traces = []
    for name, chosen, fill, ink in (
        ("present", ~rare, theme.ink, theme.paper),
        ("dying out", rare, theme.paper, theme.muted),
    ):
        members = np.flatnonzero(chosen).tolist()
        if not members:
            continue
        dots = canvas.scatter(
            spots[chosen],
            "markers",
            name=name,
            showlegend=bool(rare.any()),
            marker={"color": fill, "size": size, "line": theme.stroke(theme.muted, 1)},
            hovertext=[f"{scene.names[i]} ends at {rounded(run[-1, i])}" for i in members],
            hovertemplate="%{hovertext}<extra></extra>",
        )
        font = {"color": ink, "size": 11 * theme.scale}
        numbers = canvas.scatter(spots[chosen], "text", text=[str(i + 1) for i in members], textfont=font)
        traces += [dots, numbers] if numbered else [dots]
    return traces


def food_web(scene: Scene) -> Figure:
    """The species in a ring, with an arrow from each to those that it affects most."""
    theme, window, (width, height) = scene.theme, scene.view.window(PHASE_PLANE), scene.view.size(PHASE_PLANE)
    x = Axis.chosen("", window.x, (-1.12, 1.12), width + 50)
    y = Axis.chosen("", window.y, (-1.12, 1.28), height + 35)
    canvas, count = Canvas(scene, (0, 1), x, y), len(scene.names)
    angles = 2 * np.pi * np.arange(count) / count
    spots = np.column_stack([np.sin(angles), np.cos(angles)])
    effects = _rates_and_matrix(scene)[1] * (1 - np.eye(count))
    linked = int(np.count_nonzero(effects))
    strongest = np.argsort(-np.abs(effects), axis=None, kind="stable")[: min(linked, _MOST_LINKS)]
    targets, sources = np.unravel_index(strongest, effects.shape)
    helps = effects[targets, sources] > 0
    traces = [
        *_links(canvas, spots[sources[helps]], spots[targets[helps]], "helps", theme.colour(0), "solid"),
        *_links(canvas, spots[sources[~helps]], spots[targets[~helps]], "harms", theme.colour(1), "5px,2px"),
        *_species(canvas, spots),
    ]
    caption = f"The {_MOST_LINKS} strongest of {linked:,} links" if linked > _MOST_LINKS else ""
    result = figure(scene.view, traces, x, y, caption=caption, meta={})
    result["layout"]["margin"] |= {"l": 4, "b": 4}
    for axis in ("xaxis", "yaxis"):
        result["layout"][axis]["visible"] = False
    return result


def _community_matrix(scene: Scene) -> Array | None:
    """The Jacobian where all species rest together, if they can."""
    r, matrix = _rates_and_matrix(scene)
    if np.linalg.matrix_rank(matrix) < len(r):
        return None
    rest = np.linalg.solve(matrix, -r)
    jacobian = rest[:, None] * matrix
    return jacobian if (rest > 0).all() and np.isfinite(jacobian).all() else None


def may_circle(scene: Scene) -> Figure:
    """Random links spread the eigenvalues over a disc: around the mean self-limitation, with the radius σ√(SC)."""
    theme, window, (width, height) = scene.theme, scene.view.window(VECTOR_FIELD), scene.view.size(VECTOR_FIELD)
    jacobian = _community_matrix(scene)
    matrix = _rates_and_matrix(scene)[1] if jacobian is None else jacobian
    values, middle = np.linalg.eigvals(matrix), float(matrix.diagonal().mean())
    radius = float(np.sqrt(len(matrix)) * matrix[~np.eye(len(matrix), dtype=bool)].std())
    left, right = min(values.real.min(), middle - radius, 0), max(values.real.max(), middle + radius, 0)
    # Both axes have one scale, so that the circle is round.
    up = 1.3 * max(np.abs(values.imag).max(), radius, (right - left) / 2 * height / width) or 1.0
    across, centre = up * width / height, (left + right) / 2
    x = Axis.chosen("Real part", window.x, (float(centre - across), float(centre + across)), width)
    y = Axis.chosen("Imaginary part", window.y, (float(-0.9 * up), float(1.1 * up)), height)
    canvas, angles = Canvas(scene, (0, 1), x, y), np.linspace(0, 2 * np.pi, 90)
    (low, high), edge = y.range, max(x.range[1], 0)
    unstable = np.array([(0, low), (0, high), (edge, high), (edge, low)])
    shade = {"fill": "toself", "fillcolor": translucent(theme.colour(1), 0.1), "line": {"width": 0}}
    circle = np.column_stack([middle + radius * np.cos(angles), radius * np.sin(angles)])
    marker = {"color": theme.highlight, "size": 7 * theme.scale, "line": theme.stroke(theme.ink, 1)}
    subject = (
        "Of A, since not all species can coexist" if jacobian is None else "At the coexistence equilibrium"
    )
    # A trace, unlike a caption, follows a drag.
    note = canvas.scatter(
        np.array([[x.range[0] + 0.01 * x.span, high - 0.04 * y.span]]),
        "text",
        text=[f"{subject}; radius {rounded(radius, 2)}"],
        textposition="middle right",
        textfont={"color": theme.muted, "size": 12 * theme.scale},
    )
    traces = [
        canvas.scatter(unstable, "lines", name="unstable", **shade),
        canvas.scatter(circle, "lines", name="May's circle", line=theme.stroke(theme.colour(0), 1.8)),
        canvas.scatter(
            np.column_stack([values.real, values.imag]),
            "markers",
            name="eigenvalues",
            marker=marker,
            hovertemplate="%{x:.4g} + %{y:.4g}i<extra></extra>",
        ),
        note,
    ]
    caption = scene.field_caption().replace("Field", "Eigenvalues")
    return figure(scene.view, traces, x, y, caption=caption and f" <br>{caption}", meta={})
