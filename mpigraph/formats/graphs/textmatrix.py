"""Matrices as text: bare, after an "n" line, or labelled on one or both sides."""

import numpy as np

from mpigraph.formats.entries import Entries
from mpigraph.formats.guess.matrixlayout import MatrixLayout, matrix_layout
from mpigraph.formats.guess.table import sniff
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import decoded
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_rows
from mpigraph.graph.graph import Graph
from mpigraph.graph.labels import labelled_names
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.kernels.strings import Strings
from mpigraph.parallel.partition import Blocks


def read(source: TextSource, options: ReadOptions) -> Graph:
    team, table = source.team, sniff(source.head, options.header)
    table.note_titles()
    layout, entries = matrix_layout(table, options.header), Entries()
    order, labelled = layout.order, layout.row_labels is not None
    blocks = Blocks.even(team, order)
    require_matrix_memory(blocks, 8)
    seen: list[tuple[int, bool, bytes]] = []  # each row's line, whether it holds anything, and its label

    def take(tokens: Tokens) -> None:
        kept = np.flatnonzero(tokens.widths > 0)
        tokens.require_widths(order + labelled, order + labelled, f"the matrix has {order} columns")
        fields = (tokens.records[kept, None] + labelled + np.arange(order)).reshape(-1)
        entries.add(tokens.first_line, tokens.weights(fields, markers=True))
        labels = tokens.text(tokens.records[kept]).tolist() if labelled else [b""] * len(kept)
        seen.extend(
            zip(map(tokens.line_of, kept.tolist()), (tokens.filled_widths()[kept] > 0).tolist(), labels, strict=True)
        )

    dialect = Dialect(table.delimiter, marked_names=labelled, keep_blank=layout.gaps)
    last_line = parse_chunks(source, layout.after, dialect, take).last_line
    rows = sorted(row for share in team.collect(seen) for row in share)
    if len(rows) < order:
        message = f"the matrix ends after {len(rows)} rows, but has {order} columns and must be square"
        raise source.fault(last_line, f"{message}. Export it again, or give --format edges")
    if surplus := [line for line, filled, _ in rows[order:] if filled]:
        message = f"this is row {order + 1} of a matrix with {order} columns, which must be square"
        raise source.fault(surplus[0], f"{message}. Remove the surplus, or give --header or --format edges")

    matrix, labels = entries.rows(blocks), layout.column_labels
    if labelled:
        labels = _decoded(source, [label for _, _, label in rows[:order]])
        if (columns := _column_order(source, layout, labels)) is not None:
            matrix = matrix[:, columns]
    return graph_from_rows(labelled_names(blocks, labels, source.name), matrix, options.rules, origin=source.name)


def _decoded(source: TextSource, labels: list[bytes]) -> list[str]:
    names = decoded(source, Strings.of(labels), [np.arange(len(labels))])
    return [name.decode() for name in names.tolist()]


def _column_order(source: TextSource, layout: MatrixLayout, labels: list[str]) -> list[int] | None:
    """Where the columns bear the rows' labels in another order, the column for each row."""
    if layout.header is None or (heads := layout.column_labels or []) == labels:
        return None
    place = {label: column for column, label in enumerate(heads)}
    if set(place) == set(labels):
        return [place[label] for label in labels]
    row, column = next(pair for pair in zip(labels, heads, strict=True) if pair[0] != pair[1])
    if any(place.get(label, i) != i for i, label in enumerate(labels)):
        message = f"the columns are not the rows, in any order ({column!r} stands above {row!r}). Label both alike"
        raise source.fault(layout.header.line.number, message)
    source.team.note(f"{source.name}: column {column!r} is taken to be row {row!r}; the rows' labels are used")
    return None
