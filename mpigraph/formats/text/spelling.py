"""Turning the names read from a text file into vertices: what they are is decided over the whole file."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.graph.names import Column, Names, number_integers
from mpigraph.graph.text_names import PooledColumn, number_text, to_arrow
from mpigraph.kernels.strings import Strings

_WHOLE_FLOAT = r"^-?(0|[1-9][0-9]*)([.,]0+)?$|^-?[0-9](\.[0-9]+[eE]|e)\+[0-9]+$"
_MISSING = r"^(NA|NaN|nan|NULL|null|None|\\N)$"
_SAMPLE = 64  # names that are looked at first; in most files of text, one of them shows that it is text


class _Reading(NamedTuple):
    """Each of some names as a number."""

    values: Array  # 0 where it is missing or inexact
    missing: Array
    inexact: Array  # not a whole number that a float holds exactly
    shortened: Array  # written as a spreadsheet does when it drops digits


def number_file_names(source: Source, columns: list[Column]) -> Names:
    """Replace columns from `Tokens.names` by positions in vertex order."""
    team = source.team
    if team.any(any(isinstance(column, PooledColumn) for column in columns)) and not _to_integers(source, columns):
        return number_text(team, columns, lambda names, mentions: decoded(source, names, mentions))
    return number_integers(team, columns)


def _to_integers(source: Source, columns: list[Column]) -> bool:
    """Where every name is a whole number, some written as floats (as np.savetxt writes them), make them integers."""
    pools = dict.fromkeys(column.pool for column in columns if isinstance(column, PooledColumn))
    if source.team.any(any(_is_plainly_text(pool.strings) for pool in pools)):
        return False
    readings = {pool: _as_numbers(pool.strings) for pool in pools}
    converted: list[Column] = []
    missing = shortened = False
    for column in columns:
        if isinstance(column, PooledColumn):
            if (reading := readings[column.pool]) is None:
                break
            shortened |= bool(reading.shortened[column.codes].any())
            if reading.missing[column.codes].any():
                missing = True
            elif reading.inexact[column.codes].any():
                break
            column = reading.values[column.codes]
        converted.append(column)
    if source.team.any(len(converted) < len(columns)):
        return False
    if source.team.any(missing):
        raise InputError(f"{source.name} has a missing value such as NA among its integer ids. Remove those rows")
    if source.team.any(shortened):
        source.team.note(f"{source.name} has ids such as 1.2E+11; if a spreadsheet wrote them, they have lost digits")
    columns[:] = converted
    for pool in pools:
        pool.drain()
    return True


def _is_plainly_text(names: Strings) -> bool:
    sample = names.take(np.arange(0, names.size, names.size // _SAMPLE + 1)).tolist()
    return not all(re.search(f"{_WHOLE_FLOAT}|{_MISSING}".encode(), name) for name in sample)


def _as_numbers(names: Strings) -> _Reading | None:
    """None if some name is neither written as a whole number nor marks a missing one."""
    import pyarrow as pa
    import pyarrow.compute as pc

    def matching(pattern: str) -> Array:
        return pc.match_substring_regex(raw, pattern).to_numpy(zero_copy_only=False)

    raw = to_arrow(names).view(pa.large_binary())
    whole, missing = matching(_WHOLE_FLOAT), matching(_MISSING)
    if not (whole | missing).all():
        return None
    values = np.zeros(names.size)
    written = to_arrow(names.take(np.flatnonzero(whole)))
    values[whole] = pc.replace_substring(written, ",", ".").cast(pa.float64()).to_numpy()
    inexact = (np.abs(values) >= 2**53) | (values != np.floor(values))
    values[inexact] = 0
    return _Reading(values.astype(np.int64), missing, inexact, matching(r"E\+"))


def decoded(source: Source, names: Strings, columns: list[Array]) -> Strings:
    """Names as valid text. A file that is not UTF-8, and does not say what it is, is taken for Windows-1252."""
    if not source.team.any(not _is_utf8(names)):
        return names
    raw, encoding = names.tolist(), source.encoding or "cp1252"
    with source.team.together():
        if sound := _first_mentioned(raw, columns, _is_utf8_beyond_ascii):
            mixture = f"{source.name} is UTF-8 in some names, such as {sound.decode()!r}, and not in others"
            raise InputError(f"{mixture}. Save it again in one encoding, or give --encoding")
        try:
            words = [word.decode(encoding).strip("\xa0") for word in raw]
        except UnicodeDecodeError:
            unsound = _first_mentioned(raw, columns, lambda word: not _decodes(word, encoding))
            raise InputError(f"{source.name}: the name {unsound!r} is not UTF-8. Give --encoding") from None
    example = min(filter(None, source.team.collect(min((w for w in words if not w.isascii()), default=""))), default="")
    source.team.note(f"{source.name} is not UTF-8; read as cp1252, it has names like {example!r}. --encoding overrides")
    source.details["encoding"] = "cp1252"
    return Strings.of([word.encode() for word in words])


def _is_utf8(names: Strings) -> bool:
    if names.data.max(initial=0) < 128:
        return True
    import pyarrow as pa

    try:
        to_arrow(names).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _first_mentioned(names: list[bytes], columns: list[Array], wanted: Callable[[bytes], bool]) -> bytes | None:
    """The first wanted name in the columns, which hold indices into the names."""
    marks = np.fromiter(map(wanted, names), bool, len(names))
    for column in columns:
        if (found := column[marks[column]]).size:
            return names[found[0]]
    return None


def _decodes(word: bytes, encoding: str) -> bool:
    try:
        word.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_utf8_beyond_ascii(word: bytes) -> bool:
    return not word.isascii() and word.decode(errors="ignore").encode() == word
