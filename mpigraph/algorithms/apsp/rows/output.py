"""Writing the distance matrix a batch of rows at a time, so that it need never be in memory."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.algorithms.apsp.rows.predecessors import predecessor_type
from mpigraph.algorithms.apsp.rows.uses import RowUses
from mpigraph.arrays import Array
from mpigraph.formats.graphs import npy
from mpigraph.formats.results.tables import (
    distance_column,
    joined_cells,
    joined_runs,
    line_bytes,
    note_formulas,
    spell,
    spell_names,
    write_delimited,
)
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.parallel.files import Draft, drafts
from mpigraph.parallel.partition import Blocks


@contextmanager
def matrix_writer(
    graph: Graph, sources: DistributedArray, blocks: Blocks, uses: RowUses
) -> Iterator[Callable[[Batch, Array | None], None]]:
    """Yields a collective function that takes this rank's batches in order, each with any predecessors."""
    order = graph.vertex_count
    matrix_paths = [Path(path) for path in (uses.output, uses.predecessor_file) if path is not None]
    name_lists = _name_lists(graph, sources, blocks, matrix_paths)
    with drafts(graph.team, *matrix_paths, *name_lists) as opened, ExitStack() as streams:
        matrix_drafts = opened[: len(matrix_paths)]
        name_drafts = opened[len(matrix_paths) :]
        for draft, positions in zip(name_drafts, name_lists.values(), strict=True):
            write_delimited(draft, {"vertex": graph.names.take(positions)}, ",", raw_names=uses.raw_names)

        write_distances = None
        if uses.output is not None:
            draft = matrix_drafts[0]
            if _is_npy(matrix_paths[0]):
                write_distances = _npy_writer(graph, draft, blocks, uses)
            else:
                stream = streams.enter_context(draft.in_rank_order())
                write_distances = _text_writer(graph, draft, stream, uses)
        write_predecessors = None
        if uses.predecessor_file is not None:
            write_predecessors = npy.row_writer(matrix_drafts[-1], blocks, order, predecessor_type(order))

        def write(batch: Batch, predecessors: Array | None) -> None:
            if write_distances is not None:
                write_distances(batch)
            if write_predecessors is not None and predecessors is not None:
                write_predecessors(predecessors)

        yield write


def _is_npy(path: Path) -> bool:
    return path.suffix.lower() == ".npy"


def _name_lists(graph: Graph, sources: DistributedArray, blocks: Blocks, matrix_paths: list[Path]) -> dict[Path, Array]:
    """A `.npy` file holds no names, so they are listed beside the first. Returns this rank's vertices for each list."""
    npy_paths = [path for path in matrix_paths if _is_npy(path)]
    if not npy_paths:
        return {}
    lists = {npy_paths[0].with_suffix(".vertices.csv"): graph.blocks.mine()}
    has_every_row = blocks.total == graph.vertex_count
    if not has_every_row:
        lists[npy_paths[0].with_suffix(".sources.csv")] = sources.local
    return lists


def _npy_writer(graph: Graph, draft: Draft, blocks: Blocks, uses: RowUses) -> Callable[[Batch], None]:
    write_rows = npy.row_writer(draft, blocks, graph.vertex_count, uses.dtype)
    return lambda batch: write_rows(batch.as_type(uses.dtype))


def _text_writer(graph: Graph, draft: Draft, stream: IO[bytes], uses: RowUses) -> Callable[[Batch], None]:
    """Write a header of all names. Returns a function that writes a line for each row, led by its source's name."""
    team = graph.team
    order = graph.vertex_count
    delimiter = "\t" if draft.path.suffix.lower() == ".tsv" else ","
    names = graph.names.take(np.arange(order if team.is_root else 0))  # collective, though only the root needs any
    if not uses.raw_names:
        note_formulas(draft, names)
    with draft.together():
        if team.is_root:
            header = ["vertex", *spell(spell_names(names, raw=uses.raw_names)).to_pylist()]
            stream.write((delimiter.join(header) + "\n").encode())

    def write(batch: Batch) -> None:
        labels = spell(spell_names(graph.names.take(batch.sources), raw=uses.raw_names))
        dtype = np.int64 if batch.is_integral else uses.dtype  # whole numbers are written without a decimal point
        with draft.together():
            cells = spell(distance_column(batch.as_type(dtype).reshape(-1)))
            row_starts = np.arange(len(labels) + 1) * order
            rows = joined_runs(cells.fill_null("inf"), row_starts, delimiter)
            stream.write(line_bytes(joined_cells([labels, rows], delimiter)))

    return write
