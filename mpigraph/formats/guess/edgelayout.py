"""How a text edge list is laid out: its header, its columns, and any line of counts."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile

from mpigraph.formats.guess.table import Row, Table, is_count, is_number, is_value, split
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.head import Line, before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.interop.column_roles import Choice, choose_columns, recognised_ends


@dataclass(frozen=True)
class Counts:
    """A first line that gives the numbers of vertices and edges."""

    line: Line
    vertices: int
    edges: int | None
    certain: bool  # or else it may be an edge, which only the rest of the file can tell


@dataclass(frozen=True)
class EdgeLayout:
    dialect: Dialect
    after: Line  # the edges follow this
    width: int  # 0 for NetworkX's lists, whose lines vary
    choice: Choice
    counts: Counts | None


def edge_layout(table: Table, options: ReadOptions) -> EdgeLayout:
    source, rows = table.head.source, [row for row in table.rows if row.filled]
    if all(re.fullmatch(r"\s*[(\[].*,.*[)\]],?\s*", row.line.text) for row in rows):
        raise source.fault(rows[0].line.number, "the edges are in brackets. Write them as plain columns")
    if not table.delimiter and all("".join(row.cells[2:3]).startswith("{") for row in rows):
        return _networkx_layout(table, rows, options)
    counts, skipped = _counts(rows, table, options.header)
    header = None
    if counts is None and _has_header(table, rows, options):
        header, skipped = rows[0].cells, 1
    data = rows[skipped:]
    after = rows[skipped - 1].line if skipped else before(rows[0].line)
    numeric_ends = all(is_number(cell) for row in data for cell in row.cells[:2])
    dialect = Dialect(table.delimiter, marked_names=not numeric_ends)

    if header is None and counts is None and not numeric_ends and not table.titles:
        after = _marked_opening(table, rows[0])
    width = _width(data, header)
    if header is not None and len(header) < width:
        header = ["", *header] if len(header) == width - 1 and len(header) > 1 else None  # R leaves the corner out
    columns = [[row.cells[i] for row in data if i < len(row.cells) and row.cells[i]] for i in range(width)]
    numeric = [2 * sum(map(is_value, column)) > len(column) for column in columns]
    header = header and header[:width]
    note, unweighted = source.team.note, options.rules.unweighted
    wanted = options.columns
    if wanted is None and data and all(row.cells[1:2] in (["->"], ["--"]) for row in data):
        wanted = ("1", "3", "4")[: 2 + (width > 3)]
        note(f"{source.name}: each edge is read from its left end to its right; --undirected reads it both ways")
    choice = choose_columns(source.name, header, numeric, wanted, note, unweighted=unweighted)
    if table.delimiter == "\t" and all(is_number(cell) for row in data for cell in row.cells):
        dialect = replace(dialect, delimiter="")  # published lists mix tabs and spaces
    source.details["columns"] = [header[i] if header else i + 1 for i in choice if i is not None]
    return EdgeLayout(dialect, after, width, choice, counts)


def _width(data: list[Row], header: list[str] | None) -> int:
    """The number of columns, without empty ones on the right."""

    def extent(cells: list[str]) -> int:
        return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)

    if header is not None:
        indexed = bool(data) and all(extent(row.cells) == extent(header) + 1 for row in data)
        return extent(header) + indexed
    return max((extent(row.cells) for row in data if len(row.cells) == len(data[0].cells)), default=2)


def _counts(rows: list[Row], table: Table, header: bool | None) -> tuple[Counts | None, int]:
    """An opening "n m", "n", or "n" above "m"; and how many rows it takes."""
    first = rows[0].filled
    if header is False or len(first) > 2 or not all(map(is_count, [rows[0].cells[0], *first])):
        return None, 0
    if len(first) == 1:
        second = rows[1].filled if len(rows) > 1 else []
        if len(second) == 1 and is_count(second[0]):
            return Counts(rows[0].line, int(first[0]), int(second[0]), True), 2
        return Counts(rows[0].line, int(first[0]), None, True), 1
    wider = len(rows) > 1 and all(len(row.filled) > 2 for row in rows[1:])
    commented = rows[0].line.number > 1 and next(table.head.content("")).text.lstrip()[0] in "#%"
    plain = all(str(int(cell)) == cell for cell in first) and all(is_count(cell) for row in rows for cell in row.filled)
    if wider or header or (plain and len(rows) > 1 and not commented and table.head.source.suffix != ".e"):
        return Counts(rows[0].line, int(first[0]), int(first[1]), wider or bool(header)), 1
    return None, 0


def _has_header(table: Table, rows: list[Row], options: ReadOptions) -> bool:
    first, data = rows[0], rows[1:]
    if options.header is not None:
        return options.header
    if not all(map(is_count, options.columns or ())):
        return True
    source = table.head.source
    if first.is_wordy and recognised_ends(first.cells, surely=True):
        return True
    if first.is_wordy and recognised_ends(first.cells):
        ends = {cell for row in data for cell in row.cells[:2]}
        if len(first.cells) > 2 or all(map(is_number, ends)):
            return True
        stems = [{cell.rstrip("0123456789") for cell in cells} for cells in (first.cells, ends)]
        is_header = not stems[0] & stems[1]
        reading = "a header; --no-header" if is_header else "an edge; --header"
        source.team.note(f"{source.name}: line {first.line.number} is read as {reading} overrides")
        return is_header
    if first.cells == [str(i) for i in range(len(first.cells))] and table.delimiter == ",":  # pandas' own labels
        return bool(data) and not any(is_number(cell) for row in data for cell in row.cells[:2])
    if not first.is_wordy or not data:
        return bool(data) and first.cells[0] == "" and all(first.cells[1:])
    pairs = [(cell, [row.cells[i] for row in data if i < len(row.cells)]) for i, cell in enumerate(first.cells)]
    words_above_numbers = [
        i for i, (cell, below) in enumerate(pairs) if not is_value(cell) and below and all(map(is_number, below))
    ]
    if words_above_numbers and (max(words_above_numbers) >= 2 or len(words_above_numbers) >= 2):
        if len(first.cells) == 2:
            source.team.note(f"{source.name}: line {first.line.number} is read as a header; --no-header overrides")
        return True
    if (table.delimiter or words_above_numbers) and not {cell for row in data for cell in row.cells} & set(first.cells):
        source.team.note(f"{source.name}: line {first.line.number} is read as an edge; --header makes it a header")
    return False


def _marked_opening(table: Table, first: Row) -> Line:
    """Among names, opening lines such as "#tag,other" are edges, though they look like comments."""
    start = first.line
    for line in reversed(list(takewhile(lambda line: line.number < first.line.number, table.head.content("")))):
        cells = split(line.text, table.delimiter)
        alike = len(cells) == len(first.cells) and [*map(is_number, cells[2:])] == [*map(is_number, first.cells[2:])]
        if line.text.lstrip()[1:2] in " \t#%" or not alike or recognised_ends(cells):
            break
        start = line
    return before(start)


def _networkx_layout(table: Table, data: list[Row], options: ReadOptions) -> EdgeLayout:
    """`write_edgelist` ends each line with a dictionary, which reads as key and value fields once braces are spaces."""
    dialect, after = Dialect(spaces=Dialect.spaces + "{},"), before(data[0].line)
    words = data[0].line.text.translate(str.maketrans("{},", "   ")).split()
    weighted = [("'weight':" in row.line.text) for row in data]
    if options.rules.unweighted or not any(weighted):
        if len(words) > 2 and not options.rules.unweighted:
            table.head.source.team.note(f"{table.head.source.name}: no attribute is called weight, so none is read")
        return EdgeLayout(dialect, after, 0, Choice(0, 1, None), None)
    at = words.index("'weight':") if "'weight':" in words else -1
    for row in data:
        if at < 0 or row.line.text.translate(str.maketrans("{},", "   ")).split()[at : at + 1] != ["'weight':"]:
            remedy = "Write the file with write_weighted_edgelist, or add --unweighted"
            raise table.head.source.fault(row.line.number, f"the weight is missing or has moved. {remedy}")
    return EdgeLayout(dialect, after, 0, Choice(0, 1, at + 1), None)
