"""Small pieces of HTML. A plain string is always text; only Markup is markup."""

import html
from collections.abc import Iterable, Sequence

from markupsafe import Markup, escape

COLOURS = 8
"""assets/theme.css has this many species classes."""


def tag(name: str, /, *children: str, **attributes: str) -> Markup:
    """`class_` stands for class."""
    pairs = ""
    for key, value in attributes.items():
        pairs += f' {key.rstrip("_").replace("_", "-")}="{html.escape(value)}"'
    inner = "".join([child if type(child) is Markup else html.escape(child) for child in children])
    return Markup(f"<{name}{pairs}>" if name in ("input", "meta") else f"<{name}{pairs}>{inner}</{name}>")


def join(parts: Iterable[str], separator: str = "") -> Markup:
    return escape(separator).join(parts)


def species_class(index: int) -> str:
    return f"species-{index % COLOURS}"


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    """The first cell of each row heads it. A short row's last cell spans the rest."""
    width = len(header) or 2

    def row(cells: Sequence[str]) -> Markup:
        rest = [tag("td", cell) for cell in cells[1:-1]]
        last = tag("td", cells[-1], colspan=str(width - len(cells) + 1))
        return tag("tr", tag("th", cells[0], scope="row"), *rest, last)

    head = tag("tr", *(tag("th", cell, scope="col") if cell else tag("td") for cell in header))
    parts = [tag("caption", caption), tag("thead", head) if header else "", tag("tbody", *map(row, rows))]
    return tag("div", tag("table", *parts), class_="table", tabindex="0", role="group", aria_label=caption)


def paragraphs(texts: Iterable[str], class_: str = "") -> Markup:
    return join(tag("p", text, class_=class_) for text in texts)
