"""How a text edge list is laid out: where its edges begin, how a line is cut, and which columns matter."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

from mpigraph.formats.guess.cells import Row, cell_at, extent, is_count, is_number, is_value, most, split
from mpigraph.formats.guess.counts import Counts, opening_counts
from mpigraph.formats.guess.edgeheader import commented_header, ends_are_numbers, has_header
from mpigraph.formats.guess.table import Table
from mpigraph.formats.guess.vertexlayout import USUAL_NAMES
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import Head, Line, before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.graph.doubts.edge_tables import HIGHEST_RATING, Sample, is_reverse_cost
from mpigraph.interop.column_roles import Choice, choose_columns, recognised_ends, sample_of

NETWORKX_WEIGHT_KEY = "'weight':"
_DICTIONARY_MARKS = "{},"
DIRECTIONS = {"directed": False, "undirected": True, "mutual": True}  # for each word: whether the edge goes both ways


@dataclass(frozen=True)
class EdgeLayout:
    """All that the reader must know before it reads the edges."""

    dialect: Dialect  # how a line is cut into fields
    after: Line  # the edges follow this line
    width: int | None  # the number of columns; None for NetworkX's lists, whose lines vary
    columns: Choice  # those of the source, the target and any weight, from 0
    sample: Sample  # for the checks that follow the parsing
    counts: Counts | None = None  # a line above the edges that may say how many vertices and edges there are
    direction: int | None = None  # a column that holds one of DIRECTIONS
    reverse_cost: int | None = None  # a column with the weight of the way back. Either is missing if it is negative.

    @property
    def reads_direction(self) -> bool:
        return self.direction is not None or self.reverse_cost is not None


class _Opening(NamedTuple):
    """What stands above the edges: counts, or a header, or nothing."""

    after: Line
    edges: list[Row]
    header: Row | None = None
    counts: Counts | None = None


def edge_layout(table: Table, options: ReadOptions) -> EdgeLayout:
    """Work out the layout from the sample, and record it for the summary."""
    source = table.head.source
    rows = [row for row in table.rows if row.filled]
    if all(map(_is_in_brackets, rows)):
        raise source.fault(rows[0].line.number, "the edges are in brackets. Write them as plain columns")
    if _is_networkx_list(table, rows):
        return _networkx_layout(source, rows, unweighted=options.rules.unweighted)

    opening = _opening(table, rows, options)
    edges = opening.edges
    header = None if opening.header is None else opening.header.cells
    width = _width(edges, header)
    names = None if header is None else _column_names(header, width)
    # A user who picks the columns gets those and no others.
    reverse_cost = _reverse_cost_column(names) if options.columns is None else None
    direction = _direction_column(names, edges) if options.columns is None and not options.rules.undirected else None

    wanted = options.columns or _columns_around_arrows(source, edges, width)
    if wanted is None and header is None:
        wanted = _columns_around_relations(source, edges)
    numeric = [_is_numeric_column(edges, column) for column in range(width)]
    unweighted = options.rules.unweighted and reverse_cost is None  # the costs say which edges exist
    columns = choose_columns(source.name, names, numeric, wanted, source.team.note, unweighted=unweighted)

    layout = EdgeLayout(
        dialect=_dialect(table, edges),
        after=opening.after,
        width=width,
        columns=columns,
        sample=sample_of(names, [row.cells for row in edges], columns, is_chosen=wanted is not None),
        counts=opening.counts,
        direction=None if direction in columns else direction,
        reverse_cost=None if columns.weight is None or reverse_cost in columns else reverse_cost,
    )
    _describe(table, opening, layout)
    may_be_no_edge = opening.header is None and opening.counts is None and options.header is None
    first_line = edges[0].line.number if may_be_no_edge else None
    settles_direction = layout.reads_direction or options.rules.undirected
    return replace(layout, sample=replace(layout.sample, first_line=first_line, reads_direction=settles_direction))


def start_of_part(head: Head, layout: EdgeLayout) -> Line:
    """The line after which the edges of a part file begin. It may have the layout's header, or none, but no other."""
    top = before(next(head.lines(), Line(1, 1, 0, 0, "")))
    line = next(head.content("#%"), None)
    header = layout.sample.header
    if line is None or header is None:
        return top
    for candidate in (*head.lines_above(line)[-1:], line):  # it may stand behind a comment mark
        cells = split(candidate.text.lstrip("#% "), layout.dialect.delimiter)
        if list(filter(None, cells)) == list(filter(None, header)):
            return candidate
    first = Row(line, split(line.text, layout.dialect.delimiter))
    if first.has_no_numbers and _names_columns(first, header):
        message = f"its header is not that of the other parts, {', '.join(header)}. Give only the parts of one table"
        raise head.source.fault(line.number, message)
    return top


