"""Telling a file's format: by content where that is decisive, and by name where it is not."""

import re
from itertools import islice

from mpigraph.formats import format_of_suffix
from mpigraph.formats.guess.cells import is_count, is_value, is_word
from mpigraph.formats.guess.dimacslayout import looks_like_dimacs
from mpigraph.formats.guess.foreign import refuse_foreign_binary, refuse_foreign_text
from mpigraph.formats.guess.konect import opens_like_konect
from mpigraph.formats.guess.matrixoredges import is_matrix, may_be_cross_table
from mpigraph.formats.guess.metislayout import looks_like_metis
from mpigraph.formats.guess.table import Table, sample_table
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.head import Head, TextSource
from mpigraph.graph.doubts.edge_tables import ragged_doubt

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


def detect(source: TextSource, options: ReadOptions) -> str:
    """The file's format, as a key of FORMATS. The first rule that applies decides. Collective."""
    by_name = format_of_suffix(source.suffix)
    if binary := binary_format(source.magic, by_name):
        return binary
    if source.container == "workbook":
        return "excel"
    refuse_foreign_binary(source)

    head = source.head
    if announced := _announced_format(head):
        return announced
    if by_name in _KNOWN_BY_SUFFIX or (by_name == "pajek" and source.magic.startswith(b"*")):
        return by_name
    refuse_foreign_text(head)
    if source.parts or _asks_for_edge_list(options) or opens_like_konect(head):
        return "edges"
    if looks_like_dimacs(head, has_suffix=by_name == "dimacs"):
        return "dimacs"
    if by_name in ("mtx", "tsplib"):
        return by_name
    if _looks_like_phylip(head):
        return "phylip"
    if options.header is None and looks_like_metis(head, has_suffix=by_name == "metis"):
        return "metis"
    table = sample_table(head, options.header)
    ragged = ragged_doubt([row.filled for row in table.rows if row.filled])
    if ragged is not None and _may_be_adjacency(table):
        source.how.suspicions.append(ragged)
    if is_matrix(table, options.header):
        return "matrix"
    if may_be_cross_table(table, options.header):
        source.how.suspicions.append("its first row and column could be labels; --format matrix reads them so")
    return "edges"


def binary_format(first_bytes: bytes, by_name: str | None) -> str | None:
    """For a file that starts as a binary format does, or that has the suffix of one and is no text."""
    for name, magic in _MAGIC.items():
        if first_bytes.startswith(magic):
            return name
    if by_name in _MAGIC and b"\0" in first_bytes:
        return by_name  # damaged, as its reader will say
    return None


def _announced_format(head: Head) -> str | None:
    """For a text file that opens with a banner or a keyword of its format."""
    lines = islice(head.content("#"), _OPENING_LINES)
    opening = "\n".join(line.text.strip()[:_OPENING_COLUMNS] for line in lines) + "\n"
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            return name
    return None


def _looks_like_phylip(head: Head) -> bool:
    """For a count above a triangle: each of the first three rows has a name, and one more number than the last."""
    count, *rows = [line.text.split() for line in islice(head.content("#"), 4)] or [[]]
    if len(count) != 1 or not is_count(count[0]) or len(rows) < min(int(count[0]), 3) or len(rows) < 2:
        return False
    widths = [len(row) - place for place, row in enumerate(rows)]
    is_triangle = set(widths) in ({1}, {2})  # without its diagonal, or with it
    return is_triangle and all(is_word(label) and all(map(is_value, entries)) for label, *entries in rows)


def _asks_for_edge_list(options: ReadOptions) -> bool:
    """Of the formats that are still in question, only the edge list takes --columns or --vertices."""
    return options.columns is not None or options.vertices is not None


def _may_be_adjacency(table: Table) -> bool:
    """Rows differ in length for other reasons too: below a line of counts or labels, and where cells are left empty."""
    below_first = table.rows[1:]
    return len({len(row.cells) for row in below_first}) > 1
