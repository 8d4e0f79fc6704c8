"""The figures of long analyses. `meta.keys` names the scenario's values on the axes, which a click sets."""

from itertools import groupby, pairwise
from typing import Any

import numpy as np

from lvdash.analysis.bifurcations.regimes import UNDETERMINED, Regimes
from lvdash.analysis.bifurcations.sweep import Sweep
from lvdash.analysis.fate.verdict import Section
from lvdash.figures.axes import Axis, around_zero, binary, decades, from_zero
from lvdash.figures.theme import Figure, Trace, cells, figure, label, theme_for, translucent
from lvdash.figures.view import Look
from lvdash.models.types import Array
from lvdash.scenario.schema import Scenario

_BINS = 420
_LEAST_SPREAD = 1e-4
_SHORT_NAMES = {"hopf": "Hopf", "neimark-sacker": "Neimark–Sacker"}
_REGIME_COLOURS = (
    "#56b4e9",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#f0e442",
    "#0072b2",
    "#d55e00",
    "#8c6bb1",
    "#a6d854",
    "#8d6e63",
)


def _scatter(points: Array, mode: str, **style: Any) -> Trace:
    x, y = binary(points[:, 0]), binary(points[:, 1])
    return {
        "type": "scatter",
        "mode": mode,
        "x": x,
        "y": y,
        "showlegend": "name" in style,
        "hoverinfo": "skip",
        **style,
    }


def bifurcation_name(kind: str) -> str:
    return _SHORT_NAMES.get(kind, kind)


def _branches(result: Sweep, species: int, top: float) -> dict[str, Array]:
    """The stretches of each stability, with NaN between them."""
    parts: dict[str, list[tuple[float, float]]] = {}
    for branch in result.branches:
        # A point at a bifurcation belongs to neither side, so a step takes the stability of its other end.
        steps = pairwise(branch.points)
        for stability, group in groupby(
            steps, lambda step: step[1].stability if step[1].stability != "neutral" else step[0].stability
        ):
            run = list(group)
            points = [run[0][0], *(b for _, b in run)]
            parts.setdefault(stability, []).extend(
                [
                    *((p.value, float(np.clip(p.state[species], -100 * top, 100 * top))) for p in points),
                    (np.nan, np.nan),
                ]
            )
    return {stability: np.array(points) for stability, points in parts.items()}


def _dashes(visits: list[tuple[float, Array]], species: int, top: float) -> Array:
    """Each column's dots as short strokes of one line: a marker apiece would be far too slow to draw."""
    strokes = []
    for value, points in visits:
        bins = np.unique(np.floor(np.clip(points[:, species] / top, -2, 2) * _BINS))
        for run in np.split(bins, np.flatnonzero(np.diff(bins) > 1) + 1) if bins.size else ():
            strokes += [
                (value, (run[0] - 0.4) * top / _BINS),
                (value, (run[-1] + 1.4) * top / _BINS),
                (np.nan, np.nan),
            ]
    return np.reshape(strokes, (-1, 2))


def _height(result: Sweep, species: int, sign: int) -> float:
    """How far the axis must reach up (1) or down (-1). A branch to infinity, or a rare outbreak, leaves the frame."""
    grid = np.linspace(result.low, result.high, 60)
    heights = [sign * mark.state[species] for mark in result.bifurcations]
    heights += [sign * np.asarray(end)[species] for _, f in result.attractors.cycles for end in (f.low, f.high)]
    for branch in result.branches:
        values, levels = np.array([(p.value, sign * p.state[species]) for p in branch.points]).T
        covered = grid[(grid >= values.min()) & (grid <= values.max())]
        even = levels[np.abs(values - covered[:, None]).argmin(1)] if covered.size else levels
        heights.append(min(levels.max(), 3 * np.median(np.abs(even))) or levels.max())
    if peaks := [(sign * points[:, species]).max() for _, points in result.attractors.visits if len(points)]:
        heights.append(min(max(peaks), 2 * np.quantile(peaks, 0.9)))
    return float(max([*heights, 0.0]))


