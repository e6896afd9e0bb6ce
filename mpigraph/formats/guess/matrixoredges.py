"""Whether a plain table is a matrix or an edge list."""

from mpigraph.formats.guess.cells import cell_at, is_marker, is_word
from mpigraph.formats.guess.matrixlayout import MatrixLayout, has_blank_diagonal, matrix_layout
from mpigraph.formats.guess.table import Table
from mpigraph.interop.column_roles import recognised_ends
from mpigraph.interop.listings import usual_weight_name

_WIDEST_EDGE_LIST = 4  # of the usual ones: two ends, a weight and a time


def is_matrix(table: Table, has_header: bool | None) -> bool:
    """Read the table as a matrix, and judge how well that went. The first rule that applies decides."""
    layout = matrix_layout(table, has_header)
    if layout.order == 0 or not layout.entries:
        return False
    if _is_labelled_alike_on_both_sides(layout):
        return True
    if _has_many_words(layout) or _has_header_of_edge_list(layout):
        return False
    if _is_cross_table(layout):
        return True
    if layout.order > _WIDEST_EDGE_LIST:
        return _is_wide_matrix(table, layout)
    if not _is_square(table, layout) or _has_short_rows(layout):
        return _is_faulty_small_matrix(layout)
    if _has_marker_for_an_end(layout) or _is_framed_with_blank_diagonal(layout):
        return True
    return _small_square_is_matrix(table, layout)


def may_be_cross_table(table: Table, has_header: bool | None) -> bool:
    """For a table that `is_matrix` has turned down, though it has nothing but values beside its distinct names."""
    layout = matrix_layout(table, has_header)
    if layout.header is None or layout.order < 2 or not _has_distinct_names_down_the_side(layout):
        return False
    titles = layout.header.cells
    names_roles = recognised_ends(titles) is not None or usual_weight_name(set(titles)) is not None
    return not names_roles and not any(is_word(cell) for row in layout.entries for cell in row)


def _has_distinct_names_down_the_side(layout: MatrixLayout) -> bool:
    labels = layout.row_labels or []
    return bool(labels) and all(map(is_word, labels)) and len(set(labels)) == len(labels)


def _is_labelled_alike_on_both_sides(layout: MatrixLayout) -> bool:
    """For a matrix whose header has most of its rows' labels. One shared label is enough only after an empty corner.

    If a name follows every row's label, the rows are edges between names all the same.
    """
    if layout.header is None or not layout.row_labels:
        return False
    if all(is_word(cell_at(row, 0)) for row in layout.entries):
        return False
    shared = len(set(layout.row_labels) & set(layout.header.filled))
    has_empty_corner = layout.header.cells[0] == ""
    return 2 * shared > len(layout.row_labels) and (shared > 1 or has_empty_corner)


def _has_many_words(layout: MatrixLayout) -> bool:
    """For an edge list with names: over a quarter of the rows or so have words. Fewer may be a matrix's faults."""
    rows_with_words = [row for row in layout.entries if any(map(is_word, row))]
    return 4 * len(rows_with_words) > len(layout.entries) + 1


def _has_header_of_edge_list(layout: MatrixLayout) -> bool:
    """For a header such as "source,target,weight". A matrix may have vertices u and v too, as its diagonal shows."""
    if layout.header is None or not recognised_ends(layout.header.cells):
        return False
    may_be_matrix = layout.order > _WIDEST_EDGE_LIST or _is_labelled_by_r(layout)
    return not (may_be_matrix and has_blank_diagonal(layout.entries))


def _is_labelled_by_r(layout: MatrixLayout) -> bool:
    """For a matrix from R, which labels the rows and calls the columns V1, V2, V3 and so on."""
    if not layout.row_labels or layout.order <= 2:
        return False
    return layout.column_labels == [f"V{column + 1}" for column in range(layout.order)]


def _is_cross_table(layout: MatrixLayout) -> bool:
    """For a matrix with distinct names down its side and an empty corner, whose rows and columns may well differ."""
    if layout.header is None or layout.header.cells[0] != "":
        return False
    return layout.order > _WIDEST_EDGE_LIST and _has_distinct_names_down_the_side(layout)


def _is_square(table: Table, layout: MatrixLayout) -> bool:
    """As far as the sample shows: if the file goes on, it may hold the missing rows."""
    if table.is_whole:
        return len(layout.entries) == layout.order
    return len(layout.entries) <= layout.order


def _has_short_rows(layout: MatrixLayout) -> bool:
    return any(len(row) < layout.order for row in layout.entries)


def _is_wide_matrix(table: Table, layout: MatrixLayout) -> bool:
    """For more columns than an edge list usually has. One sign will do, and the reader reports what else is wrong."""
    if _is_square(table, layout) or layout.has_count:
        return True
    return len(layout.entries) > 1 and has_blank_diagonal(layout.entries)


def _is_faulty_small_matrix(layout: MatrixLayout) -> bool:
    """For a 4 × 4 matrix below its count that lacks something or has a row too many, which its reader will report."""
    if layout.order != _WIDEST_EDGE_LIST or not layout.has_count:
        return False
    return len(layout.entries) <= layout.order + 1 and has_blank_diagonal(layout.entries)


def _has_marker_for_an_end(layout: MatrixLayout) -> bool:
    """For a small matrix with "inf" or the like in the file's first two columns, where an edge list has vertices.

    "NA" does not count, since an edge list can have it there too, as a name or for a missing one.
    """
    end_columns = 1 if layout.row_labels else 2
    return any(is_marker(cell) and cell.lower() != "na" for row in layout.entries for cell in row[:end_columns])


def _is_framed_with_blank_diagonal(layout: MatrixLayout) -> bool:
    """For a small matrix that has a count or labels as well as a blank diagonal."""
    is_framed = layout.has_count or layout.header is not None or bool(layout.row_labels)
    return is_framed and has_blank_diagonal(layout.entries)


def _small_square_is_matrix(table: Table, layout: MatrixLayout) -> bool:
    """For a square that reads as well both ways: only 4 × 4 without a header is a matrix. A note says which it is."""
    order = layout.order
    as_matrix = order == _WIDEST_EDGE_LIST and layout.header is None
    if order > 2 and not layout.row_labels:
        source = table.head.source
        reading = "a matrix; --format edges" if as_matrix else "an edge list; --format matrix"
        source.team.note(f"{source.name}: its {order} × {order} numbers are read as {reading} overrides")
    return as_matrix
