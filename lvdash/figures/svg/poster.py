"""The three main figures as one SVG document, arranged as on the page."""

from collections.abc import Mapping, Sequence
from textwrap import wrap

from markupsafe import Markup

from lvdash.figures.svg.elements import element
from lvdash.figures.svg.fixed import to_svg
from lvdash.figures.theme import FONT, LIGHT, Figure
from lvdash.figures.view import PHASE_PLANE, TIME_SERIES, VECTOR_FIELD, FigureId

_MARGIN, _HEADING, _LINE = 12, 26, 17
"""In pixels: around each figure, for its title, and for a line of a note."""
_LETTERS_A_LINE = 150
SIZES = {TIME_SERIES: (1012, 280), PHASE_PLANE: (500, 380), VECTOR_FIELD: (500, 380)}


def poster(figures: Mapping[str, Figure], titles: Mapping[FigureId, str], notes: Sequence[str]) -> Markup:
    """The `notes` stand at its foot, so that they travel with the picture."""
    (across, first), (half, second) = SIZES[TIME_SERIES], SIZES[PHASE_PLANE]
    below = 2 * _MARGIN + _HEADING + first
    corners = {
        TIME_SERIES: (_MARGIN, _MARGIN),
        PHASE_PLANE: (_MARGIN, below),
        VECTOR_FIELD: (2 * _MARGIN + half, below),
    }
    parts = [
        element(
            "g",
            element("text", titles[name], y=16, font_size=15, font_weight=700, fill=LIGHT.ink),
            element("g", to_svg(figures[name], SIZES[name]), transform=f"translate(0 {_HEADING})"),
            id=name,
            transform=f"translate({x} {y})",
        )
        for name, (x, y) in corners.items()
    ]
    foot = below + _HEADING + second
    lines = [line for note in notes for line in wrap(note, _LETTERS_A_LINE)]
    parts += [
        element("text", line, x=_MARGIN, y=foot + k * _LINE, font_size=12, fill=LIGHT.muted)
        for k, line in enumerate(lines, 1)
    ]
    width, height = across + 2 * _MARGIN, foot + len(lines) * _LINE + _MARGIN
    return element(
        "svg",
        element("rect", width="100%", height="100%", fill=LIGHT.paper),
        *parts,
        xmlns="http://www.w3.org/2000/svg", width=width, height=height, viewBox=f"0 0 {width} {height}",
        font_family=FONT,
    )  # fmt: skip
