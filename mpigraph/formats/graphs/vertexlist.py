"""A file that declares vertices: one a line, in the column with a usual name, or else the first."""

from itertools import islice

import numpy as np

from mpigraph.formats.guess.table import is_number, split
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource, before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.edges import joined
from mpigraph.graph.names import Column, Name
from mpigraph.kernels.interning import StringPool

_HEADERS = ("vertex", "vertices", "node", "nodes", "id", "name", "label")


def read_vertex_list(source: TextSource) -> list[Column]:
    lines = list(islice(source.head.content("#%"), 50))
    if not lines:
        return []
    delimiter = next((mark for mark in "\t;," if all(len(split(line.text, mark)) > 1 for line in lines)), "\t")
    if all(is_number("".join(split(line.text, "")[:1])) for line in lines[1:]) and delimiter == "\t" and lines[1:]:
        delimiter = ""  # ids, perhaps with more columns; otherwise a name may hold spaces
    titles, columns = [cell.lower() for cell in split(lines[0].text, delimiter)] or [""], list[Column]()
    named = [titles.index(title) for title in _HEADERS if title in titles]
    above_ids = lines[1:] and all(is_number("".join(split(line.text, delimiter)[:1])) for line in lines[1:])
    has_header = bool(named or not titles[0] or (above_ids and not is_number(titles[0])))
    column = named[0] if named else int(not titles[0])
    if len(named) > 1 or (has_header and not named):
        source.team.note(f"{source.name}: the vertices are read from the column {titles[column % len(titles)]!r}")

    pool = StringPool()

    def take(tokens: Tokens) -> None:
        tokens.require_widths(column + 1, None, f"the vertices are in column {column + 1}")
        columns.append(tokens.names(tokens.records + column, pool))

    parse_chunks(
        source, lines[0] if has_header else before(lines[0]), Dialect(delimiter, marked_names=bool(delimiter)), take
    )
    return columns


def listed_names(source: TextSource) -> list[Name]:
    """All of a short list's names, on every rank."""
    columns = read_vertex_list(source)
    return number_file_names(source, columns).spell(source.team.concatenate(joined(columns, np.int64)))
