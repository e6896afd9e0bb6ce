"""How a text edge list is laid out: where its edges begin, how a line is cut, and which columns matter."""

import ast
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from mpigraph.readings import titles
from mpigraph.readings.attributes import weight_attribute
from mpigraph.readings.cells import Row, cell_at, is_number, is_word, split
from mpigraph.readings.columns import Column
from mpigraph.readings.counts import Counts, opening_counts
from mpigraph.readings.edge_columns import Roles, choose_roles, kept_columns
from mpigraph.readings.ends import AS_ADJACENCY
from mpigraph.readings.header import Body, body_of
from mpigraph.readings.opening import Line, Opening, before, is_count
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate, Reading
from mpigraph.readings.text_table import TextTable

DICTIONARY_MARKS = "{},"

_LIST_OF_IDS = re.compile(r"[0-9]+(,[0-9]+)+,?")


class EdgeLayout(NamedTuple):
    """All that the reader must know before it reads the edges."""

    delimiter: str
    body: Body
    titles: list[str] | None
    width: int | None  # the number of columns; None for NetworkX's lists, whose lines vary
    roles: Roles
    attributes: dict[str, Column]
    counts: Counts | None = None  # a line above the edges that may say how many vertices and edges there are

    @property
    def has_text_names(self) -> bool:
        return not (self.roles.source.is_numeric and self.roles.target.is_numeric)


def edge_layout(table: TextTable, options: ReadOptions, *, may_have_counts: bool) -> EdgeLayout:
    """And record it for the summary."""
    how = table.opening.how
    table.record()
    rows = [row for row in table.rows if row.filled]
    if all(re.fullmatch(r"\s*[(\[].*,.*[)\]],?\s*", row.line.text) for row in rows):
        raise table.opening.fault(rows[0].line, "the edges are in brackets. Write them as plain columns")
    if not table.delimiter and all(cell_at(row.cells, 2).startswith("{") for row in rows):
        return _networkx_layout(table.opening, rows, options)

    counts = opening_counts(table, options.header) if may_have_counts else None
    if counts is None:
        body = body_of(table, options)
    else:
        body = Body(rows[counts.row_count - 1].line, rows[counts.row_count :])
    if options.format is None and options.columns is None and body.header is None:
        _rule_out_adjacency(how, body.rows)
        _rule_out_cut_numbers(table, body.rows)
    columns = body.table(how)
    if options.columns is None and rows and all(cell_at(row.cells, 1) in ("->", "--") for row in rows):
        options = replace(options, columns=(1, 3, 4)[: len(columns.columns) - 1])

    # Published lists of numbers mix tabs and spaces, and may do so only further down.
    has_only_numbers = all(is_number(cell) and " " not in cell for row in body.rows for cell in row.cells)
    delimiter = "" if table.delimiter == "\t" and has_only_numbers and options.delimiter is None else table.delimiter
    header = columns.titles if columns.has_header else None
    roles = choose_roles(columns, options)
    return EdgeLayout(delimiter, body, header, len(columns.columns), roles, kept_columns(columns, options), counts)


def _rule_out_adjacency(how: Reading, rows: list[Row]) -> None:
    """In adjacency lists, each line begins with another vertex, and what follows are vertices too."""
    firsts = [row.cells[0] for row in rows]
    seconds = [cell_at(row.cells, 1) for row in rows]
    cells = [cell for row in rows for cell in row.filled]
    if len(set(firsts)) < len(firsts) or len(rows) < 2:
        return
    if all(first.endswith(":") for first in firsts):
        cause = "a colon follows the first name of each line"
    elif all(map(is_count, firsts)) and any(map(_LIST_OF_IDS.fullmatch, seconds)):
        cause = "its second column holds lists"
    elif len({len(row.cells) for row in rows}) > 1 and _are_of_one_kind(cells) and _recur(firsts, cells):
        widths = [len(row.cells) for row in rows]
        odd = min(rows, key=lambda row: widths.count(len(row.cells)))
        cause = f"its lines differ in length, as line {odd.line.number} does"
    else:
        return
    raise how.ask(cause, AS_ADJACENCY, Candidate({"format": "edges"}, "read each line as one edge"))


