"""Turning the names read from a text file into vertices.

Whether they are integers or text, and in which encoding, is decided over the whole file.
"""

from collections.abc import Callable

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.formats.text.float_ids import convert_float_ids
from mpigraph.graph.names import Column, Names, number_integers
from mpigraph.graph.text_names import PooledColumn, number_text, to_arrow
from mpigraph.kernels.strings import Strings
from mpigraph.parallel.team import Team


def number_file_names(source: Source, columns: list[Column]) -> Names:
    """Replace columns from `Tokens.names` by positions in vertex order, and return the names. Collective.

    Names sort as numbers if all are whole numbers, 7.0 included. Otherwise all are text, and sort as UTF-8 bytes: one
    name such as x or 007 puts 10 before 2.
    """
    team = source.team
    is_text = team.any(any(isinstance(column, PooledColumn) for column in columns))
    if is_text:
        is_text = not convert_float_ids(source, columns)
    if is_text:
        return number_text(team, columns, lambda names, mentions: decoded(source, names, mentions))
    return number_integers(team, columns)


def decoded(source: Source, names: Strings, columns: list[Array]) -> Strings:
    """Names as valid UTF-8. A file that is not UTF-8, and does not say what it is, is taken for Windows-1252.

    `columns` hold indices into the names, and serve to pick the name that an error shows. Collective.
    """
    team = source.team
    if not team.any(not _is_utf8(names)):
        return names
    raw = names.tolist()
    with team.together():
        _refuse_mixed_encodings(source, raw, columns)
        words = _decode_all(source, raw, columns)
    example = _least_beyond_ascii(team, words)
    team.note(f"{source.name} is not UTF-8; read as cp1252, it has names like {example!r}. --encoding overrides")
    source.details["encoding"] = "cp1252"
    return Strings.of([word.encode() for word in words])


def decoded_labels(source: Source, labels: list[bytes]) -> list[str]:
    """As `decoded`, for a matrix's labels, which every rank has."""
    as_utf8 = decoded(source, Strings.of(labels), [np.arange(len(labels))])
    return [label.decode() for label in as_utf8.tolist()]


def _is_utf8(names: Strings) -> bool:
    is_ascii = names.data.max(initial=0) < 128
    if is_ascii:
        return True
    import pyarrow as pa

    try:
        to_arrow(names).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _refuse_mixed_encodings(source: Source, names: list[bytes], columns: list[Array]) -> None:
    """Some name in the file is not UTF-8. Reading all as Windows-1252 would garble any that are."""
    utf8_name = _first_mentioned(names, columns, lambda name: not name.isascii() and _decodes(name, "utf-8"))
    if utf8_name:
        mixture = f"{source.name} is UTF-8 in some names, such as {utf8_name.decode()!r}, and not in others"
        raise InputError(f"{mixture}. Save it again in one encoding, or give --encoding")


def _decode_all(source: Source, names: list[bytes], columns: list[Array]) -> list[str]:
    encoding = source.encoding or "cp1252"
    try:
        # The scanner trims no-break spaces only as UTF-8 writes them.
        return [name.decode(encoding).strip("\N{NO-BREAK SPACE}") for name in names]
    except UnicodeDecodeError:
        culprit = _first_mentioned(names, columns, lambda name: not _decodes(name, encoding))
        raise InputError(f"{source.name}: the name {culprit!r} is not UTF-8. Give --encoding") from None


def _least_beyond_ascii(team: Team, words: list[str]) -> str:
    """The least of all ranks' words that are not ASCII: an example that does not depend on the number of ranks."""
    mine = min((word for word in words if not word.isascii()), default="")
    return min((word for word in team.collect(mine) if word), default="")


def _first_mentioned(names: list[bytes], columns: list[Array], wanted: Callable[[bytes], bool]) -> bytes | None:
    """The first wanted name in the columns, which hold indices into the names."""
    is_wanted = np.fromiter(map(wanted, names), bool, len(names))
    for column in columns:
        found = column[is_wanted[column]]
        if found.size:
            return names[found[0]]
    return None


def _decodes(name: bytes, encoding: str) -> bool:
    try:
        name.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
