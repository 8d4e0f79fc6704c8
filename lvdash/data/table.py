"""From a file to a clean table: which sheet, which column is time, and whether the table is long or wide."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lvdash.data.block import Block, find_block, text_of
from lvdash.data.columns import ColumnReader
from lvdash.data.sheet import MAX_COLUMNS, MAX_FILE_BYTES, QuestionError, Sheet
from lvdash.data.text import read_text
from lvdash.data.values import is_missing, to_number
from lvdash.data.workbook import is_workbook, read_workbook
from lvdash.models.types import Array
from lvdash.scenario.errors import InputError, quoted, unknown

ROW_ORDER = "(row order)"
_TIME = re.compile(
    r"(^|[^a-z])(t|time|timestamp|date|datetime|year|yr|month|week|day|hour|hr|minute|generation|gen|step|"
    r"jahr|datum|zeit|tag|ann[eé]e|temps|jour|a[nñ]o|anno|fecha|tiempo|rok|год|年)s?($|[^a-z])"
)
_COUNTER = re.compile(r"|#|x|n[or]\.?|id|idx|index|obs|row ?(names?|number|num|no)?|unnamed: ?0|\.\.\.1")
_LABEL = re.compile(r"species|sp|spp|taxon|taxa|variable|name|series|population|animal|organism|art|esp[eè]ce")
_VALUE = re.compile(r"value|count|abundance|density|number|individuals|n|population")


@dataclass(frozen=True)
class Choices:
    """What the user has said. Empty means: tell from the file."""

    sheet: str = ""
    time: str = ""
    decimal: str = ""
    dates: str = ""
    encoding: str = ""


@dataclass(frozen=True)
class Table:
    time_name: str
    times: Array
    """Ascending; repeats are kept."""
    names: list[str]
    values: Array
    """Shape (len(times), len(names)); NaN where missing."""
    notes: list[str]
    negatives: Mapping[str, str] = field(default_factory=dict)
    """The first negative cell, in words, of each series that has one."""

    @property
    def negative(self) -> str:
        return next(iter(self.negatives.values()), "")

    def with_signed(self, names: Collection[str]) -> "Table":
        """Without complaints about these series, which are no populations."""
        negatives = {name: cell for name, cell in self.negatives.items() if name not in names}
        dropped = [_negative_note(cell) for name, cell in self.negatives.items() if name in names]
        return replace(self, notes=[note for note in self.notes if note not in dropped], negatives=negatives)


def _negative_note(cell: str) -> str:
    return f"{cell}, which no population can be."


def find_name(wanted: str, names: Sequence[str], kind: str, path: str) -> int:
    """By its name, in any case; by a part that only one name has; or by its number."""
    folded = [name.casefold() for name in names]
    wanted = " ".join(wanted.split())
    for matches in (
        [k for k, name in enumerate(names) if name == wanted],
        [k for k, name in enumerate(folded) if name == wanted.casefold()],
        [int(wanted) - 1] if wanted.isdecimal() and len(wanted) < 5 and 0 < int(wanted) <= len(names) else [],
        [k for k, name in enumerate(folded) if len(wanted) > 2 and wanted.casefold() in name],
    ):
        if len(matches) == 1:
            return matches[0]
    raise unknown(kind, wanted, names, path)


def read_sheets(content: bytes, encoding: str = "") -> list[Sheet]:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than {MAX_FILE_BYTES // 10**6} MB, the limit.")
    if not content.strip():
        raise InputError("The file is empty.")
    return read_workbook(content) if is_workbook(content) else [read_text(content, encoding)]


def choose_block(sheets: list[Sheet], choice: str, wanted: Sequence[str] = ()) -> Block:
    """Unless told, the first sheet with a table that has the wanted columns, or a named time."""
    if choice:
        return find_block(sheets[find_name(choice, [sheet.name for sheet in sheets], "sheet", "sheet")])
    blocks, first_error = [], None
    for sheet in sheets:
        try:
            blocks.append(find_block(sheet))
        except InputError as error:
            first_error = error if sheet.problem or not first_error else first_error
            continue
        folded = [name.casefold() for name in blocks[-1].names]
        if all(name.casefold() in folded for name in wanted if name) and any(map(_TIME.search, folded)):
            return blocks[-1]
    if not blocks:
        raise first_error or InputError("The workbook has no sheets.")
    return blocks[0]


class Reading:
    """A block with its time column settled. `offered` are the series that it holds."""

    def __init__(self, block: Block, choices: Choices) -> None:
        self.block, self.reader = block, ColumnReader(block, choices.decimal, choices.dates)
        self.notes = list(block.notes)
        self._folded = [heading.casefold() for heading in block.headings]
        self._numeric = [k for k, kind in enumerate(block.kinds) if kind == "number"]
        self._clocks = [
            k for k, kind in enumerate(block.kinds)
            if kind == "date" or (kind == "number" and _TIME.search(self._folded[k]) and not re.search(r"(per|/) ?\w+\)?$", self._folded[k]))
        ]  # fmt: skip
        if choices.time.casefold() in (ROW_ORDER, "row") and "row" not in self._folded:
            self.time = None
        else:
            self.time = (
                find_name(choices.time, block.names, "column", "time") if choices.time else self._guess_time()
            )

    def _rough(self, index: int) -> Array:
        return np.array([to_number(cell, ".") for cell in self.block.column(index)])

    def _counts_rows(self, index: int) -> bool:
        if not _COUNTER.fullmatch(self._folded[index]) or (
            index != min(self._numeric) and len(self._folded[index]) < 3
        ):
            return False
        numbers = np.sort(self._rough(index))
        return bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())

    def _guess_time(self) -> int:
        block = self.block
        if self._clocks:
            distinct = {k: len(set(block.column(k))) for k in self._clocks}
            best = max(self._clocks, key=lambda k: (distinct[k], block.kinds[k] == "number"))
            if len({tuple(row.at(k) for k in self._clocks) for row in block.rows}) > 1.5 * distinct[best]:
                names = " and ".join(quoted(block.names[k]) for k in self._clocks)
                raise QuestionError(
                    f"Time seems to be split over {names}. Choose one, or join them into a date.", "time"
                )
            return best
        for k in self._numeric[:2]:
            numbers = self._rough(k)
            years = bool(((numbers >= 1600) & (numbers <= 2200)).all())
            ordered = bool((np.diff(numbers) >= 0).all() or (np.diff(numbers) < 0).all())
            if self._counts_rows(k) and len(self._numeric) > 2:
                following = self._rough(self._numeric[1])
                steps = np.diff(following)
                if ((following >= 1600) & (following <= 2200)).all() or (
                    len(steps) > 2 and steps[0] > 0 and np.allclose(steps, steps[0], 1e-3)
                ):
                    continue
            if years or ordered or not any(block.headings):
                self.notes.append(
                    f"No column is named like a time, so {quoted(block.names[k])} is taken for it."
                )
                return k
            break
        raise QuestionError(
            f"Which column is time? None is named like one. If the rows are evenly spaced, choose “{ROW_ORDER}”.",
            "time",
        )

    @cached_property
    def _series(self) -> list[int]:
        block, time = self.block, self.time
        # Once time is settled, another column that merely has a time word in its name may be a species.
        twins = [
            k
            for k in self._clocks
            if k == time
            or block.kinds[k] == "date"
            or _TIME.fullmatch(re.sub(r" ?(number|no\.?)$", "", self._folded[k]))
        ]
        return [
            k for k, kind in enumerate(block.kinds)
            if k != time and k not in twins and ((kind == "number" and not self._counts_rows(k)) or (kind == "missing" and block.headings[k]))
        ]  # fmt: skip

    @cached_property
    def _long(self) -> tuple[int, int] | None:
        """(the column of species' names, the column of their numbers), if the table is long."""
        block = self.block
        named = [
            k for k, name in enumerate(self._folded) if _LABEL.fullmatch(name) and block.kinds[k] == "text"
        ]
        named += [k for k in self._series if self._folded[k] == "species"]
        for label in dict.fromkeys([*named, *(k for k, kind in enumerate(block.kinds) if kind == "text")]):
            numbers, cells = [k for k in self._series if k != label], block.column(label)
            groups = Counter(cells)
            if not 1 < len(groups) <= min(len(cells) / 1.5, MAX_COLUMNS) or not numbers:
                continue
            shared = self.time is not None and len(set(block.column(self.time))) < 0.8 * len(cells)
            if label in named or (shared and len(numbers) == 1 and "" not in groups):
                value = (
                    numbers if len(numbers) == 1 else [k for k in numbers if _VALUE.fullmatch(self._folded[k])]
                )
                if len(value) != 1:
                    raise InputError(
                        f"The table has a row for each {quoted(block.names[label])}, but several columns of numbers. Keep one, or call it “value”."
                    )
                return label, value[0]
        return None

    @property
    def offered(self) -> list[str]:
        if self._long:
            return list(dict.fromkeys(text_of(cell) for cell in self.block.column(self._long[0]) if cell != ""))
        return [self.block.names[k] for k in self._series]

    def table(self, wanted: Sequence[str] | None = None) -> Table:
        block, reader, offered = self.block, self.reader, self.offered
        if not offered:
            raise InputError("Besides the time there is no column of numbers.")
        choosable = offered if self._long else block.names
        names = (
            offered
            if wanted is None
            else [choosable[find_name(name, choosable, "column", "columns")] for name in wanted]
        )
        times = np.arange(len(block.rows), dtype=float) if self.time is None else reader.times(self.time)
        used = list(self._long) if self._long else [block.names.index(name) for name in names]
        values = np.column_stack([reader.numbers(k) for k in used[bool(self._long) :]])
        negatives: dict[str, str] = {}
        for i, k in np.argwhere(values < 0).tolist():
            name = text_of(block.rows[i].at(used[0])) if self._long else names[k]
            if name in names and name not in negatives:
                negatives[name] = reader.about(block.rows[i], used[k + bool(self._long)])
        notes = [*self.notes, *reader.notes, *map(_negative_note, list(negatives.values())[:1])]
        if self._long:
            times, values = self._widened(times, values[:, 0], names)
            notes.append(
                f"The table is long: {quoted(block.names[used[0]])} names the species and {quoted(block.names[used[1]])} counts them."
            )
        elif (np.diff(times) < 0).any():
            notes.append("The rows were put in order of time.")
        unused = [
            name
            for k, name in enumerate(block.names)
            if k not in (*used, self.time) and block.kinds[k] != "missing"
        ]
        if unused and (wanted is None or self._long):
            notes.append(f"Columns left out: {', '.join(map(quoted, unused[:8]))}{', …' * (len(unused) > 8)}.")
        if repeats := len(times) - len(np.unique(times)):
            notes.append(f"Rows that repeat an earlier time: {repeats}. All are kept.")
        if gaps := int(np.isnan(values).sum()):
            notes.append(f"Missing values: {gaps}.")
        order = np.argsort(times, kind="stable")
        time_name = "row" if self.time is None else block.names[self.time]
        return Table(time_name, times[order], list(names), values[order], list(dict.fromkeys(notes)), negatives)

    def _widened(self, times: Array, numbers: Array, names: Sequence[str]) -> tuple[Array, Array]:
        """A second count of one species at one time gets a second row."""
        assert self._long
        rows: dict[tuple[float, int], list[float]] = {}
        seen: Counter[tuple[float, str]] = Counter()
        for row, time, number in zip(self.block.rows, times.tolist(), numbers.tolist(), strict=True):
            label = text_of(row.at(self._long[0]))
            if is_missing(label):
                raise InputError(
                    f"{self.block.sheet.place(row, self._long[0])} names no species. Fill it in, or delete the row."
                )
            if label in names:
                cells = rows.setdefault((time, seen[time, label]), [np.nan] * len(names))
                for k, name in enumerate(names):
                    cells[k] = number if name == label else cells[k]
                seen[time, label] += 1
        return np.array([time for time, _ in rows]), np.array(list(rows.values()))


def open_table(content: bytes, choices: Choices, wanted: Sequence[str] = ()) -> Reading:
    sheets = read_sheets(content, choices.encoding)
    reading = Reading(choose_block(sheets, choices.sheet, wanted), choices)
    if len(sheets) > 1 and not choices.sheet:
        reading.notes.insert(0, f"Of {len(sheets)} sheets, {quoted(reading.block.sheet.name)} was read.")
    return reading
