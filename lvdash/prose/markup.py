"""Small pieces of HTML. A plain string is always text; only Markup is markup."""

import html
from collections.abc import Iterable, Sequence

from markupsafe import Markup, escape

COLOURS = 8
"""assets/theme.css has this many species classes."""


def _escaped(text: str) -> str:
    return text if type(text) is Markup else html.escape(text)


def tag(name: str, /, *children: str, **attributes: str) -> Markup:
    """`class_` stands for class."""
    pairs = ""
    for key, value in attributes.items():
        pairs += f' {key.rstrip("_").replace("_", "-")}="{html.escape(value)}"'
    inner = "".join(map(_escaped, children))
    return Markup(
        f"<{name}{pairs}>" if name in ("img", "input", "meta") else f"<{name}{pairs}>{inner}</{name}>"
    )


def join(parts: Iterable[str], separator: str = "") -> Markup:
    return escape(separator).join(parts)


def species_class(index: int) -> str:
    return f"species-{index % COLOURS}"


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    """The first cell of each row heads it. A short row's last cell spans the rest."""
    width = len(header) or 2

    def row(cells: Sequence[str]) -> str:
        first, last = _escaped(cells[0]), _escaped(cells[-1])
        middle = "".join(f"<td>{_escaped(cell)}</td>" for cell in cells[1:-1])
        return (
            f'<tr><th scope="row">{first}</th>{middle}<td colspan="{width - len(cells) + 1}">{last}</td></tr>'
        )

    headings = "".join(f'<th scope="col">{_escaped(cell)}</th>' if cell else "<td></td>" for cell in header)
    head, body = f"<thead><tr>{headings}</tr></thead>" if header else "", "".join(map(row, rows))
    whole = Markup(f"<table><caption>{_escaped(caption)}</caption>{head}<tbody>{body}</tbody></table>")
    return tag("div", whole, class_="table", tabindex="0", role="group", aria_label=caption)


def paragraphs(texts: Iterable[str], class_: str = "") -> Markup:
    return join(tag("p", text, class_=class_) for text in texts)
