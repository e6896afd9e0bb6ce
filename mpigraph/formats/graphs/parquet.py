"""Parquet edge tables. Each rank reads the row groups that hold its share of the rows, and only the columns in use."""

from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mpigraph.arrays import starts_of
from mpigraph.formats.graphs.vertexlist import read_vertex_list
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.parts import EdgeParts
from mpigraph.formats.results.tables import write_parquet
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import graph_from_edges
from mpigraph.graph.graph import Graph
from mpigraph.interop.columns import name_column, number_names, weight_column
from mpigraph.interop.frames import choose_fields, plain
from mpigraph.parallel.files import Draft
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks

_DIRECTED = b"mpigraph.directed"
_DAMAGE = (pa.ArrowException, OSError, UnicodeError, KeyError, OverflowError)


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    with ExitStack() as cleanup:
        with source.reading(damage=_DAMAGE):
            file = cleanup.enter_context(pq.ParquetFile(cleanup.enter_context(source.plain_file())))
            schema, titles = file.schema_arrow, file.schema_arrow.names
            groups = [file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)]
        require_memory(team, 24 * sum(groups), f"{source.name} declares {sum(groups):,} rows, which")
        choice = choose_fields(team, source.name, schema, options.columns, unweighted=options.rules.unweighted)
        used = source.details["columns"] = [titles[i] for i in choice if i is not None]
        parts = EdgeParts(weighted=choice.weight is not None)
        with source.reading(damage=_DAMAGE):
            for batch in _batches(file, groups, Blocks.even(team, max(sum(groups), 0)), used):
                columns = [(plain(batch[title]), f"{source.name}: column {title!r}") for title in used]
                weights = np.array(weight_column(*columns[2])) if parts.weighted else None
                parts.add(name_column(*columns[0]), name_column(*columns[1]), weights)
    declared = read_vertex_list(TextSource(team, options.vertices)) if options.vertices else []
    names, edges = parts.numbered(lambda columns: number_names(team, columns), declared)
    return graph_from_edges(names, edges, options.rules, directed=(schema.metadata or {}).get(_DIRECTED) != b"false")


def _batches(file: pq.ParquetFile, groups: list[int], share: Blocks, columns: list[str]) -> Iterator[pa.RecordBatch]:
    for group, at in enumerate(starts_of(np.array(groups, np.int64))[:-1].tolist()):
        if at < share.stop and at + groups[group] > share.start:
            for batch in file.iter_batches(1 << 19, [group], columns, use_threads=False):
                yield batch[max(share.start - at, 0) : share.stop - at]
                if (at := at + len(batch)) >= share.stop:
                    return


def abilities(suffix: str) -> Abilities:
    return Abilities()


def write(graph: Outgoing, draft: Draft) -> None:
    columns = dict(zip(("source", "target", "weight"), graph.columns(graph.edges), strict=False))
    write_parquet(draft, pa.table(columns, metadata={_DIRECTED: b"true" if graph.directed else b"false"}))
