"""Graphs from arrays that the caller holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules, graph_from_edges, graph_from_rows, require_vertex_memory
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, loading
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.graph.names import Column, Names, labelled_names, number_integers
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team


@loading
def from_edges(
    sources: Any,
    targets: Any,
    weights: Any = None,
    *,
    directed: bool = True,
    vertices: int | Sequence[Any] | Array | None = None,
    duplicates: str = "min",
    comm: Any = None,
) -> Graph:
    """A graph from each rank's own share of the edges, which may be empty.

    `sources` and `targets` hold names: integers or text. `vertices` declares vertices that may have no edges: names
    (each rank may give any of them), or a count n for 0 to n - 1. Of parallel edges, `duplicates` keeps the "min",
    the "max" or the "sum".

    >>> import mpigraph as mg
    >>> mg.from_edges([10, 20], [20, 35], [1.5, 2.0])
    Graph(3 vertices, 2 edges, directed, weighted)
    """
    team = Team.of(comm)
    count = int(vertices) if isinstance(vertices, int | np.integer) else None
    team.require_same("from_edges", directed=bool(directed), duplicates=duplicates, vertices=count)
    rules = Rules(duplicates=duplicates)
    if count is not None:
        require_vertex_memory(team, count, "vertices=")
        vertices = Blocks.even(team, max(count, 0)).mine()
    with team.together():
        columns = [name_column(sources, "sources"), name_column(targets, "targets")]
        columns.append(name_column(vertices, "vertices"))
        values = None if weights is None else weight_column(weights, "weights")
        lengths = [len(column) for column in (*columns[:2], values) if column is not None]
        if len(set(lengths)) > 1:
            raise InputError(f"the edge columns have different lengths, {lengths}. Give one item an edge in each")
    if team.any(values is not None):
        if team.any(values is None and lengths[0] > 0):
            raise InputError("some ranks gave weights and others did not. Give them on every rank that has edges")
        values = np.empty(0, np.int32) if values is None else values
    names = number_names(team, columns)
    if count is not None and len(names) != count:
        raise InputError(f"vertices={count} declares 0 to {count - 1}, but an edge names another. Raise the count")
    return graph_from_edges(names, Edges(columns[0], columns[1], values), rules, directed=bool(directed))


@loading
def from_numpy(matrix: Any, *, directed: bool = True, no_edge: float | str | None = None, comm: Any = None) -> Graph:
    """A graph from a square matrix given on rank 0, whose entry [u, v] is the weight from u to v.

    inf, nan and masked entries mean no edge. Where there are none off the diagonal, 0 does; `no_edge` names another
    value, or "none". The index of a pandas frame names the vertices.

    >>> import mpigraph as mg, numpy as np
    >>> mg.from_numpy(np.array([[0, 3], [np.inf, 0]]))
    Graph(2 vertices, 1 edges, directed, weighted)
    """
    team = Team.of(comm)
    team.require_same("from_numpy", directed=bool(directed), no_edge=no_edge)
    rules = Rules(undirected=not directed, no_edge=no_edge)
    with team.together():
        labels = None
        if team.is_root and hasattr(matrix, "iloc"):
            matrix, labels = _aligned(matrix), list(map(str, matrix.index))
        matrix = _square_matrix(matrix) if team.is_root else np.empty((0, 0))
    order, dtype, labels = team.share((len(matrix), matrix.dtype, labels))
    names = labelled_names(Blocks.even(team, order), labels, "the matrix")
    require_matrix_memory(names.blocks, max(dtype.itemsize, 4))
    rows = np.empty((names.blocks.count, order), dtype)
    shares = dict(enumerate(np.split(matrix, names.blocks.bounds[1:-1]))) if team.is_root else {}
    team.transfer(shares, {0: rows})
    return graph_from_rows(names, rows, rules, origin="the matrix")


def _aligned(frame: Any) -> Any:
    """A pandas frame with its columns in the order of its rows, where both bear the same labels."""
    same = frame.columns.is_unique and set(frame.columns) == set(frame.index)
    return frame[list(frame.index)] if same else frame


def _square_matrix(matrix: Any) -> Array:
    if hasattr(matrix, "tocoo"):
        raise InputError("from_numpy was given a sparse matrix. Use from_scipy")
    array = _as_array(matrix, "the matrix")
    require_square(array.shape, array.dtype, "the matrix on rank 0")
    if np.ma.is_masked(matrix):
        wide = array.astype(np.float64 if array.dtype.kind == "f" else np.int64)
        array = np.where(np.ma.getmaskarray(matrix), np.inf if array.dtype.kind == "f" else INT64_MAX, wide)
    return np.ascontiguousarray(array, array.dtype.newbyteorder("="))


def require_square(shape: tuple[int, ...], dtype: Any, origin: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 0:
        raise InputError(f"{origin} has shape {shape}, but an adjacency matrix is square. Give n × n weights")
    if dtype.kind not in "biuf":
        raise InputError(f"{origin} holds {dtype}, not real numbers. Convert it to an integer or float type")


def number_names(team: Team, columns: list[Column]) -> Names:
    """Replace columns of names by positions in vertex order. If any name is text, all are."""
    if not team.any(any(not isinstance(column, np.ndarray) for column in columns)):
        return number_integers(team, columns)
    from mpigraph.graph.text_names import number_text

    return number_text(team, columns)


def _as_array(values: Any, what: str) -> Array:
    try:
        return np.asarray(values if values is not None else [])
    except (ValueError, TypeError) as error:
        raise InputError(f"{what} cannot be made an array ({error}). Give numbers or text of one kind") from None


def _flat_array(values: Any, what: str) -> Array:
    if np.ma.is_masked(values):
        raise InputError(f"{what} has masked items. Drop or fill them")
    array = _as_array(values, what)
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
