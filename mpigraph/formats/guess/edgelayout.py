"""How a text edge list is laid out: where its edges begin, how a line is cut, and which columns matter."""

import re
from dataclasses import dataclass
from itertools import takewhile

from mpigraph.formats.guess.cells import Row, cell_at, extent, is_number, is_value, most, split
from mpigraph.formats.guess.counts import Counts, opening_counts
from mpigraph.formats.guess.edgeheader import ends_are_numbers, has_header
from mpigraph.formats.guess.table import Table
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import Line, before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.interop.column_roles import Choice, choose_columns, recognised_ends

NETWORKX_WEIGHT_KEY = "'weight':"
_DICTIONARY_MARKS = "{},"


@dataclass(frozen=True)
class EdgeLayout:
    """All that the reader must know before it reads the edges."""

    dialect: Dialect  # how a line is cut into fields
    after: Line  # the edges follow this line
    width: int | None  # the number of columns; None for NetworkX's lists, whose lines vary
    columns: Choice  # those of the source, the target and any weight, from 0
    counts: Counts | None = None  # a line above the edges that may say how many vertices and edges there are


def edge_layout(table: Table, options: ReadOptions) -> EdgeLayout:
    """Work out the layout from the sample, and record the chosen columns for `info`."""
    source = table.head.source
    rows = [row for row in table.rows if row.filled]
    if all(map(_is_in_brackets, rows)):
        raise source.fault(rows[0].line.number, "the edges are in brackets. Write them as plain columns")
    if _is_networkx_list(table, rows):
        return _networkx_layout(source, rows, unweighted=options.rules.unweighted)

    # Above the edges stand counts, or a header, or nothing.
    counts = opening_counts(table.head, rows, options.header)
    header = None
    if counts is not None:
        after = rows[counts.row_count - 1].line
        edges = rows[counts.row_count :]
    elif has_header(table, rows, options):
        header = rows[0].cells
        after = rows[0].line
        edges = rows[1:]
    else:
        after = before(_first_edge(table, rows))
        edges = rows

    width = _width(edges, header)
    names = None if header is None else _column_names(header, width)
    numeric = [_is_numeric_column(edges, column) for column in range(width)]
    wanted = options.columns
    if wanted is None and _has_arrows(edges):
        wanted = ("1", "3", "4") if width > 3 else ("1", "3")
        reading = "each edge is read from its left end to its right; --undirected reads it both ways"
        source.team.note(f"{source.name}: {reading}")
    columns = choose_columns(source.name, names, numeric, wanted, source.team.note, unweighted=options.rules.unweighted)
    source.details["columns"] = [names[column] if names else column + 1 for column in columns if column is not None]
    return EdgeLayout(_dialect(table, edges), after, width, columns, counts)


def _is_in_brackets(row: Row) -> bool:
    """For a list that a program has printed, with lines such as "(1, 2)" or "[1, 2],"."""
    return re.fullmatch(r"\s*[(\[].*,.*[)\]],?\s*", row.line.text) is not None


def _has_arrows(edges: list[Row]) -> bool:
    """For edges in the style of Graphviz, "a -> b" or "a -- b", whose second column holds no vertex."""
    return bool(edges) and all(cell_at(row.cells, 1) in ("->", "--") for row in edges)


def _dialect(table: Table, edges: list[Row]) -> Dialect:
    """The guessed delimiter, but any white space for tabs between numbers, since published lists mix the two.

    "#tag" is a name, and no comment, unless the first two columns hold numbers.
    """
    delimiter = table.delimiter
    if delimiter == "\t" and all(is_number(cell) for row in edges for cell in row.cells):
        delimiter = ""
    return Dialect(delimiter, names_may_start_with_mark=not ends_are_numbers(edges))


def _width(edges: list[Row], header: list[str] | None) -> int:
    """The number of columns, without empty ones on the right. The header sets it, or else the rows like the first."""
    if header is not None:
        return extent(header) + 1 if _has_unnamed_column(edges, header) else extent(header)
    if not edges:
        return 2
    return max(extent(row.cells) for row in edges if len(row.cells) == len(edges[0].cells))


def _has_unnamed_column(edges: list[Row], header: list[str]) -> bool:
    """For a table from R's `write.table`, whose rows open with a label that has no cell in the header."""
    return bool(edges) and all(extent(row.cells) == extent(header) + 1 for row in edges)


def _column_names(header: list[str], width: int) -> list[str] | None:
    """A name for each column; or None for a single word above two columns, which names neither."""
    if len(header) >= width:
        return header[:width]
    return ["", *header] if len(header) > 1 else None  # R's labels come first


def _is_numeric_column(edges: list[Row], column: int) -> bool:
    cells = [cell_at(row.cells, column) for row in edges]
    return most(is_value(cell) for cell in cells if cell)


def _first_edge(table: Table, rows: list[Row]) -> Line:
    """The line of the first row; or an earlier one, where lines such as "#tag,other" were mistaken for comments."""
    first = rows[0]
    if table.titles or ends_are_numbers(rows):
        return first.line
    above = list(takewhile(lambda line: line.number < first.line.number, table.head.content("")))
    start = first.line
    for line in reversed(above):
        if not _is_edge_like_a_comment(line, first, table.delimiter):
            break
        start = line
    return start


def _is_edge_like_a_comment(line: Line, example: Row, delimiter: str) -> bool:
    """A name is joined to its mark, and the line is shaped like the example. "#source,target" is still a comment."""
    after_mark = line.text.lstrip()[1:2]
    if after_mark in ("", " ", "\t", "#", "%"):
        return False
    cells = split(line.text, delimiter)
    if len(cells) != len(example.cells) or recognised_ends(cells):
        return False
    return list(map(is_number, cells[2:])) == list(map(is_number, example.cells[2:]))


def _is_networkx_list(table: Table, rows: list[Row]) -> bool:
    """For NetworkX's `write_edgelist`, which ends each line with a dictionary: "1 2 {'weight': 5}"."""
    return not table.delimiter and all(cell_at(row.cells, 2).startswith("{") for row in rows)


def _networkx_layout(source: Source, rows: list[Row], *, unweighted: bool) -> EdgeLayout:
    """Once braces and commas count as spaces, a dictionary's keys and values are fields like any others."""
    dialect = Dialect(spaces=Dialect.spaces + _DICTIONARY_MARKS)
    weight = None if unweighted else _networkx_weight_column(source, rows)
    return EdgeLayout(dialect, before(rows[0].line), width=None, columns=Choice(0, 1, weight))


def _networkx_weight_column(source: Source, rows: list[Row]) -> int | None:
    """The field after the key 'weight', which must be the same field on every line. None if no line has that key."""
    first_fields = _networkx_fields(rows[0])
    if not any(NETWORKX_WEIGHT_KEY in row.line.text for row in rows):
        if len(first_fields) > 2:
            source.team.note(f"{source.name}: no attribute is called weight, so none is read")
        return None

    moved = "the weight is missing or has moved. Write the file with write_weighted_edgelist, or add --unweighted"
    if NETWORKX_WEIGHT_KEY not in first_fields:
        raise source.fault(rows[0].line.number, moved)
    key_column = first_fields.index(NETWORKX_WEIGHT_KEY)
    for row in rows:
        if cell_at(_networkx_fields(row), key_column) != NETWORKX_WEIGHT_KEY:
            raise source.fault(row.line.number, moved)
    return key_column + 1


def _networkx_fields(row: Row) -> list[str]:
    return re.sub(f"[{_DICTIONARY_MARKS}]", " ", row.line.text).split()
