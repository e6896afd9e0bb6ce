"""Workbooks of Excel and LibreOffice. Rank 0 turns one sheet into CSV, which is then read as any other."""

import csv
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mpigraph.errors import InputError, optional

OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
_TELLING_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def is_workbook(zip_members: list[str]) -> bool:
    return not _TELLING_MEMBERS.isdisjoint(zip_members)


def read_sheet(path: Path, origin: str, wanted: str | None, note: Callable[[str], None]) -> tuple[str, bytes]:
    """A sheet's name and its cells as CSV: the sheet that is wanted, or one that is called edges, or else the first."""
    calamine = optional("python_calamine", f"reading {origin}")
    try:
        with path.open("rb") as file:
            workbook = calamine.CalamineWorkbook.from_filelike(file)
        name = _choose_sheet(workbook.sheet_names, origin, wanted, note)
        rows = workbook.get_sheet_by_name(name).to_python()
    except BaseException as error:
        # A panic in the library's Rust code arrives as an exception that derives from BaseException alone.
        if not isinstance(error, calamine.CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{origin} cannot be read as a workbook ({error}). Save its sheet as CSV") from None
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_text, row) for row in rows)
    return name, text.getvalue().encode()


def _choose_sheet(names: list[str], origin: str, wanted: str | None, note: Callable[[str], None]) -> str:
    if wanted in names:
        return wanted
    if wanted is not None or not names:
        raise InputError(f"{origin} has no such sheet. Its sheets are {names}; choose one with --member NAME")
    name = next((name for name in names if name.lower() in ("edges", "links")), names[0])
    if len(names) > 1:
        note(f"{origin}: of its {len(names)} sheets, {name!r} is read; --member picks another")
    return name


def _as_text(cell: Any) -> str:
    """A workbook stores every number as a float, ids included."""
    is_whole = isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53
    return str(int(cell) if is_whole else cell)