def bifurcation(scenario: Scenario, result: Sweep, species: int, look: Look) -> Figure:
    theme, attractors = theme_for(look), result.attractors
    above, below = (_height(result, species, sign) for sign in (1, -1))
    top = max(above, below) or 1.0
    colour, traces = theme.colour(species), []
    if attractors.visits:
        line = theme.stroke(colour, 1.3 if len(attractors.visits) > 200 else 2.6)
        traces.append(
            _scatter(
                _dashes(attractors.visits, species, top),
                "lines",
                name=attractors.meaning,
                line=line,
                opacity=0.75,
            )
        )
    spans = np.reshape(
        [(v, np.asarray(f.low)[species], np.asarray(f.high)[species]) for v, f in attractors.cycles], (-1, 3)
    )
    gaps = np.flatnonzero(np.diff(spans[:, 0]) > 0.2 * (result.high - result.low)) + 1
    for k, part in enumerate(np.split(spans, gaps) if len(spans) else ()):
        outline = np.concatenate([part[:, [0, 1]], part[::-1][:, [0, 2]]])
        fill = {"fill": "toself", "fillcolor": translucent(colour, 0.18), "line": theme.stroke(colour, 1.2)}
        traces.append(_scatter(outline, "lines", name="range of cycles", showlegend=not k, **fill))
    for stability, points in sorted(_branches(result, species, top).items(), reverse=True):
        line = (
            theme.stroke(theme.ink, 2.6)
            if stability == "stable"
            else theme.stroke(theme.muted, 1.4) | {"dash": "dash" if stability == "unstable" else "dot"}
        )
        traces.append(_scatter(points, "lines", name=stability, line=line))
    if marks := result.bifurcations:
        traces.append(
            _scatter(
                np.array([(mark.value, mark.state[species]) for mark in marks]),
                "markers+text" if len(marks) <= 6 else "markers",
                text=[bifurcation_name(mark.kind) for mark in marks],
                textposition=[
                    "top center" if k % 2 or not mark.state[species] else "bottom right"
                    for k, mark in enumerate(marks)
                ],
                marker={
                    "color": theme.highlight,
                    "size": 10 * theme.scale,
                    "line": theme.stroke(theme.ink, 1.5),
                },
                hoverinfo="x+text",
                textfont={"shadow": theme.halo},
                cliponaxis=False,
            )
        )
    x, y = (
        Axis(label(result.parameter.label), (result.low, result.high), 1),
        Axis(label(scenario.species[species]), around_zero(-below, above) if below else from_zero(top), 1),
    )
    return figure(look, traces, x, y, meta={"keys": [result.parameter.path]})


def regimes(result: Regimes, look: Look) -> Figure:
    colours = [
        "#c8ccd2"
        if outcome == UNDETERMINED
        else translucent(_REGIME_COLOURS[k % len(_REGIME_COLOURS)], 0.8 if k < len(_REGIME_COLOURS) else 0.35)
        for k, outcome in enumerate(result.outcomes)
    ]
    traces = cells(
        *result.values,
        result.codes.astype(float),
        [label(outcome) for outcome in result.outcomes],
        colours,
        hover=True,
    )
    x, y = (
        Axis(label(parameter.label), (1.5 * v[0] - v[1] / 2, 1.5 * v[-1] - v[-2] / 2), 1)
        for parameter, v in zip(result.parameters, result.values, strict=True)
    )
    return figure(look, traces, x, y, meta={"keys": [parameter.path for parameter in result.parameters]})


def _fitted(title: str, values: Array) -> Axis:
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if high > 1e3 * low > 0:
        return Axis(title, decades(low, high), 1, log=True)
    margin = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
    return Axis(title, (low - margin, high + margin), 1)


def section(scenario: Scenario, found: Section, species: list[int], look: Look) -> Figure:
    """Two species at the section's moments; with too few for that, one moment against the next."""
    names, points = [label(name) for name in scenario.species], found.points[-3000:]
    moment = (
        f"at each peak of {names[found.peaking]}"
        if found.peaking is not None
        else "each generation"
        if scenario.declaration.discrete
        else "once a season"
    )
    # Where one species peaks, its own rate can fix another's value, which then varies by rounding errors alone.
    varies = (
        np.ptp(points, axis=0) > _LEAST_SPREAD * np.abs(points).max(0)
        if len(points) > 1
        else (points != 0).sum(0)
    )
    others = [i for i in dict.fromkeys([*species, *range(len(names))]) if i != found.peaking and varies[i]]
    peaking = [found.peaking] if others and found.peaking is not None and varies[found.peaking] else []
    shown = [*others, *peaking][:2]
    if len(shown) == 2:
        pairs, titles = points[:, shown], [names[i] for i in shown]
    else:
        i = found.peaking if found.peaking is not None else (shown or [0])[0]
        pairs, titles = (
            np.column_stack([points[:-1, i], points[1:, i]]),
            [names[i], f"{names[i]}, the next time"],
        )
    theme = theme_for(look)
    marker = {"color": theme.ink, "size": (3 if len(pairs) > 100 else 8) * theme.scale}
    x, y = (_fitted(title, values) for title, values in zip(titles, pairs.T, strict=True))
    return figure(look, [_scatter(pairs, "markers", name=f"Section: {moment}", marker=marker)], x, y)
