"""What a cell holds: a number in any usual spelling, a date, a mark for missing, or text."""

import math
import re
from calendar import isleap
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta

from lvdash.data.files.sheet import Cell

_MISSING = re.compile(
    r"|#?n/?a(?: yet)?|n\.[ad]\.|nan|null|none|nd|missing|[-–—.?]|--+|<na>|\\n", re.IGNORECASE
)
_NUMBER = re.compile(
    r"([-+]?)([0-9]+|[1-9][0-9]{0,2}(?:([.,' ’])[0-9]{3})(?:\3[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}|)"
    r"(?:(?!\3)([.,])([0-9]+)|\.)?(?:[eE]([-+]?[0-9]{1,3}))? ?%?"
)
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3} ?%?")
MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_CLOCK = r"(?:[ T]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?(?: ?([ap]m))?(?:z|[-+]00:?00)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})(?:-(\d\d)|([-/.])(\d{1,2})\3(\d{1,2}))" + _CLOCK, re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)" + _CLOCK, re.IGNORECASE)
_NAMED = re.compile(
    rf"(?:(\d{{1,2}})[-. ]+)?({'|'.join(MONTHS)})[a-z]*\.?[- ]+(?:(\d{{1,2}}),? +)?(\d{{4}}|\d\d)" + _CLOCK,
    re.IGNORECASE,
)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    match = _NUMBER.fullmatch(cell)
    return bool(match and (match[2] or match[5]))


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    return any(pattern.fullmatch(cell) for pattern in (_YEAR_FIRST, _YEAR_LAST, _NAMED))


def kind_of(cell: Cell) -> str:
    """number, missing, date or text."""
    return (
        "number" if is_number(cell) else "missing" if is_missing(cell) else "date" if is_date(cell) else "text"
    )


def doubtful_mark(cell: Cell) -> str:
    """The point or comma of a number such as 1,234, which reads two ways; otherwise nothing."""
    match = isinstance(cell, str) and _EITHER.fullmatch(cell)
    return match[1] if match else ""


def decimal_evidence(cells: Iterable[Cell]) -> Counter[str]:
    """How many cells show beyond doubt that the point, or the comma, is the decimal mark."""
    votes: Counter[str] = Counter()
    for cell in cells:
        match = (
            isinstance(cell, str) and not cell.isdigit() and not doubtful_mark(cell) and _NUMBER.fullmatch(cell)
        )
        if match and (mark := match[4] or {".": ",", ",": "."}.get(match[3])):
            votes[mark] += 1
    return votes


def to_number(cell: Cell, decimal: str) -> float:
    """`decimal` settles a doubtful mark. NaN if the cell is no finite number."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) else math.nan
    if mark := doubtful_mark(cell):
        return float(cell.rstrip(" %").replace(mark, "." if mark == decimal else ""))
    match = _NUMBER.fullmatch(cell)
    if not match or not (match[2] or match[5]):
        return math.nan
    value = float(f"{match[1]}{re.sub('[^0-9]', '', match[2]) or 0}.{match[5] or 0}e{match[6] or 0}")
    return value if math.isfinite(value) else math.nan


def day_and_month(cell: Cell) -> tuple[int, int] | None:
    """The first two numbers of a date such as 01/02/2024, in their written order."""
    match = isinstance(cell, str) and _YEAR_LAST.fullmatch(cell)
    return (int(match[1]), int(match[3])) if match else None


def has_short_year(cell: Cell) -> bool:
    match = isinstance(cell, str) and (_YEAR_LAST.fullmatch(cell) or _NAMED.fullmatch(cell))
    return bool(match and len(match[4]) == 2)


def _moment(text: str, day_first: bool) -> datetime:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = match[1], int(match[2] or match[4]), int(match[5] or 1)
    elif match := _YEAR_LAST.fullmatch(text):
        year, (day, month) = match[4], (int(match[1]), int(match[3]))[:: 1 if day_first else -1]
    elif match := _NAMED.fullmatch(text):
        year, month, day = match[4], MONTHS.index(match[2].lower()) + 1, int(match[1] or match[3] or 1)
    else:
        raise ValueError(text)
    *clock, half = match.groups()[-4:]
    hour, minute, second = (int(part or 0) for part in clock)
    hour = hour % 12 + 12 * (half.lower() == "pm") if half else hour
    century = 0 if len(year) == 4 else 1900 if int(year) >= 50 else 2000
    return datetime(century + int(year), month, day, hour, minute, second)


def to_year(cell: Cell, day_first: bool) -> float:
    """A date as a year with a fraction. NaN if there is no such date."""
    try:
        moment = cell if isinstance(cell, datetime) else _moment(str(cell), day_first)
    except ValueError:
        return math.nan
    return moment.year + (moment - datetime(moment.year, 1, 1)).total_seconds() / (
        86400 * (365 + isleap(moment.year))
    )


def rough_time(cell: Cell) -> float:
    """A number or a date, as far as it can be told without the rest of its column. Otherwise NaN."""
    return to_year(cell, True) if is_date(cell) else to_number(cell, ".")


SERIAL_DAYS = (10_000, 80_000)
"""Spreadsheets count days from 1900, so these are 1927 and 2119. Smaller numbers may be years, or days of a study."""


def year_of_serial(days: float) -> float:
    return to_year(datetime(1899, 12, 30) + timedelta(days), True)


def text_of(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)
