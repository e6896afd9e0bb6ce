"""Turning the names read from a text file into vertices. Whether they are integers is decided over the whole file."""

from contextlib import suppress

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.text.float_ids import convert_float_ids
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.names import Column, Names, number_integers
from mpigraph.graph.text_names import PooledColumn, number_text
from mpigraph.kernels.strings import Strings
from mpigraph.readings.reading import Candidate

_BEYOND_ASCII = bytes(range(128, 256))
_CONTINUATIONS = bytes(range(128, 192))  # with which no character begins
_SAMPLED_NAMES = 1000


def number_file_names(source: TextSource, columns: list[Column]) -> Names:
    """Replace columns from `Tokens.names` by positions in vertex order, and return the names. Collective.

    Names sort as numbers if all are whole numbers, 7.0 included. Otherwise all are text, and sort as UTF-8 bytes: one
    name such as x or 007 puts 10 before 2.
    """
    team = source.team
    is_text = team.any(any(isinstance(column, PooledColumn) for column in columns))
    if is_text and not convert_float_ids(source, columns):
        return number_text(team, columns, lambda names, _: _checked(source, names))
    return number_integers(team, columns)


def decoded_labels(source: TextSource, labels: list[bytes]) -> list[str]:
    """For labels that every rank has. Collective."""
    return [label.decode() for label in _checked(source, Strings.of(labels)).tolist()]


def _checked(source: TextSource, names: Strings) -> Strings:
    """The encoding was told from the file's opening, which may be unlike the rest. Collective."""
    team = source.team
    is_guessed_cp1252 = source.given_encoding is None and source.encoding == "cp1252"
    is_faulty = team.any(not _are_utf8(names))
    if not (is_faulty or is_guessed_cp1252):
        return names
    unusual = names.take(np.flatnonzero(names.holding(anywhere=_BEYOND_ASCII))).tolist()
    as_stored = unusual if is_faulty else [name.decode().encode("cp1252", "replace") for name in unusual]
    in_utf8 = [name for name in team.collect(next(filter(_is_utf8, as_stored), b"")) if name]
    if in_utf8 or source.given_encoding is not None:
        fault = (
            f"is UTF-8 in some names, such as {in_utf8[0].decode()!r}, and not in others" if in_utf8 else "is not UTF-8"
        )
        raise InputError(f"{source.name} {fault}. Save it again in one encoding, or name that with --encoding")
    if is_faulty:
        encoding = source.encoding_of(b"\n".join(team.collect(b"\n".join(unusual[:_SAMPLED_NAMES]))))
        raise source.how.ask("it is not UTF-8", Candidate({"encoding": encoding}, "read it"), is_decided=True)
    return names


def _are_utf8(names: Strings) -> bool:
    if names.data.max(initial=0) < 128:
        return True
    return _is_utf8(names.data.data) and not names.holding(first=_CONTINUATIONS).any()


def _is_utf8(text: bytes | memoryview) -> bool:
    with suppress(UnicodeDecodeError):
        return bool(str(text, "utf-8"))
    return False
