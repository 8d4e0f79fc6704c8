"""xlsx, xls and ods."""

import io
import json
import subprocess
import sys
import zipfile
import zlib
from datetime import datetime
from pathlib import Path
from typing import Any

from lvdash.data.sheet import MAX_CELLS, MAX_UNPACKED_BYTES, Cell, Row, Sheet, too_large
from lvdash.data.text import tidy
from lvdash.scenario.errors import InputError

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 5
_DAMAGED = (
    "The workbook cannot be read. It may be damaged, locked by a password or far too large. Save it as CSV."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def _cell(value: Any) -> Cell:
    if isinstance(value, dict):
        return datetime.fromisoformat(value["date"])
    return value if isinstance(value, float) else tidy(value)


def read_workbook(content: bytes) -> list[Sheet]:
    try:
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise InputError(
                        f"The workbook unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the limit. Save the one sheet as CSV."
                    )
        command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py")), str(MAX_CELLS)]
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS, check=True)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, subprocess.SubprocessError):
        raise InputError(_DAMAGED) from None
    sheets = []
    for sheet in json.loads(done.stdout):
        (top, left), grid = sheet["start"], sheet["rows"]
        problem = (
            too_large(MAX_CELLS, 2)
            if grid is None
            else too_large(len(grid), left + len(grid[0]) if grid else 0)
        )
        rows = (
            []
            if problem
            else [Row(top + k, [*[""] * left, *map(_cell, cells)]) for k, cells in enumerate(grid, 1)]
        )
        sheets.append(
            Sheet(
                sheet["name"], [row for row in rows if any(cell != "" for cell in row.cells)], problem=problem
            )
        )
    return sheets
