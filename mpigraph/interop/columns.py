"""Checking and converting the names and weights that a caller or a binary file gives.

`what` and `origin` are an error's words for the thing that is checked.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.errors import InputError
from mpigraph.graph.names import Column, Names, number_integers
from mpigraph.parallel.team import Team

# Sets of NumPy's codes for kinds of data.
_INTEGER_KINDS = "iu"
_REAL_KINDS = "biuf"  # booleans, integers and floats
_TEXT_KINDS = "OUT"  # Python's objects, and NumPy's two kinds of strings


def is_pandas(value: Any) -> bool:
    """Judged by an attribute, since pandas may not be installed."""
    return hasattr(value, "iloc")


def is_sparse(value: Any) -> bool:
    """Whether this is one of SciPy's sparse matrices. Judged by an attribute, since SciPy may not be installed."""
    return hasattr(value, "tocoo")


def require_square(shape: tuple[int, ...], dtype: Any, origin: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 0:
        raise InputError(f"{origin} has shape {shape}, but an adjacency matrix is square. Give n × n weights")
    if dtype.kind not in _REAL_KINDS:
        raise InputError(f"{origin} holds {dtype}, not real numbers. Convert it to an integer or float type")


def number_names(team: Team, columns: list[Column]) -> Names:
    """Replace columns of names by positions in vertex order. If any name is text, all are."""
    has_text = any(not isinstance(column, np.ndarray) for column in columns)
    if not team.any(has_text):
        return number_integers(team, columns)
    from mpigraph.graph.text_names import number_text  # on demand, as its kernels take time to import

    return number_text(team, columns)


def as_array(values: Any, what: str) -> Array:
    """None is an empty array."""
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
    return array if len(array) else np.empty(0, np.int64)  # NumPy takes an empty list for floats


def name_column(values: Any, what: str) -> Column:
    """Names as a NumPy array of integers or an Arrow array of text."""
    if _has_arrow_nulls(values):
        raise _missing_values(what)
    if _is_arrow_text(values):  # it needs no detour through NumPy
        return _text_column(values, what)
    array = _flat_array(values, what)
    if array.dtype.kind in _TEXT_KINDS:
        if isinstance(values, list | tuple):
            array = np.array(values, object)  # or else NumPy would hide a mixture such as [1, "a"], as all text
        return _text_column(array, what)
    if _holds_whole_floats(array):
        return array.astype(np.int64)
    if array.dtype.kind not in _INTEGER_KINDS or array.max(initial=0) > INT64_MAX:
        raise InputError(f"{what} holds {array.dtype} values that are no vertex names. Give 64-bit integers or text")
    dtype = np.uint32 if array.dtype == np.uint32 else np.int64
    return np.require(array, dtype, ["C_CONTIGUOUS", "WRITEABLE"])


def _has_arrow_nulls(values: Any) -> bool:
    null_count = getattr(values, "null_count", 0)
    return not callable(null_count) and bool(null_count)  # in Polars it is a method


def _is_arrow_text(values: Any) -> bool:
    return str(getattr(values, "type", "")).endswith(("string", "string_view"))


def _holds_whole_floats(array: Array) -> bool:
    """Beyond 2**53 a float may be an id that has been rounded."""
    return array.dtype.kind == "f" and bool((np.abs(array) <= 2**53).all() and (array == np.floor(array)).all())


def _missing_values(what: str) -> InputError:
    return InputError(f"{what} has missing values. Drop those rows, or name them")


def _text_column(values: Any, what: str) -> Column:
    """Text as an Arrow array. Python's objects may prove to be integers, and are then returned as such."""
    import pyarrow as pa

    with suppress(pa.ArrowException, OverflowError, UnicodeError):  # these lead to the error below
        column = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else pa.array(values, from_pandas=True)
        if column.null_count:
            raise _missing_values(what)
        if pa.types.is_integer(column.type):
            return name_column(column.to_numpy(), what)
        if "string" in str(column.type):
            column.validate(full=True)
            return column.cast(pa.large_string()).dictionary_encode()
    raise InputError(f"{what} must be all 64-bit integers or all text. Convert the names, with str for instance")


def weight_column(values: Any, what: str) -> Array:
    """Weights as a NumPy array of booleans, integers or finite float64."""
    array = _flat_array(values, what)
    if array.dtype == object:
        array = _flat_array(array.tolist(), what)  # lets NumPy find a type for the objects
    if _has_overflowed(values, array):
        raise InputError(f"{what} holds an integer beyond 64 bits. Scale the weights down, or give floats")
    if array.dtype.kind not in _REAL_KINDS:
        raise InputError(f"{what} holds {array.dtype} values, not real numbers. Give integers or floats, none missing")
    if array.dtype.kind == "f":
        with np.errstate(over="ignore"):  # a longer float that overflows becomes inf, and is refused below
            array = array.astype(np.float64, copy=False)
        if not np.isfinite(array).all():
            at = int(np.argmin(np.isfinite(array)))
            raise InputError(f"{what} holds {array[at]} at index {at}, which is not finite. Mend or drop it")
    return array


def _has_overflowed(values: Any, array: Array) -> bool:
    """Whether NumPy has made floats or objects of a list of integers, as it does where no integer type holds them."""
    if array.dtype.kind not in "fO" or not isinstance(values, list | tuple):
        return False
    return all(isinstance(value, int) for value in values)
