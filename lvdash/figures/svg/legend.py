"""The legend's entries, and Plotly's measures for laying them out in rows."""

from dataclasses import dataclass

from markupsafe import Markup

from lvdash.figures.svg.elements import element, paint, plain, text_width
from lvdash.figures.svg.scale import Layout
from lvdash.figures.svg.traces import stroke, symbol
from lvdash.figures.theme import Figure, Trace

PADDING = 5
"""Pixels above and below the rows, and between two entries."""
KEY_WIDTH = 40
_USUAL_RANK = 1000
_THICKEST_LINE = 5


@dataclass(frozen=True)
class Entry:
    key: Markup
    """A sample of the trace, around the origin."""
    name: str
    width: float


@dataclass(frozen=True)
class Legend:
    entries: list[Entry]
    row_height: float

    @property
    def width(self) -> float:
        """In one row. With less room, the entries stand in columns."""
        return sum(entry.width for entry in self.entries)

    @property
    def column_width(self) -> float:
        return max(entry.width for entry in self.entries)

    def height_beneath(self, layout: Layout, height: float) -> float:
        """Roughly the plotting area's, in a figure of this height: as if the legend took one row."""
        own = self.row_height + 2 * PADDING if self.entries else 0
        return float(max(height - own - layout["margin"]["t"] - layout["margin"]["b"], 1))


def _key(trace: Trace) -> Markup:
    parts = []
    if trace.get("fill"):
        parts.append(element("path", d="M-15 -3h30v6h-30z", **paint("fill", trace["fillcolor"])))
    if "lines" in trace["mode"]:
        line = trace["line"] | {"width": min(trace["line"]["width"], _THICKEST_LINE)}
        parts.append(element("path", d=f"M-15 {-3 if trace.get('fill') else 0}h30", **stroke(line)))
    if "markers" in trace["mode"]:
        parts.append(symbol(trace["marker"]))
    return element("g", *parts, opacity=trace.get("opacity"))


def legend_of(figure: Figure) -> Legend:
    size = figure["layout"]["font"]["size"]
    listed = [trace for trace in figure["data"] if trace.get("showlegend", True) and "name" in trace]
    listed.sort(key=lambda trace: trace.get("legendrank", _USUAL_RANK))
    entries = [
        Entry(_key(trace), plain(trace["name"]), KEY_WIDTH + text_width(plain(trace["name"]), size) + PADDING)
        for trace in listed
    ]
    return Legend(entries, max(1.3 * size, 16) + 3)
