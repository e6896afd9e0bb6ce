"""Whether a table of text is a matrix, and where its count, its labels and its entries stand."""

from collections import Counter
from dataclasses import dataclass

from mpigraph.formats.guess.table import Row, Table, is_count, is_marker, is_number, is_value
from mpigraph.formats.text.head import Line, before
from mpigraph.interop.column_roles import recognised_ends


@dataclass(frozen=True)
class MatrixLayout:
    order: int
    after: Line  # the rows follow this
    count: Row | None  # a first line that gives the order
    header: Row | None
    column_labels: list[str] | None
    row_labels: list[str] | None  # of the sample
    cells: list[list[str]]  # the sample's entries
    gaps: bool  # empty cells stand for "no edge", so that a row of them is a row


def matrix_layout(table: Table, has_header: bool | None) -> MatrixLayout:
    """The best reading of the table as a matrix, whether or not it is one."""
    rows, count, header = table.rows, None, None
    first, widths = rows[0].filled, {len(row.cells) for row in rows[1:]} | {_extent(row.cells) for row in rows[1:]}
    counted = len(first) <= 2 and len(set(first)) == 1 and is_count(rows[0].cells[0])
    if counted and widths & {int(first[0]), int(first[0]) + 1} and (len(first) == 1 or int(first[0]) > 3):
        count, rows = rows[0], rows[1:]
    if has_header or (has_header is None and _opens_with_labels(table, rows)):
        header, rows = rows[0], rows[1:]
    filled = [row for row in rows if row.filled]
    labelled = bool(filled) and _has_row_labels(table, header, filled)
    cells = [row.cells[labelled:] for row in filled]
    extent = max(map(_extent, cells), default=0)
    gaps = any(not cell for i, row in enumerate(cells) for j, cell in enumerate(row[:extent]) if i != j)
    labels = None
    if header is not None:
        labels = header.cells[: _extent(header.cells)]
        cornerless = filled and labels[:1] != [""] and len(labels) == extent
        labels = labels[1:] if labelled and not cornerless else labels
        order = len(labels)
    elif count is not None:
        order = int(first[0])
    else:
        lengths = Counter(len(row) if gaps else _extent(row) for row in cells).most_common(1)
        order = max(lengths[0][0], len(cells[0]) if gaps else _extent(cells[0])) if cells else 0
    after = header.line if header else count.line if count else before(rows[0].line)
    row_labels = [row.cells[0] for row in filled] if labelled else None
    if gaps and not labelled:
        cells = [row.cells for row in rows[: max(order, len(filled))]]
    return MatrixLayout(order, after, count, header, labels, row_labels, cells, gaps and not labelled)


def is_matrix(table: Table, has_header: bool | None) -> bool:
    """Where both readings are possible, says which one is taken."""
    layout, source = matrix_layout(table, has_header), table.head.source
    order, cells, header = layout.order, layout.cells, layout.header
    if order == 0 or not cells:
        return False
    if (
        header
        and layout.row_labels
        and _labels_agree(header, layout.row_labels)
        and not all(map(_starts_with_name, cells))
    ):
        return True
    if 4 * sum(not all(map(is_value, row)) for row in cells) > len(cells) + 1:
        return False
    is_r_matrix = layout.row_labels and order > 2 and layout.column_labels == [f"V{i + 1}" for i in range(order)]
    if header and recognised_ends(header.cells) and not ((order > 4 or is_r_matrix) and _blank_diagonal(cells)):
        return False
    square = len(cells) == order if table.is_whole else len(cells) <= order
    hollow = _blank_diagonal(cells)
    marked = any(
        is_marker(cell) and cell.lower() != "na" for row in cells for cell in row[: 2 - bool(layout.row_labels)]
    )
    if order >= 5:
        return square or (hollow and len(cells) > 1) or layout.count is not None
    if not square or any(len(row) < order for row in cells):
        return order == 4 and len(cells) < 6 and layout.count is not None and hollow
    if marked or (hollow and (layout.count or header or layout.row_labels)):
        return True
    matrix = order == 4 and not header
    if order > 2 and not layout.row_labels:
        reading, other = ("a matrix", "edges") if matrix else ("an edge list", "matrix")
        source.team.note(
            f"{source.name}: its {order} × {order} numbers are read as {reading}; --format {other} overrides"
        )
    return matrix


def _starts_with_name(cells: list[str]) -> bool:
    return not is_value("".join(cells[:1]))


def _extent(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _blank_diagonal(cells: list[list[str]]) -> bool:
    diagonal = ["".join(row[i : i + 1]) for i, row in enumerate(cells) if i < len(cells[0])]
    return all(
        is_marker(cell) or (is_number(cell) and not cell.lower().split("e")[0].strip("0.,")) for cell in diagonal
    )


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _labels_agree(header: Row, row_labels: list[str]) -> bool:
    shared = len(set(row_labels) & set(header.filled))
    return 2 * shared > len(row_labels) and (shared > 1 or header.cells[0] == "") and len(header.filled) >= shared


def _opens_with_labels(table: Table, rows: list[Row]) -> bool:
    first, rest = rows[0], [row for row in rows[1:] if row.filled]
    if not rest:
        return False
    if 2 * sum(not is_value(cell) for cell in first.cells[1:]) > len(first.filled[1:]):
        return True
    # Labels that are numbers are known by coming again down the side, or by counting from 0 or 1.
    labels, side = first.filled[not is_value(first.cells[0]) :], [row.cells[0] for row in rest]
    cornered = not is_number(first.cells[0]) and len(labels) + 1 >= _extent(first.cells)
    if labels[: len(side)] == side and len(set(labels)) == len(labels) > 0:
        return cornered or len(rest[0].cells) > len(labels) > 2
    if len(labels) > 3 and _counts_up(first.cells):
        shifted = _blank_diagonal([row.cells for row in rest])
        return len(rest) == len(labels) if table.is_whole else shifted
    return False


def _has_row_labels(table: Table, header: Row | None, rows: list[Row]) -> bool:
    side, extent = [row.cells[0] for row in rows], max(_extent(row.cells) for row in rows)
    if 2 * sum(not is_value(cell) for cell in side) > len(side):
        return True
    if header is not None:
        labels = header.filled
        cornered = header.cells[0] == "" or (labels[1 : len(side) + 1] == side and not is_number(labels[0]))
        return cornered or extent > _extent(header.cells)
    offset = len(rows) == extent - 1 if table.is_whole else _blank_diagonal([row.cells[1:] for row in rows])
    return extent > 4 and offset and _counts_up(side) and _blank_diagonal([row.cells[1:] for row in rows])
