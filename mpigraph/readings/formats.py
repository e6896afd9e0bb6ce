"""Telling a file's format: by content where that is decisive, and by name where it is not."""

import re
from itertools import islice

from mpigraph.readings.cells import is_value, is_word
from mpigraph.readings.dimacs import looks_like_dimacs
from mpigraph.readings.foreign import refuse_foreign_text
from mpigraph.readings.konect import konect_header
from mpigraph.readings.matrix_or_edges import is_matrix
from mpigraph.readings.metis import looks_like_metis
from mpigraph.readings.opening import Opening, is_count
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.text_table import text_table

# The first bytes of each binary format. An .npz file is a zip archive. Arrow has files of two ages, and streams.
_MAGIC = {
    "npy": (b"\x93NUMPY",),
    "parquet": (b"PAR1\x15",),
    "npz": (b"PK\x03\x04",),
    "arrow": (b"ARROW1\0\0", b"FEA1\0", b"\xff\xff\xff\xff"),
}

# How the text formats that announce themselves begin, in capitals or not.
_OPENINGS = {
    "mtx": r"%+\s*matrixmarket\s",
    "gexf": r"(?=<)(?s:.*?)<gexf\b",
    "graphml": r"<(\?xml|graphml|!--)",  # any other XML
    "gml": r"((creator|version)\s.*\n\s*)*graph\s*\[",  # "graph [", perhaps below lines that name the creator
    "pajek": r"(%.*\n\s*)*\*(vertices|network)\s|(.*\n)*\*vertices\s+\d",  # perhaps below comments or a title
    "tsplib": r"(?=(.*\n)*dimension\s*:)(name|type|comment|dimension)\s*:",  # "KEY: value" lines, one with DIMENSION
    "tntp": r"(~.*\n)*<number of (zones|nodes|links)>",
    "json": r'\{\s*"[^"]*"\s*:',
    "dl": r"dl[\s,]+(n[rcm]?\s*=|n\s+\d+\s+[a-z]|format\b)",
}
_KNOWN_BY_SUFFIX = ("graphml", "gml", "adjacency", "sif")
_OPENING_LINES = 30
_OPENING_COLUMNS = 200


def binary_format(first_bytes: bytes, by_name: str | None) -> str | None:
    """For a file that starts as a binary format does, or that has the suffix of one and is no text."""
    for name, magic in _MAGIC.items():
        if first_bytes.startswith(magic):
            return name
    if by_name in (*_MAGIC, "omx") and b"\0" in first_bytes:
        return by_name  # damaged, as its reader will say
    return None


def text_format(opening: Opening, options: ReadOptions, suffix: str, by_name: str | None) -> str | None:
    """None for a plain table. `by_name` is the format of the suffix. The first rule that applies decides."""
    if announced := _announced_format(opening):
        return announced
    if by_name in _KNOWN_BY_SUFFIX or (by_name == "pajek" and opening.data.startswith(b"*")):
        return by_name
    refuse_foreign_text(opening, suffix)
    if _asks_for_edge_list(options) or konect_header(opening) or suffix == ".e":
        return "edges"
    if looks_like_dimacs(opening, has_suffix=by_name == "dimacs"):
        return "dimacs"
    if by_name in ("mtx", "tsplib"):
        return by_name
    if _looks_like_phylip(opening):
        return "phylip"
    if options.header is None and looks_like_metis(opening, has_suffix=by_name == "metis"):
        return "metis"
    return None


def table_format(opening: Opening, options: ReadOptions) -> str:
    may_be_matrix = not _asks_for_edge_list(options)
    return "matrix" if may_be_matrix and is_matrix(text_table(opening, options), options.header) else "edges"


def _announced_format(opening: Opening) -> str | None:
    """For a text file that opens with a banner or a keyword of its format."""
    lines = islice(opening.content("#"), _OPENING_LINES)
    text = "\n".join(line.text.strip()[:_OPENING_COLUMNS] for line in lines) + "\n"
    return next((name for name, pattern in _OPENINGS.items() if re.match(pattern, text, re.IGNORECASE)), None)


def _looks_like_phylip(opening: Opening) -> bool:
    """For a count above a triangle: each of the first three rows has a name, and one more number than the last."""
    count, *rows = [line.text.split() for line in islice(opening.content("#"), 4)] or [[]]
    if len(count) != 1 or not is_count(count[0]) or len(rows) < min(int(count[0]), 3) or len(rows) < 2:
        return False
    widths = [len(row) - place for place, row in enumerate(rows)]
    is_triangle = set(widths) in ({1}, {2})  # without its diagonal, or with it
    return is_triangle and all(is_word(label) and all(map(is_value, entries)) for label, *entries in rows)


def _asks_for_edge_list(options: ReadOptions) -> bool:
    """Of the formats that are still in question, only the edge list takes these."""
    return any(
        option is not None for option in (options.columns, options.vertices, options.direction, options.attributes)
    )
