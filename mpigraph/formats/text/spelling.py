"""Turning the names read from a text file into vertices. Whether they are integers is decided over the whole file."""

import re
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
_SAMPLE_BYTES = 1 << 14  # of each rank's names

# What cp1252 makes of another alphabet (Êè¿â), of Japanese (ƒA‰Á) or of UTF-8 (KÃ¶ln). No Western name looks so.
_GARBLED = re.compile(r"[^\0-\x7f]{4}|[\u201a\u0192\u02c6\u2030\u2039]\S|[Â-Å][^\0-\x7fÀ-ÿ]|â€")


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
    """Refuse names that are garbled by the encoding of the file's opening. Collective."""
    team = source.team
    are_utf8 = not team.any(not _are_utf8(names))
    if are_utf8 and (source.given_encoding or source.encoding != "cp1252"):
        return names
    unusual = b"\n".join(names.take(np.flatnonzero(names.holding(anywhere=_BEYOND_ASCII))).tolist())
    with team.together():
        if source.given_encoding or _GARBLED.search(unusual.decode("utf-8" if are_utf8 else "cp1252", "replace")):
            remedy = "Save it again in one encoding, or name that with --encoding"
            raise InputError(f"{source.name} has names in another encoding than {source.encoding}. {remedy}")
    if not are_utf8:
        encoding = source.encoding_of(b"\n".join(team.collect(unusual[:_SAMPLE_BYTES])))
        raise source.how.ask("it is not UTF-8", Candidate({"encoding": encoding}, "read it"), is_decided=True)
    return names


def _are_utf8(names: Strings) -> bool:
    if names.data.max(initial=0) < 128:
        return True
    with suppress(UnicodeDecodeError):
        return bool(str(names.data.data, "utf-8")) and not names.holding(first=_CONTINUATIONS).any()
    return False
