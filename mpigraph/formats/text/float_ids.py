"""Recognising integer ids that a file writes as floats, such as 7.0, or 7.000e+00 as np.savetxt does.

`Tokens.names` takes them for text. They become integers only if every name on every rank is a whole number.
"""

import re
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.graph.names import Column
from mpigraph.graph.text_names import PooledColumn, to_arrow
from mpigraph.kernels.interning import StringPool
from mpigraph.kernels.strings import Strings

_WITHOUT_EXPONENT = r"^-?(0|[1-9][0-9]*)([.,]0+)?$"  # 7, 7.0 or 7,00
_WITH_EXPONENT = r"^-?[0-9](\.[0-9]+[eE]|e)\+[0-9]+$"  # 7.5e+01, 1.2E+11 or 1e+05; only its value shows if it is whole
_WHOLE_FLOAT = f"{_WITHOUT_EXPONENT}|{_WITH_EXPONENT}"
_MISSING = r"^(NA|na|[Nn]/[Aa]|#N/A|<NA>|NaN|NAN|nan|NULL|null|None|none|\\N|#[A-Z/0]+[!?]|[-?.])$"
_SPREADSHEET_EXPONENT = r"^-?[0-9](\.[0-9]{1,5})?E\+(1[1-9]|[2-9][0-9])$"  # six digits of twelve or more
_SAMPLE = 64  # names that are looked at first; in most files of text, one of them shows that it is text


class _Reading(NamedTuple):
    """A pool's names as numbers. The arrays have an item for each name."""

    values: Array  # 0 where it is missing or inexact
    missing: Array  # marks a missing value, as NA does
    inexact: Array  # not a whole number that a float holds exactly
    shortened: Array  # written as a spreadsheet does when it drops digits


class _Conversion(NamedTuple):
    """This rank's columns as integers."""

    columns: list[Column]
    has_missing: bool
    has_shortened: bool


def convert_float_ids(source: Source, columns: list[Column]) -> bool:
    """If every name is a whole number, replace the columns by integers. Returns whether it is so. Collective."""
    team = source.team
    pools = dict.fromkeys(column.pool for column in columns if isinstance(column, PooledColumn))
    if team.any(any(_is_plainly_text(pool.strings) for pool in pools)):
        return False

    readings = {pool: _as_numbers(pool.strings) for pool in pools}
    conversion = _converted(columns, readings)
    if team.any(conversion is None):
        return False
    assert conversion is not None
    if team.any(conversion.has_missing):
        raise InputError(f"{source.name} has a missing value such as n/a among its integer ids. Remove those rows")
    if team.any(conversion.has_shortened):
        remedy = "Export them again, formatted as text or as whole numbers"
        raise InputError(f"{source.name} has ids such as 1.2E+11, of which a spreadsheet has dropped digits. {remedy}")

    columns[:] = conversion.columns
    for pool in pools:
        pool.drain()
    return True


def _is_plainly_text(names: Strings) -> bool:
    """Whether an evenly spaced sample holds a name that is no number. This test needs no Arrow."""
    stride = names.size // _SAMPLE + 1
    sample = names.take(np.arange(0, names.size, stride)).tolist()
    pattern = f"{_WHOLE_FLOAT}|{_MISSING}".encode()
    return not all(re.search(pattern, name) for name in sample)


def _as_numbers(names: Strings) -> _Reading | None:
    """None if some name is neither written as a whole number nor marks a missing one."""
    import pyarrow as pa
    import pyarrow.compute as pc

    raw = to_arrow(names).view(pa.large_binary())  # the names need not be valid UTF-8

    def matching(pattern: str) -> Array:
        return pc.match_substring_regex(raw, pattern).to_numpy(zero_copy_only=False)

    whole = matching(_WHOLE_FLOAT)
    missing = matching(_MISSING)
    if not (whole | missing).all():
        return None
    values = np.zeros(names.size)
    written = to_arrow(names.take(np.flatnonzero(whole)))
    values[whole] = pc.replace_substring(written, ",", ".").cast(pa.float64()).to_numpy()
    inexact = (np.abs(values) >= 2**53) | (values != np.floor(values))
    values[inexact] = 0
    return _Reading(values.astype(np.int64), missing, inexact, shortened=matching(_SPREADSHEET_EXPONENT))


def _converted(columns: list[Column], readings: dict[StringPool, _Reading | None]) -> _Conversion | None:
    """None if the names in some column are text after all."""
    converted: list[Column] = []
    has_missing = False
    has_shortened = False
    for column in columns:
        if not isinstance(column, PooledColumn):
            converted.append(column)
            continue
        reading = readings[column.pool]
        if reading is None:
            return None
        if reading.shortened[column.codes].any():
            has_shortened = True
        if reading.missing[column.codes].any():
            has_missing = True
        elif reading.inexact[column.codes].any():
            return None
        converted.append(reading.values[column.codes])
    return _Conversion(converted, has_missing, has_shortened)
