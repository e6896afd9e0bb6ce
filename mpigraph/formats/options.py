"""What the user has said about a file."""

import codecs
import os
from dataclasses import dataclass

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS, format_of_suffix
from mpigraph.graph.assemble import Rules

# The formats to which each option applies. Elsewhere it is refused, not ignored.
_WITH_ATTRIBUTES = ("graphml", "gml", "gexf", "json")
_EDGE_TABLES = ("edges", "parquet", "arrow", "excel", "npy")
_APPLIES = {
    "columns": (*_EDGE_TABLES, *_WITH_ATTRIBUTES, "tntp"),
    "header": ("edges", "matrix", "excel"),
    "vertices": (*_EDGE_TABLES, "adjacency", "sif"),
    "member": ("graphml", "gexf", "pajek"),  # an archive or a workbook has used it up by then
    "names": (*_WITH_ATTRIBUTES, "pajek", "dl"),
}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the reader's own judgement."""

    rules: Rules
    format: str | None = None  # a key in FORMATS
    columns: tuple[str, ...] | None = None  # source, target and perhaps weight: names, or numbers from 1
    header: bool | None = None
    vertices: str | os.PathLike[str] | None = None  # a file that lists the vertices
    member: str | None = None  # one of the graphs in a file
    names: str | None = None  # the nodes' attribute that names the vertices, or the column that names points
    metric: str | None = None  # set only if the rows are points

    def require_applicable(self, subject: str) -> None:
        """Refuse any option that the format has no use for. `subject` is an error's words for what is being read."""
        for option, formats in _APPLIES.items():
            if getattr(self, option) is not None and self.format not in formats:
                raise InputError(f"--{option} does not apply to {subject}. Leave it out, or correct --format")


def parse_format(name: str | None) -> str | None:
    """The key in FORMATS for a format's name, or for one of its suffixes without the dot."""
    if name is None:
        return None
    name = str(name).lower()
    if name in FORMATS:
        return name
    known = format_of_suffix(f".{name}")
    if known is None:
        raise InputError(f"there is no format {name!r}. Choose from {', '.join(FORMATS)}")
    return known


def parse_encoding(name: str | None) -> str | None:
    """Python's own name for the encoding, so that UTF8 and utf_8 both become utf-8."""
    if name is None:
        return None
    try:
        b"ab\0\0".decode(name, "replace")  # refuses codecs that are no text encodings
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {name!r}. Give one such as utf-8, cp1252 or utf-16") from None
