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

_BATCH_ROWS = 1 << 18  # so many rows are formatted at a time, and make a row group in Parquet

# A spreadsheet runs a cell that opens with one of these as a formula, unless it is just a signed number.
_FORMULA_OPENERS = b"=+-@\t\r"
_SIGNED_NUMBER = r"^[-+][0-9]+\.?[0-9]*$"

# A name is quoted if it holds anything that some reader takes for the end of a field.
_SEPARATORS = b'",;|\t\r\n'


# Columns with gaps


def with_gaps(values: Any, present: Array) -> pa.Array:
    """A column that holds `values` in the rows marked present, and nothing in the others."""
    indices = pa.array(np.cumsum(present) - 1, mask=~present)
    return pa.array(values).take(indices)


def unless_negative(values: Array) -> pa.Array:
    """A column that holds nothing where a value is negative."""
    return pa.array(values, mask=values < 0)


def distance_column(distances: Array) -> pa.Array:
    """Integers have no inf, so an unreachable one is null, which text shows as inf."""
    if distances.dtype.kind == "f":
        return pa.array(distances)
    return pa.array(distances, mask=distances == infinity(distances.dtype))


# Files. These functions are collective: each rank gives its own rows, and they are written in rank order.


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


def has_formulas(*columns: Any) -> bool:
    return any(_is_text(column) and _looks_like_formula(column).any() for column in columns)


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


# Cells and lines, as Arrow's arrays of text


def spell(values: Any) -> pa.Array:
    """Numbers in their shortest spelling that reads back exactly."""
    column = values if isinstance(values, pa.Array) else pa.array(values)
    return column.cast(pa.large_string())


def spell_names(names: Any, *, raw: bool, spaced: bool = False) -> Any:
    """Quote text where any reader could mistake it. Numbers pass through.

    Unless `raw`, a leading ' keeps a spreadsheet from running a name. `spaced` is for a file that spaces delimit.
    """
    if not _is_text(names):
        return names
    if not raw:
        names = _disarm_formulas(names)
    needs_quotes = _needs_quotes(names, spaced=spaced)
    if not needs_quotes.any():
        return names
    quoted = joined_cells(['"', pc.replace_substring(names, '"', '""'), '"'], "")
    return pc.if_else(needs_quotes, quoted, names)


def _needs_quotes(names: pa.Array, *, spaced: bool) -> Array:
    """Marks the names that a reader would split, trim, take for a comment or, being empty, overlook."""
    separators = _SEPARATORS + b" " if spaced else _SEPARATORS
    marks = from_arrow(names).holding(anywhere=separators, first=b" #%", last=b" ")
    marks |= _as_mask(pc.equal(names, _text_scalar("")))
    return marks


def _disarm_formulas(names: pa.Array) -> pa.Array:
    is_formula = _looks_like_formula(names)
    if not is_formula.any():
        return names
    return pc.if_else(is_formula, joined_cells(["'", names], ""), names)


def _looks_like_formula(names: pa.Array) -> Array:
    marks = from_arrow(names).holding(first=_FORMULA_OPENERS)
    if marks.any():
        marks &= _as_mask(pc.invert(pc.match_substring_regex(names, _SIGNED_NUMBER)))
    return marks


def joined_cells(cells: Sequence[Any], delimiter: str) -> pa.Array:
    """Each row's cells as one string. An item of `cells` is a column, or one string for all rows."""
    columns = [_text_scalar(cell) if isinstance(cell, str) else cell for cell in cells]
    return pc.binary_join_element_wise(*columns, _text_scalar(delimiter))


def joined_runs(cells: pa.Array, offsets: Array, delimiter: str) -> pa.Array:
    """For each i, cells[offsets[i] : offsets[i + 1]] as one string."""
    return pc.binary_join(pa.LargeListArray.from_arrays(offsets, cells), _text_scalar(delimiter))


def line_bytes(lines: pa.Array) -> Any:
    """The lines end to end, each with a line feed, as a buffer to write."""
    ended_lines = from_arrow(joined_cells([lines, "\n"], ""))
    return ended_lines.data.data  # Arrow keeps an array's strings end to end already


def _text_scalar(text: str) -> pa.Scalar:
    return pa.scalar(text, pa.large_string())


def _is_text(column: Any) -> bool:
    return isinstance(column, pa.Array) and column.type == pa.large_string()


def _as_mask(flags: pa.Array) -> Array:
    """Arrow's booleans as NumPy's, with False for a null."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)
