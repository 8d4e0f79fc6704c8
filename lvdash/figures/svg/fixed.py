"""A figure as an SVG document of a given size."""

from itertools import accumulate

from markupsafe import Markup

from lvdash.figures.svg import frame
from lvdash.figures.svg.elements import element
from lvdash.figures.svg.legend import KEY_WIDTH, PADDING, Legend, legend_of
from lvdash.figures.svg.scale import Size
from lvdash.figures.svg.ticks import ticks
from lvdash.figures.svg.traces import traces
from lvdash.figures.theme import Figure


def _legend(legend: Legend, left: float, room: float) -> tuple[Markup, float]:
    """With its height."""
    if not legend.entries:
        return Markup(), 0
    if legend.width <= room:
        starts = accumulate((entry.width for entry in legend.entries[:-1]), initial=0.0)
        cells = [(start, 0) for start in starts]
    else:
        columns = max(int(room // legend.column_width), 1)
        cells = [(k % columns * legend.column_width, k // columns) for k in range(len(legend.entries))]
    drawn = [
        element(
            "g",
            entry.key,
            element("text", entry.name, x=KEY_WIDTH / 2, dy="0.35em"),
            transform=f"translate({left + x + KEY_WIDTH / 2:.1f} {PADDING + (row + 0.5) * legend.row_height:.1f})",
        )
        for entry, (x, row) in zip(legend.entries, cells, strict=True)
    ]
    return Markup().join(drawn), (cells[-1][1] + 1) * legend.row_height + 2 * PADDING


def _labelled(figure: Figure, size: Size) -> Markup:
    layout, (width, height) = figure["layout"], size
    entries = legend_of(figure)
    margins = frame.margins(layout, entries.height_beneath(layout, height))
    across = max(width - margins.left - margins.right, 1)
    legend, legend_height = _legend(entries, margins.left, across)
    top = margins.top + legend_height
    up = max(height - top - margins.bottom, 1)
    return legend + element(
        "svg",
        frame.axis(layout, "x", ticks(layout["xaxis"], "x", across)),
        frame.axis(layout, "y", ticks(layout["yaxis"], "y", up)),
        traces(figure, (across, up)),
        frame.caption(layout),
        x=margins.left, y=top, width=across, height=up, overflow="visible",
    )  # fmt: skip


def to_svg(figure: Figure, size: Size, labelled: bool = True) -> Markup:
    """Unless `labelled`, the traces fill it all: no axes, legend or caption. Raises ValueError for a heatmap."""
    layout, (width, height) = figure["layout"], size
    return element(
        "svg",
        element("rect", width="100%", height="100%", fill=layout["paper_bgcolor"]),
        _labelled(figure, size) if labelled else traces(figure, size),
        xmlns="http://www.w3.org/2000/svg", width=width, height=height, viewBox=f"0 0 {width:g} {height:g}",
        font_family=layout["font"]["family"], font_size=layout["font"]["size"], fill=layout["font"]["color"],
    )  # fmt: skip
