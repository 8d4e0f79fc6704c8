"""Which rows head a table, and what lies above them."""

import re
from dataclasses import replace
from itertools import takewhile

from lvdash.data.files.sheet import Row, Sheet
from lvdash.data.headings import TIME, folded
from lvdash.data.values import kind_of, text_of

_MOST_SETTINGS = 80
"""Rows above a series' header."""
_SETTINGS_UNDER_A_TIME = 3
"""Under a heading such as “Time step”, this many rows can be settings. More are a series of their own."""


def count_of(row: Row, *kinds: str) -> int:
    return sum(kind_of(cell) in kinds for cell in row.cells if cell != "")


def holds_data(row: Row) -> bool:
    values = count_of(row, "number", "date")
    return not row.comment and (
        values >= 2 or (values == 1 and (not count_of(row, "text") or bool(count_of(row, "missing"))))
    )


def plain_header(sheet: Sheet, above: list[Row], body: list[Row]) -> Row | None:
    """Of the few rows above the data, the one that names most columns distinctly. Units rows name fewer."""
    used = {k for row in body[:50] for k, cell in enumerate(row.cells) if kind_of(cell) in ("number", "date")}
    width = max(len(row.cells) for row in body[:50])

    def aligned(row: Row) -> Row:
        # R leaves out the heading of its row names.
        numbered = all(str(line.at(0)) == str(k) for k, line in enumerate(body[:5], 1))
        return (
            replace(row, cells=["", *row.cells])
            if sheet.separator and numbered and len(row.cells) == width - 1 >= 2
            else row
        )

    def merit(row: Row) -> int:
        if (sheet.separator == " " or row.comment) and len(row.cells) != width:
            return 0
        return len(
            {
                text
                for k in used
                if (text := text_of(row.at(k))) and not re.fullmatch(r"[(\[].*[)\]]|[-=_:]+", text)
            }
        )

    candidates = [aligned(row) for row in above[-3:]]
    # Among equals: the upper of two plain rows, before the lower of two comments.
    ranked = [row for row in candidates if not row.comment] + [row for row in candidates[::-1] if row.comment]
    best = max(ranked, key=merit, default=None)
    if not best or not merit(best):
        return None
    return (
        best
        if merit(best) >= min(2, len(used) - 1) or (best.at(0) == "" and len(best.cells) == width)
        else None
    )


def grouped_header(above: list[Row]) -> Row | None:
    """From a row of series' names over one such as X, Y, X, Y, as WebPlotDigitizer and NetLogo write them."""
    if len(above) < 2:
        return None
    names, lower = above[-2], [text_of(cell) for cell in above[-1].cells]
    starts = [k for k, cell in enumerate(names.cells) if cell != ""]
    shared = starts[0] if starts else 0  # columns that all groups share, such as the time
    width = (starts[1] if len(starts) > 1 else len(lower)) - shared
    first = lower[shared : shared + width]
    is_xy = [text.casefold() for text in first[:2]] == ["x", "y"]
    groups = list(
        takewhile(
            lambda k: k in starts and lower[k : k + width] == first, range(shared, len(lower), max(width, 1))
        )
    )
    if width < 2 or len(groups) < (1 if is_xy else 2):
        return None
    timed = [k for k, text in enumerate(first) if TIME.search(folded(text)) or (is_xy and k == 0)]
    single = sum(map(bool, first)) == 2 and len(timed) == 1

    def heading(k: int, text: str) -> str:
        if not shared <= k < shared + width * len(groups):
            return text_of(names.at(k)) or text
        name = text_of(names.at(k - (k - shared) % width))
        if (k - shared) % width in timed:
            return f"{name[:48]} {'time' if is_xy else text}"
        return text and (name if single else f"{name} {text}")

    return replace(above[-1], cells=[heading(k, text) for k, text in enumerate(lower)])


def below_settings(content: list[Row]) -> list[Row]:
    """A worksheet can have a small table of parameters above its series."""
    headers = [
        k
        for k, row in enumerate(content[:_MOST_SETTINGS])
        if count_of(row, "text") > 1 and not count_of(row, "number", "date")
    ]
    timed = [
        k
        for k in headers
        if any(TIME.search(folded(text_of(cell))) and len(text_of(cell)) < 30 for cell in content[k].cells)
    ]
    if not timed or not (settings := sum(map(holds_data, content[: timed[-1]]))):
        return content
    earlier = [k for k in timed[:-1] if any(map(holds_data, content[k : timed[-1]]))]
    repeated = any(content[k].cells == content[timed[-1]].cells for k in earlier)
    series = sum(map(holds_data, content[timed[-1] : timed[-1] + _MOST_SETTINGS]))
    is_minor = settings <= _SETTINGS_UNDER_A_TIME < series if earlier else series > 2
    return content[timed[-1] :] if is_minor and not repeated else content
