"""Grid lines, tick labels and axis titles, placed in percent of the plotting area; and the margins they need."""

from dataclasses import dataclass

from markupsafe import Markup

from lvdash.figures.svg.elements import element, lines_of, paint, plain, text_width
from lvdash.figures.svg.scale import Layout, percent, span
from lvdash.figures.svg.ticks import EXPONENT_SIZE, Tick, ticks

_LINE_HEIGHT = 1.3
"""Plotly's, in ems. The next two were measured on its figures."""
_TITLE_HEIGHT = 0.85
_LABEL_RISE, _EXPONENT_RISE = 0.57, 0.17
"""How far a label reaches above its tick, and an exponent above that."""


@dataclass(frozen=True)
class Margins:
    left: float
    right: float
    top: float
    """Without a legend."""
    bottom: float


def is_visible(layout: Layout, direction: str) -> bool:
    return bool(layout[f"{direction}axis"].get("visible", True))


def _label_width(layout: Layout, shown: list[Tick]) -> float:
    return 1 + max((tick.width(layout["font"]["size"]) for tick in shown), default=0)


def margins(layout: Layout, height: float) -> Margins:
    """For an area of about this height. Long numbers widen the left one, and a tick at the very top that one."""
    given, title = layout["margin"], layout["yaxis"]["title"]
    left, overhang = given["l"], 0.0
    if is_visible(layout, "y") and (found := ticks(layout["yaxis"], "y", height)):
        left = max(
            left, _label_width(layout, found) + title["standoff"] + _TITLE_HEIGHT * title["font"]["size"]
        )
        top = found[-1]
        rise = (_LABEL_RISE + _EXPONENT_RISE * bool(top.exponent)) * top.size * layout["font"]["size"]
        overhang = max(rise - (1 - top.place) * height, 0)
    return Margins(*map(round, (left, given["r"], given["t"] + overhang, given["b"])))


def _rule(direction: str, place: float, colour: str) -> Markup:
    if direction == "x":
        return element("line", x1=percent(place), x2=percent(place), y2="100%", stroke=colour)
    return element("line", y1=percent(1 - place), y2=percent(1 - place), x2="100%", stroke=colour)


def _label(direction: str, tick: Tick, font_size: float) -> Markup:
    size = font_size * tick.size
    raised = element("tspan", tick.exponent, dy="-0.6em", font_size=percent(EXPONENT_SIZE))
    text = Markup().join([tick.text, raised if tick.exponent else ""])
    if direction == "x":
        return element(
            "text", text, x=percent(tick.place), y="100%", dy=size + 1, font_size=size, text_anchor="middle"
        )
    return element(
        "text", text, x=-1, y=percent(1 - tick.place), dy="0.35em", font_size=size, text_anchor="end"
    )


def _title(layout: Layout, direction: str, shown: list[Tick]) -> Markup:
    title = layout[f"{direction}axis"]["title"]
    size = title["font"]["size"]
    if direction == "x":
        x, y, turn, away = "50%", "100%", 0, layout["font"]["size"] + title["standoff"] + size
    else:
        x, y, turn, away = "0", "50%", -90, -(_label_width(layout, shown) + title["standoff"] + 0.3 * size)
    text = element(
        "text", plain(title["text"]), y=away, transform=f"rotate({turn})", font_size=size, text_anchor="middle"
    )
    return element("svg", text, x=x, y=y, overflow="visible")


def axis(layout: Layout, direction: str, shown: list[Tick]) -> Markup:
    if not is_visible(layout, direction):
        return Markup()
    settings = layout[f"{direction}axis"]
    rules = [_rule(direction, tick.place, settings["gridcolor"]) for tick in shown]
    zero = -settings["range"][0] / span(settings)
    if settings["type"] == "linear" and 0 <= zero <= 1:
        rules.append(_rule(direction, zero, settings["zerolinecolor"]))
    labels = [_label(direction, tick, layout["font"]["size"]) for tick in shown]
    grid = element("g", *rules, shape_rendering="crispEdges")
    return Markup().join([grid, *labels, _title(layout, direction, shown)])


def caption(layout: Layout) -> Markup:
    """In the area's top right corner, on a patch of paper."""
    size, parts = layout["font"]["size"], []
    for note in layout.get("annotations", []):
        lines = lines_of(note["text"])
        width, height = max(text_width(line, size) for line in lines) + 4, _LINE_HEIGHT * size
        patch = paint("fill", note["bgcolor"])
        parts.append(element("rect", x=-width, width=width, height=height * len(lines) + 2, **patch))
        parts += [
            element(
                "text", line, x=-2, y=size + 1 + row * height, text_anchor="end", fill=note["font"]["color"]
            )
            for row, line in enumerate(lines)
        ]
    return element("svg", *parts, x="100%", overflow="visible") if parts else Markup()
