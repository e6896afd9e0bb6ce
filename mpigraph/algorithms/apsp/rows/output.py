"""Writing the distance matrix a batch of rows at a time, so that it need never be in memory."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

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
    order, dtype = graph.vertex_count, uses.dtype
    output, paths = (Path(path) if path else None for path in (uses.output, uses.predecessor_file))
    matrices = [path for path in (output, paths) if path]
    kinds = {"vertices": graph.blocks.mine()} | ({"sources": sources.local} if blocks.total != order else {})
    binary = next((path for path in matrices if path.suffix.lower() == ".npy"), None)
    listings = {binary.with_suffix(f".{kind}.csv"): positions for kind, positions in kinds.items()} if binary else {}
    with drafts(graph.team, *matrices, *listings) as opened, ExitStack() as streams:
        for draft, positions in zip(opened[len(matrices) :], listings.values(), strict=True):
            write_delimited(draft, {"vertex": graph.names.take(positions)}, ",", raw_names=uses.raw_names)
        as_text = as_rows = None
        if output and output == binary:
            as_rows = npy.row_writer(opened[0], blocks, order, dtype)
        elif output:
            as_text = _text_writer(
                graph, opened[0], streams.enter_context(opened[0].in_rank_order()), dtype, uses.raw_names
            )
        as_paths = npy.row_writer(opened[len(matrices) - 1], blocks, order, predecessor_type(order)) if paths else None

        def write(batch: Batch, predecessors: Array | None) -> None:
            if as_text is not None:
                as_text(batch)
            if as_rows is not None:
                as_rows(batch.as_type(dtype))
            if as_paths is not None and predecessors is not None:
                as_paths(predecessors)

        yield write


def _text_writer(
    graph: Graph, draft: Draft, stream: Any, dtype: np.dtype[Any], raw_names: bool
) -> Callable[[Batch], None]:
    team, order = graph.team, graph.vertex_count
    delimiter = "\t" if draft.path.suffix.lower() == ".tsv" else ","
    names = graph.names.take(np.arange(order if team.is_root else 0))
    if not raw_names:
        note_formulas(draft, names)
    with draft.together():
        if team.is_root:
            header = ["vertex", *spell(spell_names(names, raw=raw_names)).to_pylist()]
            stream.write((delimiter.join(header) + "\n").encode())

    def write(batch: Batch) -> None:
        labels = spell(spell_names(graph.names.take(batch.sources), raw=raw_names))
        with draft.together():
            cells = spell(distance_column(batch.as_type(np.int64 if batch.whole else dtype).reshape(-1)))
            rows = joined_runs(cells.fill_null("inf"), np.arange(len(labels) + 1) * order, delimiter)
            stream.write(line_bytes(joined_cells([labels, rows], delimiter)))

    return write
