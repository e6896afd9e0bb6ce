"""Whether a plain table is a matrix or an edge list."""

import numpy as np

from mpigraph.arrays import Array
from mpigraph.readings import titles
from mpigraph.readings.cells import cell_at, is_marker, is_word
from mpigraph.readings.columns import Kind, Table
from mpigraph.readings.ends import WIDEST_PLAIN_LIST
from mpigraph.readings.labels import bare_spelling
from mpigraph.readings.matrix_layout import MatrixLayout, has_blank_diagonal, has_numbered_frame, matrix_layout
from mpigraph.readings.reading import Candidate, Reading
from mpigraph.readings.text_table import TextTable


def is_matrix(table: TextTable, has_header: bool | None) -> bool:
    """Read the table as a matrix, and judge how well that went. The first rule that applies decides."""
    _refuse_labels_on_the_right(table)
    layout = matrix_layout(table, has_header)
    if layout.order == 0 or not layout.entries:
        return False
    if _is_labelled_alike_on_both_sides(layout):
        return True
    if has_header is None and has_numbered_frame(table.rows):
        _rule_out_header_of_numbers(table)
        return True
    if _has_many_words(layout) or _has_header_of_edge_list(layout):
        return False
    # If the file goes on, it may hold the missing rows.
    is_square = len(layout.entries) == layout.order or (len(layout.entries) < layout.order and not table.is_whole)
    is_blank = len(layout.entries) > 1 and has_blank_diagonal(layout.entries)
    if layout.order > WIDEST_PLAIN_LIST:  # one sign will do, and the reader reports what else is wrong
        return is_square or is_blank or layout.has_count or _is_cross_table(layout)
    if not is_square or any(len(row) < layout.order for row in layout.entries):
        is_nearly_square = layout.order == WIDEST_PLAIN_LIST and len(layout.entries) <= layout.order + 1
        return is_nearly_square and is_blank and layout.has_count
    return _is_small_matrix(table, layout)


def _refuse_labels_on_the_right(table: TextTable) -> None:
    """The only words below the first row are its own, once each, but they do not stand in the first column."""
    header, *rows = table.rows
    words = [(place, cell) for row in rows for place, cell in enumerate(row.cells) if is_word(cell)]
    places = {place for place, _ in words}
    labels = {cell for _, cell in words}
    if len(labels) == len(rows) > 2 and labels <= set(header.cells) and len(places) == 1 and places != {0}:
        fault = f"this matrix has its rows' labels in column {places.pop() + 1}. Move them to the first"
        raise table.opening.fault(rows[0].line, fault)


def _is_labelled_alike_on_both_sides(layout: MatrixLayout) -> bool:
    """For a matrix whose header has most of its rows' labels. One shared label is enough only after an empty corner.

    If a name follows every row's label, the rows are edges between names all the same.
    """
    if layout.header is None or not layout.row_labels:
        return False
    if all(is_word(cell_at(row, 0)) for row in layout.entries):
        return False
    shared = len(set(map(bare_spelling, layout.row_labels)) & set(map(bare_spelling, layout.header.filled)))
    has_empty_corner = layout.header.cells[0] == ""
    return 2 * shared > len(layout.row_labels) and (shared > 1 or has_empty_corner)


def _rule_out_header_of_numbers(table: TextTable) -> None:
    """For a numbered frame. A word in its corner may also be the title of an edge list's first column."""
    first = table.rows[0]
    if first.cells[0]:
        as_matrix = Candidate({"format": "matrix"}, "read the first row and column as labels")
        as_edges = Candidate({"format": "edges", "header": True}, "read each row below it as an edge")
        raise table.opening.how.ask(f"line {first.line.number} has a word and then numbers", as_matrix, as_edges)


def _has_many_words(layout: MatrixLayout) -> bool:
    """For an edge list with names: over a quarter of the rows or so have words. Fewer may be a matrix's faults."""
    rows_with_words = [row for row in layout.entries if any(map(is_word, row))]
    return 4 * len(rows_with_words) > len(layout.entries) + 1


def _has_header_of_edge_list(layout: MatrixLayout) -> bool:
    """For "source,target,weight". A matrix may have vertices v1 and v2 too, and then has a third named alike."""
    if layout.header is None or not titles.titled_ends(layout.header.cells):
        return False
    labels = layout.column_labels or []
    are_named_alike = len(labels) > 2 and len({label.rstrip("0123456789") for label in labels}) == 1
    return not ((are_named_alike or layout.order > WIDEST_PLAIN_LIST) and has_blank_diagonal(layout.entries))


def _is_cross_table(layout: MatrixLayout) -> bool:
    """For a matrix with distinct names down its side and an empty corner, whose rows and columns may well differ."""
    labels = layout.row_labels or []
    has_names = bool(labels) and all(map(is_word, labels)) and len(set(labels)) == len(labels)
    return has_names and layout.header is not None and layout.header.cells[0] == ""


def _is_small_matrix(table: TextTable, layout: MatrixLayout) -> bool:
    """For a square that is as narrow as an edge list. Two lines of two ids are always edges."""
    is_framed = layout.has_count or layout.header is not None or bool(layout.row_labels)
    columns = Table(table.opening.how, None, layout.entries, layout.order).columns
    ends = columns[: 1 if layout.row_labels else 2]
    # "NA" may be a name, or a missing one.
    has_no_ids = any(is_marker(cell) and cell.lower() != "na" for end in ends for cell in end.cells)
    has_no_ids |= layout.header is None and any(end.kind is Kind.DECIMALS for end in ends) and not layout.row_labels
    if has_no_ids or (has_blank_diagonal(layout.entries) and (is_framed or layout.order > 2)):
        return True
    return layout.order == WIDEST_PLAIN_LIST and layout.header is None and not columns[-1].holds_times()


def rule_out_edge_rows(how: Reading, square: Array) -> None:
    """An array of 2 × 2 or 3 × 3 may be edges, if as a matrix it has self loops and its first columns look like ids."""
    ends = square[:, :2].astype(float)
    has_ids = square.dtype.kind != "b" and (np.nan_to_num(ends, nan=-1, posinf=-1) == np.floor(abs(ends))).all()
    if has_ids and np.count_nonzero(square.diagonal()) >= len(square) - 1 > 0 and (ends[:, 0] != ends[:, 1]).all():
        as_edges = Candidate({"columns": "1,2,3"[: 2 * len(square) - 1]}, "read each row as an edge")
        raise how.ask("it is small and square", Candidate({"format": "npy"}, "read it as a matrix"), as_edges)
