"""A file that declares vertices: one a line, in the first column."""

from itertools import islice

import numpy as np

from mpigraph.formats.source import Source
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.text.table import is_number, split
from mpigraph.graph.edges import joined
from mpigraph.graph.names import Column, Name

_HEADERS = ("vertex", "vertices", "node", "nodes", "id", "name", "label")


def read_vertex_list(source: Source) -> list[Column]:
    lines = list(islice(source.head.content("#%"), 50))
    if not lines:
        return []
    delimiter = next((mark for mark in "\t;," if all(len(split(line.text, mark)) > 1 for line in lines)), "\t")
    if all(is_number("".join(split(line.text, "")[:1])) for line in lines[1:]) and delimiter == "\t" and lines[1:]:
        delimiter = ""  # ids, perhaps with more columns; otherwise a name may hold spaces
    has_header = "".join(split(lines[0].text, delimiter)[:1]).lower() in _HEADERS
    columns: list[Column] = []
    after = lines[0] if has_header else before(lines[0])
    dialect = Dialect(delimiter, marked_names=bool(delimiter))
    parse_chunks(source, after, dialect, lambda tokens: columns.append(tokens.names(tokens.records)))
    return columns


def listed_names(source: Source) -> list[Name]:
    """All of a short list's names, on every rank."""
    columns = read_vertex_list(source)
    return number_file_names(source, columns).spell(source.team.concatenate(joined(columns, np.int64)))
