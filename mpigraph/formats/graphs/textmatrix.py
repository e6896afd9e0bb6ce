"""Matrices as text: bare, after an "n" line, or labelled on one or both sides."""

from functools import partial
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.formats.entries import Entries
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import decoded_labels
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.readings.cells import BLANKS, is_marker
from mpigraph.readings.labels import Labels, graph_from_labelled_matrix, labelled_names
from mpigraph.readings.matrix_layout import MatrixLayout, matrix_layout
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate
from mpigraph.readings.text_table import text_table


class _RowSummary(NamedTuple):
    """What every rank learns of a row of the file. Sorting these puts them in the file's order."""

    line: int
    is_filled: bool  # some cell is not empty
    label: bytes  # empty if the rows have none


class TextCells(NamedTuple):
    blocks: Blocks
    rows: Array  # this rank's, with `infinity` for a mark such as NA
    row_labels: list[str] | None
    column_labels: list[str] | None
    lines: list[int]  # of all rows
    blanks: bool  # the marks were empty cells or NA


def read(source: TextSource, options: ReadOptions) -> Graph:
    blocks, rows, row_labels, column_labels, _, blanks = read_cells(source, options)
    if row_labels is not None and column_labels is not None:
        labels = Labels(row_labels, column_labels)
        return graph_from_labelled_matrix(blocks, rows, labels, options, source.how, blanks=blanks)
    names = labelled_names(blocks, row_labels or column_labels, source.name)
    return graph_from_matrix(names, rows, options, source.how, blanks=blanks)


def read_cells(source: TextSource, options: ReadOptions, empty_cell: int | None = None) -> TextCells:
    """By default an empty cell is a mark."""
    team = source.team
    table = text_table(source.opening, options)
    table.record("matrix")
    layout = matrix_layout(table, options.header)
    labelled = layout.row_labels is not None
    _describe(source, layout)
    if not labelled or layout.column_labels is None:  # or else it need not be square
        require_matrix_memory(Blocks.even(team, layout.order), itemsize=8)

    entries = Entries()
    own_rows: list[_RowSummary] = []
    dialect = Dialect(table.delimiter, names_may_start_with_mark=labelled, keep_blank=layout.keeps_empty_rows)
    totals = parse_chunks(source, layout.after, dialect, partial(_parse_rows, layout, entries, own_rows, empty_cell))
    rows = sorted(row for share in team.collect(own_rows) for row in share)
    row_labels = decoded_labels(source, [row.label for row in rows]) if labelled else None

    source.spellings.confirm(team, source.how)  # before the values are judged
    marks = [cell for i, row in enumerate(layout.entries) for j, cell in enumerate(row) if i != j and is_marker(cell)]
    blanks = all(mark.lower() in BLANKS for mark in marks)

    if row_labels is not None and layout.column_labels is not None:
        if _lacks_rows(row_labels, layout.column_labels) and options.format is None:
            cause = f"it ends after {len(rows)} rows, with none for {layout.column_labels[-1]!r}, and may be cut short"
            raise source.how.ask(cause, Candidate({"format": "matrix"}, "read it as it is"))
        blocks = Blocks.even(team, len(rows))
    else:
        _require_square(source, rows, layout.order, totals.last_line)
        blocks = Blocks.even(team, layout.order)
    lines = [row.line for row in rows]
    return TextCells(blocks, entries.rows(blocks, layout.order), row_labels, layout.column_labels, lines, blanks)


def _describe(source: TextSource, layout: MatrixLayout) -> None:
    if layout.has_count:
        source.how.remarks.append("its order above it")
    if layout.header is not None:
        source.how.remarks.append(f"labels on line {layout.header.line.number}")
    if layout.row_labels is not None:
        source.how.remarks.append("labels in column 1")


def _lacks_rows(row_labels: list[str], column_labels: list[str]) -> bool:
    """Whether the rows follow the columns but stop early: the last vertices have no edges, or the file is cut."""
    return len(row_labels) < len(column_labels) and row_labels == column_labels[: len(row_labels)]


def _parse_rows(
    layout: MatrixLayout, entries: Entries, summaries: list[_RowSummary], empty_cell: int | None, tokens: Tokens
) -> None:
    """Add a chunk's values to `entries`, and a summary of each of its rows to `summaries`."""
    label_width = 0 if layout.row_labels is None else 1
    width = label_width + layout.order
    tokens.require_widths(width, width, f"the matrix has {layout.order} columns")
    rows = np.flatnonzero(tokens.widths > 0)  # a blank line is no row, unlike one of empty cells
    first_fields = tokens.first_fields[rows]
    fields = (first_fields[:, None] + np.arange(label_width, width)).reshape(-1)
    values = tokens.weights(fields, markers=True)
    if empty_cell is not None:
        values[tokens.lengths(fields) == 0] = empty_cell
    entries.add(tokens.first_line, values)

    lines = tokens.lines()[rows].tolist()
    are_filled = (tokens.filled_widths()[rows] > 0).tolist()
    labels = tokens.text(first_fields).tolist() if label_width else [b""] * len(rows)
    summaries.extend(map(_RowSummary, lines, are_filled, labels))


def _require_square(source: TextSource, rows: list[_RowSummary], order: int, last_line: int) -> None:
    """Rows of empty cells may follow the last row, as they do in a saved spreadsheet."""
    if len(rows) < order:
        message = f"the matrix ends after {len(rows)} rows, but has {order} columns and must be square"
        raise source.fault(last_line, f"{message}. Export it again, or give --format edges")
    for row in rows[order:]:
        if row.is_filled:
            message = f"this is row {order + 1} of a matrix with {order} columns, which must be square"
            raise source.fault(row.line, f"{message}. Remove the surplus, or give --header or --format edges")
