"""A block of cells from a spreadsheet, laid into a community's r and A."""

import re
from collections.abc import Mapping
from typing import Any

from lvdash.scenario import limits
from lvdash.scenario.errors import InputError
from lvdash.scenario.numbers import read_number
from lvdash.scenario.species import with_species

_NUMERIC = re.compile(r"[-+−]?[0-9.,]+(?:[eE][-+]?[0-9]+)?(?:/[0-9.]+)?")


def _cells(text: str) -> list[list[str]]:
    if len(text) > limits.MAX_SCENARIO_BYTES:
        raise InputError("The pasted text is too large.")
    lines = [line for line in text.splitlines() if line.strip()]
    if len(lines) > limits.MAX_LIST or sum(map(text.count, "\t;, ")) > limits.MAX_VALUES:
        raise InputError(f"The pasted text has far more cells than {limits.MAX_COMMUNITY} species need.")
    separator = next((mark for mark in "\t;" if mark in text), None)
    if not separator and ("." in text or ", " in text or any(word.count(",") > 1 for word in text.split())):
        separator = "," if "," in text else None
    return [[cell.strip() for cell in line.split(separator)] for line in lines]


def _is_name(cell: str) -> bool:
    return bool(cell) and not _NUMERIC.fullmatch(cell)


def pasted(fields: Mapping[str, Any], text: str, row: int, column: int) -> dict[str, Any]:
    """Column -1 is r. The community grows to hold the block; a header row or column gives the names.

    A whole square matrix pasted at the first entry replaces the old one, and so may shrink the community.
    """
    cells = _cells(text)
    header = (
        cells.pop(0)
        if len(cells) > 1
        and sum(map(_is_name, cells[0])) >= max(1, len(cells[0]) - 1)
        and _is_name(cells[0][-1])
        else []
    )
    names = [line.pop(0) for line in cells] if cells and all(_is_name(line[0]) for line in cells) else []
    width = len(cells[0]) if cells else 0
    if not width:
        raise InputError("The pasted text holds no numbers.")
    for k, line in enumerate(cells):
        if len(line) != width:
            raise InputError(f"Row {k + 1} of the paste has {len(line)} numbers, but row 1 has {width}.")
    if row == column == 0 and width == len(cells) + 1 and header[-width:][:1] == ["r"]:
        column = -1
    size = max(row + len(cells), column + width)
    if size > limits.MAX_COMMUNITY:
        raise InputError(f"The paste needs {size} species, and at most {limits.MAX_COMMUNITY} fit.")
    old = len(fields["initial"])
    whole = row == 0 and column <= 0 and len(cells) == column + width > 1
    result = with_species(fields, [i if i < old else None for i in range(size if whole else max(size, old))])

    r, matrix = result["parameters"]["r"], result["parameters"]["A"]
    for k, line in enumerate(cells):
        for m, cell in enumerate(line):
            value = read_number(cell, f"Row {k + 1}, column {m + 1} of the paste")
            if column + m < 0:
                r[row + k] = value
            else:
                matrix[row + k][column + m] = value
    names = names or (header[-len(cells) :] if whole else [])
    result["species"][row : row + len(names)] = names
    return result