def _rule_out_cut_numbers(table: TextTable, rows: list[Row]) -> None:
    """In "a,b,1,250", a comma that groups thousands has made a further field."""
    further = [cell for row in rows for cell in row.cells[3:]]
    are_groups = bool(further) and all(re.fullmatch(r"[0-9]{3}(\.[0-9]+)?", cell) for cell in further)
    if table.delimiter == "," and are_groups and any(len(row.cells) == 3 for row in rows):
        cause = "some weights seem to be cut in two by commas; if so, put them in quotes"
        raise table.opening.how.ask(cause, Candidate({"columns": "1,2,3"}, "read only the third field"))


def _are_of_one_kind(cells: list[str]) -> bool:
    return all(map(is_count, cells)) or all(map(is_word, cells))


def _recur(firsts: list[str], cells: list[str]) -> bool:
    return sum(cell in firsts for cell in cells) > len(firsts) or len(cells) > 4 * len(firsts)


def start_of_part(opening: Opening, layout: EdgeLayout) -> Line:
    """The line after which the edges of a part file begin. It may have the layout's header, or none, but no other."""
    top = before(next(opening.lines(), Line(1, 1, 0, 0, "")))
    line = next(opening.content("#%"), None)
    header = layout.body.header
    if line is None or header is None:
        return top
    for candidate in (*opening.lines_above(line)[-1:], line):  # it may stand behind a comment mark
        if Row(candidate, split(candidate.text.lstrip("#% "), layout.delimiter)).filled == header.filled:
            return candidate
    first = Row(line, split(line.text, layout.delimiter))
    known = {title.lower() for title in header.filled}
    has_title = any(cell.lower() in known or titles.is_id(cell) for cell in first.filled)  # as Gephi's nodes.csv has
    if first.has_no_numbers and (has_title or titles.titled_ends(first.cells, surely=True)):
        others = ", ".join(header.filled)
        raise opening.fault(line, f"its header is not that of the other parts, {others}. Give the parts of one table")
    return top


def _networkx_layout(opening: Opening, rows: list[Row], options: ReadOptions) -> EdgeLayout:
    """Each line ends with a dictionary: "1 2 {'weight': 5}". Its keys and values are read as further fields."""
    opening.how.kind = "NetworkX's edge list"
    source, target = (Column(place, None, [row.cells[place] for row in rows]) for place in range(2))
    fields = re.sub(f"[{DICTIONARY_MARKS}]", " ", rows[0].line.text).split()

    def column_of(name: str) -> Column:
        if key_of(name) not in fields:
            remedy = "Write the file as a table, or with write_weighted_edgelist, or add --unweighted"
            raise opening.fault(rows[0].line, f"{name!r} is missing, or is more than one word. {remedy}")
        return Column(fields.index(key_of(name)) + 1, name, [])

    weight = weight_attribute(opening.how, options, [_dictionary_in(row) for row in rows])
    roles = Roles(source, target, None if weight is None else column_of(weight))
    attributes = {title: column_of(title) for title in options.attributes or ()}
    return EdgeLayout("", Body(before(rows[0].line), rows), None, None, roles, attributes)


def key_of(attribute: str) -> str:
    """In NetworkX's lists, the field that stands before its value."""
    return f"{attribute!r}:"


def _dictionary_in(row: Row) -> dict[str, Any]:
    """If some value is no literal, all are taken as text."""
    text = row.line.text[row.line.text.index("{") :]
    with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return {str(key): value for key, value in dict(ast.literal_eval(text)).items()}
    return dict(re.findall(r"'([^']*)': ([^,}]*)", text))
