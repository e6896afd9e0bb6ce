"""Writing a distributed table. Each rank formats its own rows, and the bytes do not depend on how they are shared."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mpigraph.arrays import Array, infinity
from mpigraph.formats import TABLE_SUFFIXES
from mpigraph.graph.text_names import from_arrow
from mpigraph.parallel.files import Draft, PathLike, drafts, require_suffix
from mpigraph.parallel.team import Team

_BATCH_ROWS = 1 << 18
_FORMULA_OPENERS = b"=+-@\t\r"
_SIGNED_NUMBER = r"^[-+][0-9]+\.?[0-9]*$"


def with_gaps(values: Any, present: Array) -> pa.Array:
    """A column that holds `values` in the rows marked present, and nothing in the others."""
    return pa.array(values).take(pa.array(np.cumsum(present) - 1, mask=~present))


def unless_negative(values: Array) -> pa.Array:
    return pa.array(values, mask=values < 0)


def distance_column(distances: Array) -> pa.Array:
    """Integers have no inf, so an unreachable one is null, which text shows as inf."""
    return pa.array(distances, mask=None if distances.dtype.kind == "f" else distances == infinity(distances.dtype))


def write_table(team: Team, path: PathLike, columns: Mapping[str, Any], *, raw_names: bool = False) -> None:
    suffix = require_suffix(path, TABLE_SUFFIXES)
    with drafts(team, path) as (draft,):
        if suffix == ".parquet":
            write_parquet(draft, pa.table(dict(columns)))
        else:
            write_delimited(draft, columns, "," if suffix == ".csv" else "\t", raw_names=raw_names)


def write_delimited(draft: Draft, columns: Mapping[str, Any], delimiter: str, *, raw_names: bool = False) -> None:
    cells = [spell_names(column, raw=raw_names) for column in columns.values()]
    if not raw_names:
        note_formulas(draft, *columns.values())
    absent = ["inf" if name == "distance" else "" for name in columns]
    write_lines(draft, delimiter.join(columns) + "\n", cells, delimiter, absent)


def write_lines(draft: Draft, opening: str, columns: Sequence[Any], delimiter: str, absent: Sequence[str] = ()) -> None:
    """Write `opening` and then a line for each row. A column may be one string, for all rows."""

    def pieces() -> Iterator[Any]:
        if draft.team.is_root:
            yield opening.encode()
        length = next(len(column) for column in columns if not isinstance(column, str))
        for start in range(0, length, _BATCH_ROWS):
            batch: list[Any] = [c if isinstance(c, str) else spell(c[start : start + _BATCH_ROWS]) for c in columns]
            for i, text in enumerate(absent):
                batch[i] = batch[i].fill_null(text)
            yield line_bytes(joined_cells(batch, delimiter))

    draft.write_in_rank_order(pieces())


def spell(values: Any) -> pa.Array:
    """Numbers in their shortest spelling that reads back exactly."""
    return (values if isinstance(values, pa.Array) else pa.array(values)).cast(pa.large_string())


def joined_cells(cells: Sequence[Any], delimiter: str) -> pa.Array:
    return pc.binary_join_element_wise(
        *(large(cell) if isinstance(cell, str) else cell for cell in [*cells, delimiter])
    )


def joined_runs(cells: pa.Array, offsets: Array, delimiter: str) -> pa.Array:
    return pc.binary_join(pa.LargeListArray.from_arrays(offsets, cells), large(delimiter))


def line_bytes(lines: pa.Array) -> Any:
    return from_arrow(joined_cells([lines, "\n"], "")).data.data


def large(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.large_string())


def _is_text(column: Any) -> bool:
    return isinstance(column, pa.Array) and column.type == pa.large_string()


def _formulas(names: pa.Array) -> Array:
    marks = from_arrow(names).holding(first=_FORMULA_OPENERS)
    if marks.any():
        marks &= _marks(pc.invert(pc.match_substring_regex(names, _SIGNED_NUMBER)))
    return marks


def _marks(flags: pa.Array) -> Array:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def spell_names(names: Any, *, raw: bool, spaced: bool = False) -> Any:
    """Quote text where any reader could mistake it, and keep a spreadsheet from running it. Numbers pass through."""
    if not _is_text(names):
        return names
    if not raw and (formulas := _formulas(names)).any():
        names = pc.if_else(formulas, joined_cells(["'", names], ""), names)
    separators = b'",;|\t\r\n ' if spaced else b'",;|\t\r\n'
    unsafe = from_arrow(names).holding(anywhere=separators, first=b" #%", last=b" ")
    unsafe |= _marks(pc.equal(names, large("")))
    if not unsafe.any():
        return names
    quoted = joined_cells(['"', pc.replace_substring(names, '"', '""'), '"'], "")
    return pc.if_else(unsafe, quoted, names)


def note_formulas(draft: Draft, *columns: Any) -> None:
    if draft.team.any(any(_is_text(column) and _formulas(column).any() for column in columns)):
        advice = "--raw-names writes them as they are"
        draft.team.note(f"{draft.path}: names that a spreadsheet would run as formulas got a leading '; {advice}")


def write_parquet(draft: Draft, table: pa.Table) -> None:
    """Rank 0 writes row groups of one size as the rows reach it, rank by rank; it never holds more than two."""
    import pyarrow.parquet as pq

    with draft.from_all_ranks(_serialized(table)) as (file, pieces):
        if file is not None:
            with pq.ParquetWriter(file, table.schema) as writer:
                waiting = table.slice(0, 0)
                for piece in pieces:
                    batch = pa.ipc.read_record_batch(pa.py_buffer(piece), table.schema)
                    waiting = pa.concat_tables([waiting, pa.table(batch)])
                    if len(waiting) >= _BATCH_ROWS:
                        writer.write_table(waiting.slice(0, _BATCH_ROWS).combine_chunks())
                        waiting = waiting.slice(_BATCH_ROWS)
                writer.write_table(waiting.combine_chunks())


def _serialized(table: pa.Table) -> Iterator[Array]:
    return (np.frombuffer(batch.serialize(), np.uint8) for batch in table.to_batches(_BATCH_ROWS) if len(batch))
