"""Workbooks of Excel and LibreOffice. Rank 0 turns one sheet into CSV, which is then read as any other."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mpigraph.errors import InputError, optional
from mpigraph.readings.members import only_member
from mpigraph.readings.reading import Reading

OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
_TELLING_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def is_workbook(zip_members: Iterable[str]) -> bool:
    return not _TELLING_MEMBERS.isdisjoint(zip_members)


def read_sheet(path: Path, how: Reading, wanted: str | None) -> tuple[str, bytes]:
    """A sheet's name and its cells as CSV: the sheet that is wanted, or is called edges, or is not empty."""
    calamine = optional("python_calamine", f"reading {how.origin}")
    try:
        with path.open("rb") as file:
            workbook = calamine.CalamineWorkbook.from_filelike(file)
        name = only_member(how, workbook.sheet_names, [] if wanted else _likely_sheets(workbook), wanted)
        rows = workbook.get_sheet_by_name(name).to_python()
    except BaseException as error:
        # A panic in the library's Rust code arrives as an exception that derives from BaseException alone.
        if not isinstance(error, calamine.CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{how.origin} cannot be read as a workbook ({error}). Save its sheet as CSV") from None
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_text, row) for row in rows)
    return name, text.getvalue().encode()


def _likely_sheets(workbook: Any) -> list[str]:
    named = [name for name in workbook.sheet_names if re.search("edge|link", name.lower())]
    return named or [name for name in workbook.sheet_names if workbook.get_sheet_by_name(name).height]


def _as_text(cell: Any) -> str:
    """A workbook stores every number as a float, ids included."""
    is_whole = isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53
    return str(int(cell) if is_whole else cell)
