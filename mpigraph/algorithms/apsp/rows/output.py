"""Writing the distance matrix a batch of rows at a time, so that it need never be in memory."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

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
from mpigraph.wording import beside_titles


@contextmanager
def matrix_writer(
    graph: Graph, table: DistanceTable, uses: RowUses
) -> Iterator[Callable[[Sequence[DenseBatch], Array | None], None]]:
    """Yields a collective function that takes this rank's batches in order: their layers, and any predecessors."""
    order = graph.vertex_count
    companions = uses.companions(table.scope, order)
    with drafts(graph.team, *uses.files, companions=companions) as opened, ExitStack() as streams:
        matrix_drafts = opened[: len(uses.files)]
        name_drafts = opened[len(uses.files) :]
        for draft, vertices in zip(name_drafts, uses.name_lists(table.scope, order).values(), strict=True):
            write_companion(draft, graph.names, vertices, raw_names=uses.raw_names)

        write_layers = []
        for draft in matrix_drafts[: len(uses.matrix_files)]:
            if is_npy(draft.path):
                write_layers.append(_npy_writer(table, draft, uses))
            elif draft.path.suffix.lower() == ".omx":
                write_layers += streams.enter_context(_omx_writers(graph, table, draft, uses))
            else:
                write_layers.append(streams.enter_context(_text_writer(graph, table, draft, uses)))

        write_predecessors = None
        if uses.predecessor_file is not None:
            write_predecessors = npy.row_writer(matrix_drafts[-1], table.blocks, order, predecessor_type(order))

        def write(layers: Sequence[DenseBatch], predecessors: Array | None) -> None:
            for write_layer, layer in zip(write_layers, layers, strict=False):  # of which there may be none to write
                write_layer(layer)
            if write_predecessors is not None and predecessors is not None:
                write_predecessors(predecessors)

        yield write


def _npy_writer(table: DistanceTable, draft: Draft, uses: RowUses) -> Callable[[DenseBatch], None]:
    return partial(_write_as, uses.dtype, npy.row_writer(draft, table.blocks, table.width, uses.dtype))


@contextmanager
def _omx_writers(
    graph: Graph, table: DistanceTable, draft: Draft, uses: RowUses
) -> Iterator[list[Callable[[DenseBatch], None]]]:
    from mpigraph.formats.results.open_matrix import Layout, matrix_streams

    titles = list(beside_titles({"distance": None}, dict.fromkeys(table.titles), "along"))
    sides = table.scope.sources, table.scope.vertices_of(np.arange(table.width))
    sources, targets = (graph.names.spell(side if graph.team.is_root else side[:0]) for side in sides)
    with matrix_streams(draft, Layout(titles, sources, targets, uses.dtype)) as streams:
        yield [partial(_write_as, uses.dtype, write) for write in streams]


def _write_as(dtype: Any, write: Callable[[Array], None], batch: DenseBatch) -> None:
    write(batch.as_type(dtype))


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
