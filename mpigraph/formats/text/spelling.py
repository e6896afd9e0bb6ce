"""Turning the names read from a text file into vertices: what they are is decided over the whole file."""

from typing import Any

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.graph.names import Column, Names, number_integers

_WHOLE_FLOAT = r"^-?(0|[1-9][0-9]*)([.,]0+)?$|^-?[0-9](\.[0-9]+[eE]|e)\+[0-9]+$"
_MISSING = r"^(NA|NaN|nan|NULL|null|None|\\N)$"


def number_file_names(source: Source, columns: list[Column]) -> Names:
    """Replace columns from `Tokens.names` by positions in vertex order."""
    team = source.team
    if team.any(any(not isinstance(column, np.ndarray) for column in columns)) and not _to_integers(source, columns):
        from mpigraph.graph.text_names import number_text

        return number_text(team, columns, lambda names: decoded(source, names))
    return number_integers(team, columns)


def _to_integers(source: Source, columns: list[Column]) -> bool:
    """Where every name is a whole number, some written as floats (as np.savetxt writes them), make them integers."""
    import pyarrow as pa
    import pyarrow.compute as pc

    converted: list[Column] = []
    missing = shortened = False
    for column in columns:
        if not isinstance(column, np.ndarray):
            if not pc.all(pc.match_substring_regex(column.dictionary, f"{_WHOLE_FLOAT}|{_MISSING}")).as_py():
                break
            shortened |= pc.any(pc.match_substring(column.dictionary, "E+")).as_py()
            if pc.any(pc.match_substring_regex(column.dictionary, _MISSING)).as_py():
                converted, missing = [*converted, column], True
                continue
            values = pc.replace_substring(column.dictionary, ",", ".").cast(pa.large_string()).cast(pa.float64())
            values = values.to_numpy()
            if (np.abs(values) >= 2**53).any() or (values != np.floor(values)).any():
                break
            column = values.astype(np.int64)[column.indices.to_numpy()]
        converted.append(column)
    if source.team.any(len(converted) < len(columns)):
        return False
    if source.team.any(missing):
        raise InputError(f"{source.name} has a missing value such as NA among its integer ids. Remove those rows")
    if source.team.any(shortened):
        source.team.note(f"{source.name} has ids such as 1.2E+11; if a spreadsheet wrote them, they have lost digits")
    columns[:] = converted
    return True


def decoded(source: Source, names: Any) -> Any:
    """Names as valid text. A file that is not UTF-8, and does not say what it is, is taken for Windows-1252."""
    import pyarrow as pa

    raw = names.view(pa.large_binary())
    try:
        text = raw.cast(pa.large_string())
    except pa.ArrowInvalid:
        text = None
    if not source.team.any(text is None):
        return text
    with source.team.together():
        if sound := next((word for word in raw.to_pylist() if _is_utf8_beyond_ascii(word)), None):
            mixture = f"{source.name} is UTF-8 in some names, such as {sound.decode()!r}, and not in others"
            raise InputError(f"{mixture}. Save it again in one encoding, or give --encoding")
        try:
            words = [word.decode(source.encoding or "cp1252").strip("\xa0") for word in raw.to_pylist()]
        except UnicodeDecodeError as error:
            raise InputError(f"{source.name}: the name {error.object!r} is not UTF-8. Give --encoding") from None
    example = min(filter(None, source.team.collect(min((w for w in words if not w.isascii()), default=""))), default="")
    source.team.note(f"{source.name} is not UTF-8; read as cp1252, it has names like {example!r}. --encoding overrides")
    source.details["encoding"] = "cp1252"
    return pa.array(words, pa.large_string())


def _is_utf8_beyond_ascii(word: bytes) -> bool:
    return not word.isascii() and word.decode(errors="ignore").encode() == word