def _names_columns(first: Row, header: list[str]) -> bool:
    """For the header of another table of edges, or for that of the nodes.csv which Gephi saves beside edges.csv."""
    titles = {title.lower() for title in (*header, *USUAL_NAMES) if title}
    return any(cell.lower() in titles for cell in first.cells) or recognised_ends(first.cells, surely=True) is not None


def _opening(table: Table, rows: list[Row], options: ReadOptions) -> _Opening:
    counts = opening_counts(table.head, rows, options.header)
    if counts is not None:
        return _Opening(rows[counts.row_count - 1].line, rows[counts.row_count :], counts=counts)
    comment = commented_header(table, rows, options)
    if comment is not None:
        return _Opening(comment.line, rows, comment)
    first = rows[0]
    unrepeated = [row for row in rows[1:] if not _repeats(row, first)] if first.has_no_numbers else rows[1:]
    if has_header(table, [first, *unrepeated], options):
        return _Opening(first.line, unrepeated, first)
    edges = _edges_like_comments(table, rows) + rows
    return _Opening(before(edges[0].line), edges)


def _repeats(row: Row, header: Row) -> bool:
    return [cell.lstrip("\ufeff") for cell in row.cells] == header.cells


def _describe(table: Table, opening: _Opening, layout: EdgeLayout) -> None:
    source = table.head.source
    names = layout.sample.header
    chosen = [column for column in layout.columns if column is not None]
    source.details["columns"] = [names[column] if names else column + 1 for column in chosen]
    source.how.kind = table.kind if table.delimiter else ""
    source.how.remarks.append("no header" if opening.header is None else f"header on line {opening.header.line.number}")
    source.how.set_roles([names[column] if names else f"column {column + 1}" for column in chosen])
    if names and layout.direction is not None:
        source.how.roles += f", direction {names[layout.direction]}"
    if names and layout.reverse_cost is not None:
        source.how.roles += f", back {names[layout.reverse_cost]}"
        reading = f"{names[layout.reverse_cost]!r} is read as the way back, and a negative cost as no edge"
        source.team.note(f"{source.name}: {reading}; --columns reads one way, as written")


def _reverse_cost_column(names: list[str] | None) -> int | None:
    """For the tables of pgRouting, which have a cost and a reverse_cost."""
    return next((column for column, name in enumerate(names or ()) if is_reverse_cost(name)), None)


def _direction_column(names: list[str] | None, edges: list[Row]) -> int | None:
    """For Gephi's "Type", or any other column that says Directed or Undirected in every row."""
    for column in range(len(names or ()) if edges else 0):
        if all(cell_at(row.cells, column).lower() in DIRECTIONS for row in edges):
            return column
    return None


def _columns_around_arrows(source: Source, edges: list[Row], width: int) -> tuple[str, ...] | None:
    """For edges in the style of Graphviz, "a -> b" or "a -- b", whose second column holds no vertex."""
    if not edges or not all(cell_at(row.cells, 1) in ("->", "--") for row in edges):
        return None
    reading = "each edge is read from its left end to its right; --undirected reads it both ways"
    source.team.note(f"{source.name}: {reading}")
    return ("1", "3", "4") if width > 3 else ("1", "3")


def _columns_around_relations(source: Source, edges: list[Row]) -> tuple[str, ...] | None:
    """For "10 likes 20": words stand between two columns that hold just the same ids, which are no small ratings."""
    first, second, third = ({cell_at(row.cells, column) for row in edges} for column in range(3))
    if first != third or len(first) < 3 or not all(map(is_count, first)) or any(map(is_value, second)):
        return None
    if max(map(int, first)) <= HIGHEST_RATING:
        return None
    source.team.note(f"{source.name}: columns 1 and 3 hold the same ids, and are the ends; --columns 1,2,3 overrides")
    return ("1", "3")


def _is_in_brackets(row: Row) -> bool:
    """For a list that a program has printed, with lines such as "(1, 2)" or "[1, 2],"."""
    return re.fullmatch(r"\s*[(\[].*,.*[)\]],?\s*", row.line.text) is not None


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


def _edges_like_comments(table: Table, rows: list[Row]) -> list[Row]:
    """The rows above the first, where lines such as "#tag,other" were mistaken for comments."""
    first = rows[0]
    if table.titles or ends_are_numbers(rows):
        return []
    upward = reversed(table.head.lines_above(first.line))
    lines = list(takewhile(lambda line: _is_edge_like_a_comment(line, first, table.delimiter), upward))
    return [Row(line, split(line.text, table.delimiter)) for line in reversed(lines)]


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
    columns = Choice(0, 1, weight)
    source.how.kind = "NetworkX's edge list"
    return EdgeLayout(dialect, before(rows[0].line), None, columns, sample_of(None, [], columns, is_chosen=True))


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
