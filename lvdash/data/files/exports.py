"""NetLogo's exports, cut down to plain tables. Cells keep their places, so that a message can name them."""

from dataclasses import replace
from itertools import takewhile

from lvdash.data.files.sheet import Cell, Row, Sheet

_PEN = ["x", "y", "color", "pen down?"]


def _plot(sheet: Sheet, at: int, count: int) -> Sheet:
    """The rows from a line of pens' headings to the next title."""

    def without_styles(row: Row) -> Row:
        return replace(row, cells=[cell if k % len(_PEN) < 2 else "" for k, cell in enumerate(row.cells)])

    rows = sheet.rows
    pens = replace(rows[at - 1], cells=[str(cell).strip('"') for cell in rows[at - 1].cells])
    points = takewhile(lambda row: len(row.cells) >= len(_PEN), rows[at + 1 :])
    titles = [rows[k - 1].at(0) for k in range(1, at) if rows[k].at(0) == "x min"]
    name = str(titles[-1]).strip('"') if titles else f"plot {count}"
    kept = [
        row
        for row in (pens, *map(without_styles, [rows[at], *points]))
        if any(cell != "" for cell in row.cells)
    ]
    return replace(sheet, name=name, rows=kept)


def _stacked_runs(sheet: Sheet, runs: int, at: int) -> Sheet:
    """BehaviorSpace's spreadsheet has its runs side by side, under their settings."""
    rows = sheet.rows
    settings = [rows[runs], *takewhile(lambda row: not str(row.at(0)).startswith("["), rows[runs + 1 : at])]
    numbers = rows[runs].cells
    starts = [k for k in range(1, len(numbers)) if numbers[k] not in ("", numbers[k - 1])]
    width = (starts[1] if len(starts) > 1 else len(rows[at].cells)) - 1
    reporters = rows[at].cells[1 : 1 + width]
    counted = "[step]" not in reporters
    stacked = [replace(rows[at], cells=[*(row.at(0) for row in settings), *["[step]"] * counted, *reporters])]
    for start in starts:
        for step, row in enumerate(rows[at + 1 :]):
            if any(values := row.cells[start : start + width]):
                own: list[Cell] = [*(setting.at(start) for setting in settings), *[str(step)] * counted]
                stacked.append(Row(rows[at].number + len(stacked), own + values))
    note = "The runs were put below one another, and lines are counted that way."
    return replace(sheet, rows=stacked, notes=[*sheet.notes, note])


def plain_tables(sheet: Sheet) -> list[Sheet]:
    """One for each plot. Any other file comes back as it is."""
    rows = sheet.rows
    if plots := [k for k, row in enumerate(rows) if k and row.cells[: len(_PEN)] == _PEN]:
        return [_plot(sheet, at, count) for count, at in enumerate(plots, 1)]
    labels = [row.at(0) for row in rows[:200]]
    if "[run number]" not in labels:
        return [sheet]
    runs = labels.index("[run number]")
    if "[all run data]" in labels[runs:] and not sheet.problem:
        return [_stacked_runs(sheet, runs, labels.index("[all run data]", runs))]
    return [replace(sheet, rows=rows[runs:])]
