"""Writing the distance matrix a batch of rows at a time, so that it need never be in memory."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import DenseBatch
from mpigraph.algorithms.apsp.rows.predecessors import predecessor_type
from mpigraph.algorithms.apsp.rows.table import DistanceTable
from mpigraph.algorithms.apsp.rows.uses import RowUses, is_npy
from mpigraph.arrays import Array
from mpigraph.formats.graphs import npy
from mpigraph.formats.results.cells import distance_column, joined_cells, joined_runs, line_bytes, spell, spell_names
from mpigraph.formats.results.tables import note_formulas, write_companion
from mpigraph.graph.graph import Graph
from mpigraph.parallel.files import Draft, drafts


@contextmanager
def matrix_writer(
    graph: Graph, table: DistanceTable, uses: RowUses
) -> Iterator[Callable[[DenseBatch, Array | None], None]]:
    """Yields a collective function that takes this rank's batches in order, each with any predecessors."""
    order = graph.vertex_count
    companions = uses.companions(table.scope, order)
    with drafts(graph.team, *uses.files, companions=companions) as opened, ExitStack() as streams:
        matrix_drafts = opened[: len(uses.files)]
        name_drafts = opened[len(uses.files) :]
        for draft, vertices in zip(name_drafts, uses.name_lists(table.scope, order).values(), strict=True):
            write_companion(draft, graph.names, vertices, raw_names=uses.raw_names)

        write_distances = None
        if uses.output is not None:
            draft = matrix_drafts[0]
            if is_npy(draft.path):
                write_distances = _npy_writer(table, draft, uses)
            else:
                stream = streams.enter_context(draft.in_rank_order())
                write_distances = _text_writer(graph, table, draft, stream, uses)
        write_predecessors = None
        if uses.predecessor_file is not None:
            write_predecessors = npy.row_writer(matrix_drafts[-1], table.blocks, order, predecessor_type(order))

        def write(batch: DenseBatch, predecessors: Array | None) -> None:
            if write_distances is not None:
                write_distances(batch)
            if write_predecessors is not None and predecessors is not None:
                write_predecessors(predecessors)

        yield write


def _npy_writer(table: DistanceTable, draft: Draft, uses: RowUses) -> Callable[[DenseBatch], None]:
    write_rows = npy.row_writer(draft, table.blocks, table.width, uses.dtype)
    return lambda batch: write_rows(batch.as_type(uses.dtype))


def _text_writer(
    graph: Graph, table: DistanceTable, draft: Draft, stream: IO[bytes], uses: RowUses
) -> Callable[[DenseBatch], None]:
    """Write a header of the targets. Returns a function that writes a line for each row, led by its source."""
    team = graph.team
    delimiter = "\t" if draft.path.suffix.lower() == ".tsv" else ","
    columns = np.arange(table.width if team.is_root else 0)
    names = graph.names.take(table.scope.vertices_of(columns))  # collective, though only the root needs any
    if not uses.raw_names:
        note_formulas(draft, names)
    with draft.together():
        if team.is_root:
            header = ["vertex", *spell(spell_names(names, raw=uses.raw_names)).to_pylist()]
            stream.write((delimiter.join(header) + "\n").encode())

    def write(batch: DenseBatch) -> None:
        labels = spell(spell_names(graph.names.take(batch.sources), raw=uses.raw_names))
        dtype = np.int64 if batch.is_integral else uses.dtype  # whole numbers are written without a decimal point
        with draft.together():
            cells = spell(distance_column(batch.as_type(dtype).reshape(-1)))
            row_starts = np.arange(len(labels) + 1) * table.width
            rows = joined_runs(cells.fill_null("inf"), row_starts, delimiter)
            stream.write(line_bytes(joined_cells([labels, rows], delimiter)))

    return write
