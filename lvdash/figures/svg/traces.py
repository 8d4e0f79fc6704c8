"""Lines, fills, markers, text and arrows. They fill whatever area they are put in, with strokes of fixed width."""

import numpy as np
from markupsafe import Markup
from numpy.typing import NDArray

from lvdash.figures.svg.elements import Attributes, element, paint, plain
from lvdash.figures.svg.scale import Layout, Size, numbers, percent, places, span
from lvdash.figures.theme import Figure, Trace
from lvdash.models.types import Array

_STEPS_A_PIXEL = 4
"""Paths are written in whole steps from point to point, which is short and compresses well."""
_HEAD_ANGLE, _HEAD_SHARE = 0.26, 0.43
"""As Plotly draws an arrow's head: radians from the shaft, and its share of the length at an `arrowsize` of 1."""
_ANCHORS = {"middle left": "end", "middle right": "start"}
_SHAPES = {
    "circle": "M{r} 0A{r} {r} 0 1 1 -{r} 0A{r} {r} 0 1 1 {r} 0Z",
    "square": "M{r} {r}H-{r}V-{r}H{r}Z",
    "diamond": "M{far} 0L0 {far}L-{far} 0L0 -{far}Z",
}


def stroke(line: Layout) -> Attributes:
    dash = line.get("dash", "")
    return paint("stroke", line.get("color", "none")) | {
        "stroke_width": line["width"],
        "stroke_dasharray": dash.replace("px", "") if "px" in dash else None,
    }


def symbol(marker: Layout) -> Markup:
    """One marker, around the origin."""
    shape, *kinds = marker.get("symbol", "circle").split("-")
    radius = marker["size"] / 2
    outline = _SHAPES[shape].format(r=f"{radius:g}", far=f"{1.3 * radius:.3g}")
    outline += "M0 .5L.5 0L0 -.5L-.5 0Z" * ("dot" in kinds)
    edge = marker.get("line", {"width": 0})
    if "open" in kinds:
        return element("path", d=outline, fill="none", **stroke(edge | {"color": marker["color"]}))
    return element("path", d=outline, **paint("fill", marker["color"]), **stroke(edge))


def _path(points: Array, size: Size, **style: str | float | None) -> Markup:
    """Through `points`, and lifted at their gaps."""
    known = np.isfinite(points.sum(1))
    starts = (known & ~np.append(False, known[:-1]))[known]
    steps = np.diff(np.rint(points[known] * size * _STEPS_A_PIXEL).astype(int), axis=0, prepend=0)
    # A step of no length stays where it directly follows a start: with round caps it is a dot.
    kept = starts | np.roll(starts, 1) | steps.any(1)
    moves = zip(starts[kept].tolist(), steps[kept].tolist(), strict=True)
    outline = "".join(f"{'m' if start else ' '}{dx} {dy}" for start, (dx, dy) in moves).replace(" -", "-")
    path = element("path", d=outline, vector_effect="non-scaling-stroke", **{"fill": "none", **style})
    box = " ".join(f"{_STEPS_A_PIXEL * side:.0f}" for side in (0, 0, *size))
    return element("svg", path, viewBox=box, preserveAspectRatio="none")


def _strokes(*corners: Array) -> Array:
    """A separate line through each row of these arrays of shape (m, 2)."""
    return np.stack([*corners, corners[0] * np.nan], axis=1).reshape(-1, 2)


def _near(points: Array) -> NDArray[np.bool_]:
    """Which points are inside the area, or so close that a part of their marker may be."""
    return np.asarray((np.abs(points - 0.5) < 0.55).all(1))


def _lines(trace: Trace, points: Array, size: Size) -> Markup:
    fill = paint("fill", trace["fillcolor"]) if trace.get("fill") == "toself" else {}
    return _path(points, size, **stroke(trace["line"]), **fill)


def _markers(trace: Trace, points: Array, size: Size) -> Markup:
    marker, points = trace["marker"], points[_near(points)]
    if marker.get("symbol", "circle") == "circle" and "line" not in marker:  # there may be thousands
        pen = stroke({"color": marker["color"], "width": marker["size"]})
        return _path(_strokes(points, points), size, stroke_linecap="round", **pen)
    shape = symbol(marker)
    return Markup().join(
        element("svg", shape, x=percent(x), y=percent(y), overflow="visible") for x, y in points
    )


def _texts(trace: Trace, points: Array, paper: str) -> Markup:
    font = trace["textfont"]
    halo: Attributes = {"stroke": paper, "stroke_width": 3, "paint_order": "stroke"} if "shadow" in font else {}
    texts = [
        element("text", plain(text), x=percent(x), y=percent(y), dy="0.25em")
        for text, (x, y), near in zip(trace["text"], points, _near(points), strict=True)
        if near
    ]
    anchor = _ANCHORS.get(trace.get("textposition", ""), "middle")
    return element(
        "g", *texts, fill=font["color"], font_size=font["size"], font_weight=font.get("weight"),
        text_anchor=anchor, **halo,
    )  # fmt: skip


def _arrows(trace: Trace, points: Array, layout: Layout, size: Size) -> Markup:
    marker = trace["marker"]
    u, v = numbers(trace["u"]) / span(layout["xaxis"]), -numbers(trace["v"]) / span(layout["yaxis"])
    half = np.column_stack([u, v]) * trace["lengthfactor"] / 2
    points, half = points[half.any(1)], half[half.any(1)]
    angle, tips = np.arctan2(half[:, 1] * size[1], half[:, 0] * size[0]), points + half
    head = _HEAD_SHARE * marker["arrowsize"] * np.hypot(*(2 * half * size).T)[:, None] / size
    left, right = (
        tips - head * np.column_stack([np.cos(angle + turn), np.sin(angle + turn)])
        for turn in (-_HEAD_ANGLE, _HEAD_ANGLE)
    )
    outlines = np.concatenate([_strokes(points - half, tips), _strokes(left, tips, right)])
    return _path(outlines, size, **stroke(marker["line"] | {"color": marker["color"]}))


def _trace(trace: Trace, layout: Layout, size: Size) -> Markup:
    if trace["type"] not in ("scatter", "quiver"):
        raise ValueError(f"A {trace['type']} cannot be written as SVG; only scatter and quiver traces can.")
    points = places(layout, numbers(trace["x"]), numbers(trace["y"]))
    modes = trace.get("mode", "").split("+")
    parts = [
        _arrows(trace, points, layout, size) if trace["type"] == "quiver" else "",
        _lines(trace, points, size) if "lines" in modes else "",
        _markers(trace, points, size) if "markers" in modes else "",
        _texts(trace, points, layout["plot_bgcolor"]) if "text" in modes else "",
    ]
    return element("g", *parts, opacity=trace.get("opacity"))


def traces(figure: Figure, size: Size) -> Markup:
    """Clipped to the area. At any size but `size`, arrows point truly but are stretched."""
    # Plotly has a layer for each type of trace, with the arrows underneath.
    ordered = sorted(figure["data"], key=lambda trace: trace["type"] != "quiver")
    drawn = (_trace(trace, figure["layout"], size) for trace in ordered)
    return element("svg", *drawn, class_="traces", stroke_miterlimit=2)
