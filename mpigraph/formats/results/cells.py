"""What a table's cells hold: gaps, the spelling of numbers, and quotes round names. Nothing here communicates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mpigraph.arrays import Array, infinity
from mpigraph.graph.text_names import from_arrow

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


def has_formulas(*columns: Any) -> bool:
    return any(_is_text(column) and _looks_like_formula(column).any() for column in columns)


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
