"""CSV: UTF-8, commas, line feeds, full precision."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

import numpy as np

from lvdash.data.table import Table
from lvdash.solvers.trajectory import Trajectory


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        # A spreadsheet would run a cell that starts like a formula; the apostrophe keeps it text.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")


def write_csv(header: Sequence[str], rows: Iterable[Sequence[float | str]]) -> str:
    """NaN becomes an empty cell, and short rows are filled up with such."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows([*map(_cell, row), *[""] * (len(header) - len(row))] for row in rows)
    return text.getvalue()


def trajectory_csv(trajectory: Trajectory) -> str:
    """`t`, then each start's species. The cells of a run that stopped early are empty from there on."""
    header, columns = zip(*trajectory.columns(), strict=True)
    return write_csv(header, np.column_stack(columns).tolist())


def table_csv(table: Table) -> str:
    return write_csv([table.time_name, *table.names], np.column_stack([table.times, table.values]).tolist())
