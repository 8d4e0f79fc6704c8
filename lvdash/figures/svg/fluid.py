"""A figure as HTML that fills a box of unknown size.

Margins and text keep their size and the plotting area takes the rest. What Plotly decides from the size, the
ticks and the legend's rows, is left to container queries.
"""

from dataclasses import astuple
from itertools import groupby

from markupsafe import Markup

from lvdash.figures.svg import frame
from lvdash.figures.svg.elements import element
from lvdash.figures.svg.legend import KEY_WIDTH, PADDING, Legend, legend_of
from lvdash.figures.svg.scale import Layout, Size
from lvdash.figures.svg.ticks import FEWEST, MOST, PIXELS_A_TICK, ticks
from lvdash.figures.svg.traces import traces
from lvdash.figures.theme import Figure, Theme

_TRIED_EVERY = 4
"""Pixels between the lengths of an axis for which its ticks are worked out."""


def _style(rules: list[str]) -> Markup:
    return element("style", Markup("".join(rules))) if rules else Markup()


def _axis(layout: Layout, direction: str) -> tuple[Markup, list[str]]:
    """The axis with each set of ticks that it can have, and the rules that show one set at a time."""
    side, unit = {"x": "width", "y": "height"}[direction], PIXELS_A_TICK[direction]
    lengths = range(FEWEST * unit, MOST * unit + 1, _TRIED_EVERY)
    sets = [
        (found, next(group))
        for found, group in groupby(
            lengths, lambda length: ticks(layout[f"{direction}axis"], direction, length)
        )
    ]
    changes = [length for _, length in sets[1:]]
    groups = []
    for (found, _), start, end in zip(sets, [0, *changes], [*changes, 0], strict=True):
        classes = [f"{side}-{name}-{length}" for name, length in (("from", start), ("below", end)) if length]
        groups.append(element("g", frame.axis(layout, direction, found), class_=" ".join(classes) or None))
    rules = [
        f"@container ({side} {outside} {length}px){{.{side}-{name}-{length}{{display:none}}}}"
        for length in changes
        for name, outside in (("from", "<"), ("below", ">="))
    ]
    return Markup().join(groups), rules


def _legend(legend: Legend) -> Markup:
    if not legend.entries:
        return Markup()
    box = f"{-KEY_WIDTH / 2:g} {-legend.row_height / 2:g} {KEY_WIDTH} {legend.row_height:g}"
    entries = [
        element(
            "span",
            element(
                "svg", entry.key, viewBox=box, width=KEY_WIDTH, height=legend.row_height, style="flex:none"
            ),
            entry.name,
            style=f"display:flex;align-items:center;padding-right:{PADDING}px",
        )
        for entry in legend.entries
    ]
    width, column = round(legend.width), round(legend.column_width)
    name = f"legend-{width}-{column}"
    rules = [
        f".{name}{{display:flex;padding:{PADDING}px 0;white-space:nowrap}}",
        f"@container (width < {width}px){{.{name}{{display:grid;grid-template-columns:repeat(auto-fill,{column}px)}}}}",
    ]
    return element(
        "div", _style(rules), element("div", *entries, class_=name), style="container-type:inline-size"
    )


def to_html(figure: Figure, likely: Size) -> Markup:
    """Covers the nearest positioned ancestor, whose size is `likely` but may be any other."""
    layout, font, legend = figure["layout"], figure["layout"]["font"], legend_of(figure)
    height = legend.height_beneath(layout, likely[1])
    margins = frame.margins(layout, height)
    (x, x_rules), (y, y_rules) = _axis(layout, "x"), _axis(layout, "y")
    area = element(
        "svg",
        x,
        y,
        traces(figure, (round(likely[0] - margins.left - margins.right), round(height))),
        frame.caption(layout),
        width="100%", height="100%", fill=font["color"], style="position:absolute;overflow:visible",
    )  # fmt: skip
    return element(
        "div",
        _style(x_rules + y_rules),
        _legend(legend),
        element("div", area, style=f"flex:1;position:relative;container-type:size;margin-top:{margins.top}px"),
        style="position:absolute;inset:0;display:flex;flex-direction:column;overflow:hidden;"
        f"padding:0 {margins.right}px {margins.bottom}px {margins.left}px;font:{font['size']:g}px/1 {font['family']}",
    )


def recolouring(written: Theme, wanted: Theme, scope: str) -> Markup:
    """A style element that shows the figures inside the selector `scope` in another theme."""

    def colours(theme: Theme) -> list[str]:
        return [*theme.species, *(value for value in astuple(theme) if isinstance(value, str))]

    return _style(
        [
            f'{scope} [{part}="{old}"]{{{part}:{new}}}'
            for old, new in zip(colours(written), colours(wanted), strict=True)
            for part in ("fill", "stroke")
        ]
    )
