"""Writing the distance matrix a batch of rows at a time, so that it need never be in memory."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import DenseBatch
from mpigraph.algorithms.apsp.rows.predecessors import predecessor_type
from mpigraph.algorithms.apsp.rows.table import DistanceTable
from mpigraph.algorithms.apsp.rows.uses import RowUses, is_npy
from mpigraph.arrays import Array
from mpigraph.formats.graphs import npy
from mpigraph.formats.results.cells import distance_column, name_column
from mpigraph.formats.results.tables import delimited_stream, write_companion
from mpigraph.graph.graph import Graph
from mpigraph.parallel.shared_files.drafts import Draft, drafts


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
                write_distances = streams.enter_context(_text_writer(graph, table, draft, uses))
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


@contextmanager
def _text_writer(
    graph: Graph, table: DistanceTable, draft: Draft, uses: RowUses
) -> Iterator[Callable[[DenseBatch], None]]:
    """Write a header of the targets. Yields a function that writes a line for each row, led by its source."""

    def write(batch: DenseBatch) -> None:
        dtype = np.int64 if batch.is_integral else uses.dtype  # whole numbers are written without a decimal point
        write_rows([name_column(graph.names, batch.sources), distance_column(batch.as_type(dtype))])

    is_root = graph.team.is_root
    delimiter = "\t" if draft.path.suffix.lower() == ".tsv" else ","
    targets = name_column(graph.names, table.scope.vertices_of(np.arange(table.width if is_root else 0)))
    with delimited_stream(draft, [], delimiter, raw_names=uses.raw_names) as write_rows:
        write_rows(["vertex", targets[np.newaxis] if is_root else targets])  # one row on rank 0, and none elsewhere
        yield write
