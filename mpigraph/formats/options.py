"""What the user has said about a file."""

import codecs
import os
from dataclasses import dataclass

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS, format_of_suffix
from mpigraph.graph.assemble import Rules

# The formats to which each option applies. Elsewhere it is refused, not ignored.
_APPLIES = {
    "columns": ("edges", "parquet", "graphml", "gml"),
    "header": ("edges", "matrix"),
    "vertices": ("edges", "parquet"),
}


@dataclass(frozen=True)
class ReadOptions:
    rules: Rules
    format: str | None = None
    columns: tuple[str, ...] | None = None
    header: bool | None = None
    vertices: str | os.PathLike[str] | None = None

    def require_applicable(self, subject: str) -> None:
        for option, formats in _APPLIES.items():
            if getattr(self, option) is not None and self.format not in formats:
                raise InputError(f"--{option} does not apply to {subject}. Leave it out, or correct --format")


def parse_format(name: str | None) -> str | None:
    if name is None or (name := str(name).lower()) in FORMATS:
        return name
    if (known := format_of_suffix(f".{name}")) is None:
        raise InputError(f"there is no format {name!r}. Choose from {', '.join(FORMATS)}")
    return known


def parse_encoding(name: str | None) -> str | None:
    try:
        if name is not None:
            b"ab\0\0".decode(name, "replace")  # refuses codecs that are no text encodings
        return name and codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {name!r}. Give one such as utf-8, cp1252 or utf-16") from None
