"""Writing the distance matrix a batch of rows at a time, so that it need never be in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.batches import Batch
from mpigraph.arrays import Array
from mpigraph.formats import npy
from mpigraph.formats.tables import (
    distance_column,
    joined_cells,
    joined_runs,
    line_bytes,
    note_formulas,
    spell,
    spell_names,
    write_delimited,
)
from mpigraph.graph.graph import Graph
from mpigraph.parallel.files import Draft, drafts
from mpigraph.parallel.partition import Blocks

Writer = Callable[[Batch], None]


@contextmanager
def matrix_writer(
    graph: Graph, blocks: Blocks, sources: Array, path: Path, dtype: np.dtype[Any], *, raw_names: bool
) -> Iterator[Writer]:
    """Yields a collective function that takes this rank's batches in order."""
    if path.suffix.lower() != ".npy":
        with drafts(graph.team, path) as (draft,), draft.in_rank_order() as stream:
            yield _text_writer(graph, draft, stream, dtype, raw_names)
        return
    listings = {"vertices": graph.blocks.mine()} | ({"sources": sources} if blocks.total != graph.vertex_count else {})
    with drafts(graph.team, path, *(path.with_suffix(f".{kind}.csv") for kind in listings)) as (draft, *lists):
        for listing, positions in zip(lists, listings.values(), strict=True):
            write_delimited(listing, {"vertex": graph.names.take(positions)}, ",", raw_names=raw_names)
        write = npy.row_writer(draft, blocks, graph.vertex_count, dtype)
        yield lambda batch: write(batch.step.start, batch.as_type(dtype))


def _text_writer(graph: Graph, draft: Draft, stream: Any, dtype: np.dtype[Any], raw_names: bool) -> Writer:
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
