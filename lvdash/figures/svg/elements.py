"""Elements and their text. A plain string is always text; only Markup is markup."""

import html
import re
import unicodedata

from markupsafe import Markup, escape

Attributes = dict[str, str | float | None]

_WIDTHS = {
    letter: width
    for width, letters in {
        0.22: "ijl'", 0.28: " ftI.,:;/!", 0.33: "r()-", 0.5: "cksvxyzJ", 0.61: "FTZ", 0.67: "ABEKPSVXY&",
        0.72: "wCDHNRU", 0.78: "GOQ", 0.83: "mM", 0.9: "W%",
    }.items()
    for letter in letters
}  # fmt: skip
"""In ems, as in Arial. The other system fonts come close."""
_USUAL_WIDTH = 0.556


def element(name: str, /, *children: str, **attributes: str | float | None) -> Markup:
    """`stroke_width` stands for stroke-width and `class_` for class. None leaves an attribute out."""
    pairs = ""
    for key, value in attributes.items():
        if value is not None:
            text = html.escape(value) if isinstance(value, str) else f"{value:.5g}"
            pairs += f' {key.rstrip("_").replace("_", "-")}="{text}"'
    return Markup(f"<{name}{pairs}>{''.join(map(escape, children))}</{name}>")


def paint(part: str, colour: str) -> Attributes:
    """For `fill` or `stroke`. Drawing programs read no rgba(), so its opacity is given apart."""
    if not (match := re.fullmatch(r"rgba\((\d+), (\d+), (\d+), ([\d.]+)\)", colour)):
        return {part: colour}
    return {part: "#" + bytes(map(int, match.groups()[:3])).hex(), f"{part}_opacity": match[4]}


def lines_of(label: str) -> list[str]:
    """The text that Plotly shows for a label. A visitor's own "<br>" is escaped, and so breaks no line."""
    return [html.unescape(line) for line in label.split("<br>")]


def plain(label: str) -> str:
    return " ".join(lines_of(label))


def text_width(text: str, font_size: float) -> float:
    """An estimate in pixels: there is no font here to measure with."""
    return font_size * sum(
        1.0 if unicodedata.east_asian_width(letter) in "WF" else _WIDTHS.get(letter, _USUAL_WIDTH)
        for letter in text
    )
