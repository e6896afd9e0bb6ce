"""Writing a distributed table. Each rank formats its own rows, and the bytes do not depend on how they are shared.

The functions are collective: each rank gives its own rows, and they are written in rank order.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from mpigraph.arrays import Array
from mpigraph.formats import TABLE_SUFFIXES
from mpigraph.formats.results.cells import has_formulas, joined_cells, line_bytes, spell, spell_names
from mpigraph.graph.names import Names
from mpigraph.parallel import companions
from mpigraph.parallel.files import Draft, drafts, require_suffix
from mpigraph.parallel.inputs import PathLike
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

_BATCH_ROWS = 1 << 18  # so many rows are formatted at a time, and make a row group in Parquet


def write_table(team: Team, path: PathLike, columns: Mapping[str, Any], *, raw_names: bool = False) -> None:
    """Write CSV, TSV or Parquet, as the suffix says."""
    suffix = require_suffix(path, TABLE_SUFFIXES)
    with drafts(team, path) as (draft,):
        if suffix == ".parquet":
            write_parquet(draft, pa.table(dict(columns)))
        else:
            write_delimited(draft, columns, "," if suffix == ".csv" else "\t", raw_names=raw_names)


def write_delimited(draft: Draft, columns: Mapping[str, Any], delimiter: str, *, raw_names: bool = False) -> None:
    """Write a header, and then the rows."""
    cells = [spell_names(column, raw=raw_names) for column in columns.values()]
    if not raw_names:
        note_formulas(draft, *columns.values())
    header = delimiter.join(columns) + "\n"
    absent = ["inf" if name == "distance" else "" for name in columns]
    write_lines(draft, header, cells, delimiter, absent)


def write_companion(draft: Draft, names: Names, vertices: Array | None, *, raw_names: bool) -> None:
    """List the names of these vertices, which every rank gives alike; or with None, of all."""
    mine = names.blocks.mine() if vertices is None else vertices[Blocks.even(draft.team, len(vertices)).mine()]
    write_delimited(draft, {companions.TITLE: names.take(mine)}, ",", raw_names=raw_names)


def write_lines(draft: Draft, opening: str, columns: Sequence[Any], delimiter: str, absent: Sequence[str] = ()) -> None:
    """Write `opening` and then a line for each row.

    A column may be one string, for all rows. `absent` gives, for each column, what to write where it holds nothing.
    """

    def pieces() -> Iterator[Any]:
        if draft.team.is_root:
            yield opening.encode()
        row_count = next(len(column) for column in columns if not isinstance(column, str))
        for start in range(0, row_count, _BATCH_ROWS):
            cells = [_spell_batch(column, start) for column in columns]
            for i, text in enumerate(absent):
                cells[i] = cells[i].fill_null(text)
            yield line_bytes(joined_cells(cells, delimiter))

    draft.write_in_rank_order(pieces())


def _spell_batch(column: Any, start: int) -> Any:
    return column if isinstance(column, str) else spell(column[start : start + _BATCH_ROWS])


def note_formulas(draft: Draft, *columns: Any) -> None:
    """Tell the user if `spell_names` alters a name in these columns, on any rank."""
    if draft.team.any(has_formulas(*columns)):
        advice = "--raw-names writes them as they are"
        draft.team.note(f"{draft.path}: names that a spreadsheet would run as formulas got a leading '; {advice}")


def write_parquet(draft: Draft, table: pa.Table) -> None:
    """Rank 0 writes row groups of one size as the rows reach it, rank by rank; it never holds more than two."""
    import pyarrow.parquet as pq

    with draft.from_all_ranks(_serialized(table)) as (file, pieces):
        if file is None:  # this rank only sends
            return
        with pq.ParquetWriter(file, table.schema) as writer:
            waiting = table.slice(0, 0)  # rows that do not yet fill a group
            for piece in pieces:
                batch = pa.ipc.read_record_batch(pa.py_buffer(piece), table.schema)
                waiting = pa.concat_tables([waiting, pa.table(batch)])
                if len(waiting) >= _BATCH_ROWS:
                    writer.write_table(waiting.slice(0, _BATCH_ROWS).combine_chunks())
                    waiting = waiting.slice(_BATCH_ROWS)
            writer.write_table(waiting.combine_chunks())


def _serialized(table: pa.Table) -> Iterator[Array]:
    """The table in batches, each as bytes to send."""
    return (np.frombuffer(batch.serialize(), np.uint8) for batch in table.to_batches(_BATCH_ROWS) if len(batch))
