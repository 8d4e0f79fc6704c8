"""Spelling out what people abbreviate in a table: labels written once, times with words, and times in headings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from lvdash.data.block import Block
from lvdash.data.files.sheet import MAX_ROWS, Cell, Row, too_large
from lvdash.data.groups import is_named_label
from lvdash.data.headings import TIME
from lvdash.data.split_time import unit_of
from lvdash.data.values import text_of
from lvdash.scenario.errors import InputError, quoted

_NUMBERED = re.compile(r"([^\d.]*?)[ _.=]?(\d+(?:\.\d+)?) ?([^\d.]*)")
_WINTER = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")
_DURATION = re.compile(r"(?:(\d+) days?, )?(\d{1,4}):(\d\d)(?::(\d\d))?")
_TURN_OF_CENTURY = 50
"""Two-digit years that drop by more than this have passed 99."""


def _with_column(block: Block, column: int, cells: Sequence[Cell], note: str) -> Block:
    rows = [
        replace(row, cells=[*map(row.at, range(column)), cell, *row.cells[column + 1 :]])
        for row, cell in zip(block.rows, cells, strict=True)
    ]
    return replace(block, rows=rows, notes=[*block.notes, f"In {quoted(block.names[column])}, {note}."])


def _filled_down(block: Block, column: int) -> Block:
    """Merged cells read the same way."""
    cells = block.column(column)
    is_label = (
        block.kinds[column] == "text" or is_named_label(block, column) or unit_of(block, column) == "year"
    )
    # Each of two or more labels has a run of empty cells. A single gap is a slip.
    if not (is_label and cells[0] != "" and max(2, len(cells) // 2) <= cells.count("") <= len(cells) - 2):
        return block
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(filled[-1] if cell == "" else cell)
    return _with_column(block, column, filled, "an empty cell is read as the one above it")


def _matches(pattern: re.Pattern[str], texts: Sequence[str]) -> list[re.Match[str]]:
    """Of all the texts, or else none."""
    found = []
    for text in texts:
        if not (match := pattern.fullmatch(text)):
            return []
        found.append(match)
    return found


def _as_plain_times(block: Block, column: int) -> Block:
    texts = list(map(text_of, block.column(column)))
    winters = _matches(_WINTER, texts)
    if len(set(texts)) > 1 and winters and all((int(m[1]) + 1) % 100 == int(m[2]) % 100 for m in winters):
        return _with_column(
            block, column, [float(m[1]) for m in winters], f"{texts[0]} is read as {winters[0][1]}"
        )
    if not TIME.search(block.folded[column]):
        return block
    if unit_of(block, column) == "year" and all(re.fullmatch(r"\d\d?", text) for text in texts):
        years = list(map(float, texts))
        if any(a - b > _TURN_OF_CENTURY and a > 90 for a, b in pairwise(years)) and max(years) - min(
            years
        ) > len(set(years)):
            full = [year + (1900 if year >= _TURN_OF_CENTURY else 2000) for year in years]
            return _with_column(block, column, full, "two-digit years are taken as 1950 to 2049")
    if block.kinds[column] != "text":
        return block
    alone = not any(
        k != column and (kind == "date" or TIME.search(block.folded[k])) for k, kind in enumerate(block.kinds)
    )
    if alone and (found := _matches(_DURATION, texts)):
        hours = [24 * int(m[1] or 0) + int(m[2]) + int(m[3]) / 60 + int(m[4] or 0) / 3600 for m in found]
        return _with_column(block, column, hours, f"{texts[-1]} is read as {hours[-1]:g} hours")
    found = _matches(_NUMBERED, texts)
    if len({(m[1].casefold(), m[3].casefold().rstrip("s")) for m in found}) == 1:
        return _with_column(
            block, column, [float(m[2]) for m in found], f"{quoted(texts[-1])} is read as {found[-1][2]}"
        )
    return block


def _with_times_from_headings(block: Block) -> Block:
    """A column for each of Day 0, Day 2, ..., or for R's X1990, X1991, ..., becomes a row for each."""
    timed = {}
    for k, heading in enumerate(block.folded):
        match = _NUMBERED.fullmatch(heading)
        word = match and (match[1] + match[3]).strip()
        is_year = match and word in ("x", "y") and 1600 <= float(match[2]) <= 2200
        if match and word and (is_year or (len(word) > 1 and TIME.fullmatch(word))):
            timed[k] = ("year" if is_year else word, float(match[2]))
    if len(timed) < 3 or len({word for word, _ in timed.values()}) > 1 or max(timed) - min(timed) >= len(timed):
        return block
    if len(timed) * len(block.rows) > 10 * MAX_ROWS:
        raise InputError(too_large(2 * MAX_ROWS, 1))
    labels = [k for k in range(len(block.headings)) if k not in timed]
    rows = [
        Row(row.number, [*map(row.at, labels), time, row.at(k)])
        for row in block.rows
        for k, (_, time) in timed.items()
    ]
    headings = [*(block.headings[k] for k in labels), timed[min(timed)][0], "value"]
    note = f"The times were taken from headings such as {quoted(block.names[min(timed)])}."
    return replace(block, headings=headings, rows=rows, notes=[*block.notes, note])


def spelt_out(block: Block) -> Block:
    steps: tuple[Callable[[Block, int], Block], ...] = (_filled_down, _as_plain_times)
    for step in steps:
        for column in range(len(block.headings)):
            if block.kinds[column] != "missing":
                block = step(block, column)
    return _with_times_from_headings(block)
