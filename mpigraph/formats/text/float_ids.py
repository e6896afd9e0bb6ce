"""Recognising integer ids that a file writes as floats, such as 7.0, or 7.000e+00 as np.savetxt does.

`Tokens.names` takes them for text. They become integers only if every name on every rank is a whole number.
"""

import re

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.graph.names import Column
from mpigraph.graph.text_names import PooledColumn, to_arrow
from mpigraph.kernels.strings import Strings

_WITHOUT_EXPONENT = r"^-?(0|[1-9][0-9]*)([.,]0+)?$"  # 7, 7.0 or 7,00
_WITH_EXPONENT = r"^-?[0-9](\.[0-9]+[eE]|e)\+[0-9]+$"  # 7.5e+01, 1.2E+11 or 1e+05; only its value shows if it is whole
_WHOLE_FLOAT = f"{_WITHOUT_EXPONENT}|{_WITH_EXPONENT}"
_MISSING = r"^(NA|na|[Nn]/[Aa]|#N/A|<NA>|NaN|NAN|nan|NULL|null|None|none|\\N|#[A-Z/0]+[!?]|[-?.])$"
_SPREADSHEET_EXPONENT = r"^-?[0-9](\.[0-9]{1,5})?E\+(1[1-9]|[2-9][0-9])$"  # six digits of twelve or more
_FAULTS = {
    _MISSING: "a missing value such as n/a among its integer ids. Remove those rows",
    _SPREADSHEET_EXPONENT: "ids such as 1.2E+11, of which a spreadsheet has dropped digits. Export them again as text",
}
_SAMPLE = 64  # names that are looked at first; in most files of text, one of them shows that it is text


def convert_float_ids(source: Source, columns: list[Column]) -> bool:
    """If every name is a whole number, replace the columns by integers. Returns whether it is so. Collective."""
    team = source.team
    pools = dict.fromkeys(column.pool for column in columns if isinstance(column, PooledColumn))
    if team.any(any(_is_plainly_text(pool.strings) for pool in pools)):
        return False
    values = {pool: _as_integers(pool.strings) for pool in pools}
    if team.any(any(integers is None for integers in values.values())):
        return False
    for pattern, fault in _FAULTS.items():
        if team.any(any(_matching(pool.strings, pattern).any() for pool in pools)):
            raise InputError(f"{source.name} has {fault}")

    for place, column in enumerate(columns):
        if isinstance(column, PooledColumn):
            columns[place] = np.asarray(values[column.pool])[column.codes]
    for pool in pools:
        pool.drain()
    return True


def _is_plainly_text(names: Strings) -> bool:
    """Whether an evenly spaced sample holds a name that is no number. This test needs no Arrow."""
    stride = names.size // _SAMPLE + 1
    sample = names.take(np.arange(0, names.size, stride)).tolist()
    pattern = f"{_WHOLE_FLOAT}|{_MISSING}".encode()
    return not all(re.search(pattern, name) for name in sample)


def _as_integers(names: Strings) -> Array | None:
    """With 0 for a missing one. None if some other name is no whole number that a float holds exactly."""
    import pyarrow.compute as pc

    is_whole = _matching(names, _WHOLE_FLOAT)
    if not (is_whole | _matching(names, _MISSING)).all():
        return None
    values = np.zeros(names.size)
    written = to_arrow(names.take(np.flatnonzero(is_whole)))
    values[is_whole] = pc.replace_substring(written, ",", ".").cast("float64").to_numpy()
    are_exact = (np.abs(values) < 2**53).all() and (values == np.floor(values)).all()
    return values.astype(np.int64) if are_exact else None


def _matching(names: Strings, pattern: str) -> Array:
    import pyarrow as pa
    import pyarrow.compute as pc

    raw = to_arrow(names).view(pa.large_binary())  # the names need not be valid UTF-8
    return pc.match_substring_regex(raw, pattern).to_numpy(zero_copy_only=False)
