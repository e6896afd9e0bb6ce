"""Checking and converting the names and weights that a caller or a binary file gives."""

from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.errors import InputError
from mpigraph.graph.names import Column, Names, number_integers
from mpigraph.parallel.team import Team


def require_square(shape: tuple[int, ...], dtype: Any, origin: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 0:
        raise InputError(f"{origin} has shape {shape}, but an adjacency matrix is square. Give n × n weights")
    if dtype.kind not in "biuf":
        raise InputError(f"{origin} holds {dtype}, not real numbers. Convert it to an integer or float type")


def number_names(team: Team, columns: list[Column]) -> Names:
    """Replace columns of names by positions in vertex order. If any name is text, all are."""
    if not team.any(any(not isinstance(column, np.ndarray) for column in columns)):
        return number_integers(team, columns)
    from mpigraph.graph.text_names import number_text  # on demand, as its kernels take time to import

    return number_text(team, columns)


def as_array(values: Any, what: str) -> Array:
    try:
        return np.asarray(values if values is not None else [])
    except (ValueError, TypeError) as error:
        raise InputError(f"{what} cannot be made an array ({error}). Give numbers or text of one kind") from None


def _flat_array(values: Any, what: str) -> Array:
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked items. Drop or fill them")
    array = as_array(values, what)
    if array.ndim != 1:
        raise InputError(f"{what} has shape {array.shape}. Give a flat sequence")
    return array if len(array) else np.empty(0, np.int64)


def name_column(values: Any, what: str) -> Column:
    """Names as a NumPy array of integers or an Arrow array of text."""
    if getattr(values, "null_count", 0) and not callable(values.null_count):
        raise InputError(f"{what} has missing values. Drop those rows, or name them")
    if str(getattr(values, "type", "")).endswith(("string", "string_view")):  # Arrow's text needs no detour
        return _text_column(values, what)
    array = _flat_array(values, what)
    if array.dtype.kind in "OUT":
        return _text_column(np.array(values, object) if isinstance(values, list | tuple) else array, what)
    if array.dtype.kind == "f" and (np.abs(array) <= 2**53).all() and (array == np.floor(array)).all():
        return array.astype(np.int64)
    if array.dtype.kind not in "iu" or array.max(initial=0) > INT64_MAX:
        raise InputError(f"{what} holds {array.dtype} values that are no vertex names. Give 64-bit integers or text")
    return np.require(array, np.uint32 if array.dtype == np.uint32 else np.int64, ["C", "W"])


def _text_column(values: Any, what: str) -> Column:
    import pyarrow as pa

    try:
        column = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else pa.array(values, from_pandas=True)
        if column.null_count:
            raise InputError(f"{what} has missing values. Drop those rows, or name them")
        if pa.types.is_integer(column.type):
            return name_column(column.to_numpy(), what)
        if "string" in str(column.type):
            column.validate(full=True)
            return column.cast(pa.large_string()).dictionary_encode()
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass
    raise InputError(f"{what} must be all 64-bit integers or all text. Convert the names, with str for instance")


def weight_column(values: Any, what: str) -> Array:
    array = _flat_array(values, what)
    if array.dtype == object:
        array = _flat_array(array.tolist(), what)
    listed_integers = array.dtype.kind in "fO" and isinstance(values, list | tuple) and isinstance(values[0], int)
    if listed_integers and all(isinstance(value, int) for value in values):  # NumPy has rounded them to floats
        raise InputError(f"{what} holds an integer beyond 64 bits. Scale the weights down, or give floats")
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} holds {array.dtype} values, not real numbers. Give integers or floats, none missing")
    if array.dtype.kind == "f":
        with np.errstate(over="ignore"):
            array = array.astype(np.float64, copy=False)
        if not np.isfinite(array).all():
            at = int(np.argmin(np.isfinite(array)))
            raise InputError(f"{what} holds {array[at]} at index {at}, which is no weight. Drop that edge")
    return array
