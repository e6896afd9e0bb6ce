"""To and from NumPy's arrays: columns of edges, and dense matrices."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.graph.assemble import EdgeRows, Rules, require_vertex_memory, with_own_rows
from mpigraph.graph.attributes import AttributeParts
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, collective, loading
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.graph.names import Column, CountedNames, Names
from mpigraph.graph.zones import with_no_through
from mpigraph.interop.columns import (
    as_array,
    is_pandas,
    is_sparse,
    name_column,
    number_names,
    require_square,
    weight_column,
)
from mpigraph.interop.gathering import all_arcs, gathered_edges, require_memory_on_root
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team
from mpigraph.readings.condensed import condensed_rows, entry_bounds, graph_from_condensed
from mpigraph.readings.labels import Labels, graph_from_labelled_matrix
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading

_OPENING_EDGES = 1000


@loading
def from_edges(
    sources: Any,
    targets: Any,
    weights: Any = None,
    *,
    attributes: Mapping[str, Any] | None = None,
    directed: bool = True,
    vertices: int | Sequence[Any] | Array | None = None,
    duplicates: str = "min",
    share: bool = False,
    no_through: Any = None,
    comm: Any = None,
) -> Graph:
    """A graph from each rank's own share of the edges, which may be empty; or from all of them on every rank.

    Parameters
    ----------
    sources, targets : array-like
        The names of the edges' ends: integers or text.
    weights : array-like, optional
        A finite number for each edge.
    attributes : dict of array-like, optional
        Further numbers for the edges to keep, by title. The rows of shares count on from rank to rank.
    directed : bool, default True
        If False, each edge also leads the other way.
    vertices : int or array-like, optional
        Vertices that may have no edges: names, of which each rank may give any; or a count n, for 0 to n - 1.
    duplicates : {"min", "max", "sum"}, default "min"
        The weight that parallel edges become.
    share : bool, default False
        Count the edges of every rank, even if all give the same ones. By default those count once.
    no_through : name or names, optional
        Zones: vertices at which a path may start or end, but which it may not pass through.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the columns differ in length, or a name or a weight cannot be used.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.from_edges([10, 20], [20, 35], [1.5, 2.0])
    Graph(3 vertices, 2 edges, directed, weighted)
    """
    team = Team.of(comm)
    titles = None if attributes is None else list(attributes)
    team.require_same("from_edges", attributes=titles, directed=bool(directed), duplicates=duplicates, share=share)
    options = ReadOptions(undirected=not directed, duplicates=duplicates, attributes=titles)
    parts = None if titles is None else AttributeParts(options.attributes)
    with team.together():
        ends = [name_column(sources, "sources"), name_column(targets, "targets")]
        values = None if weights is None else weight_column(weights, "weights")
        columns = [np.array(weight_column(column, repr(title))) for title, column in (attributes or {}).items()]
        _require_equal_lengths(*ends, values, *columns)
        if parts is not None:
            parts.add((team.rank,), len(ends[0]), columns)
    names, edges = numbered_edges(team, ends, values, vertices)
    rows = EdgeRows(names, with_own_rows(edges, parts), True, parts)
    return with_no_through(graph_from_shares(rows, options.rules, share=share), no_through)


def numbered_edges(team: Team, ends: list[Column], weights: Array | None, vertices: Any) -> tuple[Names, Edges]:
    """From this rank's sources and targets, by name. `vertices` is as for `from_edges`. Collective."""
    count = int(vertices) if isinstance(vertices, int | np.integer) else None
    team.require_same("a count of vertices", vertices=count)
    if count is not None:
        require_vertex_memory(team, count, "vertices=")
        vertices = Blocks.even(team, max(count, 0)).mine()
    with team.together():
        ends.append(name_column(vertices, "vertices"))
    weights = weights_on_all_or_none(team, weights, edge_count=len(ends[0]))
    names = number_names(team, ends)
    if count is not None and len(names) != count:
        raise InputError(f"vertices={count} declares 0 to {count - 1}, but an edge names another. Raise the count")
    return names, Edges(ends[0], ends[1], weights)


def graph_from_shares(rows: EdgeRows, rules: Rules, *, share: bool) -> Graph:
    team = rows.names.blocks.team
    if not share and _is_alike_on_all_ranks(team, rows.edges):
        rows = rows._replace(edges=rows.edges.select(Blocks.even(team, len(rows.edges)).mine()))
        if rows.attributes is not None:
            rows.attributes.is_whole = True
    return rows.graph(rules)


def _is_alike_on_all_ranks(team: Team, edges: Edges) -> bool:
    """As it is where one table has been handed to every rank. A short opening tells true shares apart at no cost."""
    if team.size == 1:
        return False
    for part in (edges.select(slice(_OPENING_EDGES)), edges):
        digest = hashlib.sha256(len(edges).to_bytes(8))
        for column in (part.sources, part.targets, part.weights):
            digest.update(b"" if column is None else np.ascontiguousarray(column).data)
        if team.any(digest.digest() != team.share(digest.digest())):
            return False
    return True


def _require_equal_lengths(*columns: Column | None) -> None:
    lengths = [len(column) for column in columns if column is not None]
    if len(set(lengths)) > 1:
        raise InputError(f"the edge columns have different lengths, {lengths}. Give one item an edge in each")


def weights_on_all_or_none(team: Team, weights: Array | None, edge_count: int) -> Array | None:
    """If any rank gives weights, so must all that have edges. The others get an empty array."""
    if not team.any(weights is not None):
        return None
    if team.any(weights is None and edge_count > 0):
        raise InputError("some ranks gave weights and others did not. Give them on every rank that has edges")
    return np.empty(0, np.int32) if weights is None else weights


@loading
def from_numpy(
    matrix: Any, *, directed: bool = True, no_edge: float | str | None = None, no_through: Any = None, comm: Any = None
) -> Graph:
    """A graph from a square matrix that is given on rank 0.

    Parameters
    ----------
    matrix : array-like or pandas.DataFrame
        Entry [u, v] is the weight from u to v. A frame's labels name the vertices, and match its columns to its rows.
        Where they differ, as in a pivot table, all of them are vertices and it need not be square. A flat array
        holds SciPy's condensed distances, and gives an undirected graph in which zeros are edges.
    directed : bool, default True
        If False, each edge also leads the other way.
    no_edge : number or "none", optional
        The value that means no edge, besides inf, nan and masked entries. The default is 0 where there are none of
        those off the diagonal.
    no_through : name or names, optional
        Zones: vertices at which a path may start or end, but which it may not pass through.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the matrix is not square, is not of real numbers, holds -inf, or does not fit in memory; or if it is
        unclear which value means no edge.

    Examples
    --------
    >>> import mpigraph as mg, numpy as np
    >>> mg.from_numpy(np.array([[0, 3], [np.inf, 0]]))
    Graph(2 vertices, 1 edges, directed, weighted)
    """
    team = Team.of(comm)
    team.require_same("from_numpy", directed=bool(directed), no_edge=no_edge)
    options = ReadOptions(undirected=not directed, no_edge=no_edge)
    how = Reading("the matrix", is_file=False)
    labels = None
    with team.together():
        if team.is_root and is_pandas(matrix) and matrix.ndim == 2:
            labels = _labels_of(matrix)
        if team.is_root:
            matrix = plain_matrix(matrix, must_be_square=labels is None and not _is_flat(matrix))
        else:
            matrix = np.empty(0)
    shape, dtype, labels = team.share((matrix.shape, matrix.dtype, labels))
    if len(shape) == 1:
        blocks = condensed_rows(team, shape[0], dtype, "the matrix")
        entries = _dealt(Blocks(team, entry_bounds(blocks)), matrix, (), dtype)
        return with_no_through(graph_from_condensed(blocks, entries, options, how), no_through)
    height, width = shape
    blocks = Blocks.even(team, height)
    require_matrix_memory(blocks, max(dtype.itemsize, 4), width=width)
    rows = _dealt(blocks, matrix, (width,), dtype)
    if labels is None:
        graph = graph_from_matrix(CountedNames(team, height), rows, options, how)
    else:
        graph = graph_from_labelled_matrix(blocks, rows, labels, options, how)
    return with_no_through(graph, no_through)


def _is_flat(matrix: Any) -> bool:
    """A pandas series is not, since its labels would be lost."""
    if matrix is None or is_sparse(matrix) or is_pandas(matrix):
        return False
    return as_array(matrix, "the matrix").ndim == 1


def _dealt(blocks: Blocks, whole: Array, row_shape: tuple[int, ...], dtype: Any) -> Array:
    """This rank's block of rank 0's array."""
    own = np.empty((blocks.count, *row_shape), dtype)
    shares = dict(enumerate(np.split(whole, blocks.bounds[1:-1]))) if blocks.team.is_root else {}
    blocks.team.transfer(shares, {0: own})
    return own


def _labels_of(frame: Any) -> Labels:
    """A pandas frame's labels as text. If one side has none, the rows' serve for both."""
    rows = list(map(str, frame.index))
    columns = list(map(str, frame.columns))
    if set(rows) == set(columns):
        return Labels(rows, columns)
    if _has_no_labels(frame.index) or _has_no_labels(frame.columns):
        require_square(frame.shape, np.dtype(int), "the matrix on rank 0")
        return Labels(rows, rows)
    inner_columns = frame.columns.get_level_values(-1)  # a pivot table may name its values above them
    is_pivot_table = frame.index.name is not None and inner_columns.name is not None
    return Labels(list(map(as_label, frame.index)), list(map(as_label, inner_columns)), are_exact=is_pivot_table)


def as_label(label: Any) -> str:
    """7.0 is 7, since pandas makes floats of a column of ids that once had a gap."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _has_no_labels(index: Any) -> bool:
    """Whether this is the nameless 0, 1, 2 that pandas gives by default."""
    return index.name is None and list(index) == list(range(len(index)))


def plain_matrix(matrix: Any, *, must_be_square: bool) -> Array:
    """The matrix as a contiguous array in this machine's byte order, with "no edge" for any masked entries."""
    if is_sparse(matrix):
        raise InputError("a sparse matrix was given for a dense one. Use from_scipy")
    array = as_array(matrix, "the matrix")
    require_square(array.shape if must_be_square else (0, 0), array.dtype, "the matrix on rank 0")
    if np.ma.is_masked(matrix):
        array = _unmasked(array, np.ma.getmaskarray(matrix))
    return np.ascontiguousarray(array, array.dtype.newbyteorder("="))


def _unmasked(array: Array, mask: Array) -> Array:
    """Floats keep their type, in which `no_edge` is compared. Only the widest integers have a value for no edge."""
    if array.dtype == bool:
        return array & ~mask
    if array.dtype.kind == "f":
        return np.where(mask, np.inf, array)
    return np.where(mask, infinity(np.int64), array.astype(np.int64))


@collective
def to_numpy(graph: Graph) -> Array | None:
    """The graph as a matrix, on rank 0.

    Parameters
    ----------
    graph : Graph
        The graph.

    Returns
    -------
    ndarray of float64, or None
        In vertex order, with inf for no edge, and 0 or a self loop on the diagonal. Other ranks get None.

    Raises
    ------
    InputError
        If it does not fit on rank 0, or float64 cannot hold the weights exactly.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.to_numpy(mg.from_edges([0], [1], [7])).tolist()
    [[0.0, 7.0], [inf, 0.0]]
    """
    graph.note_lost_zones("a matrix")
    team = graph.team
    order = graph.vertex_count
    require_memory_on_root(team, 8 * order**2, "the whole matrix on rank 0", "use to_scipy")
    arcs = all_arcs(graph)
    if team.any(not arcs.weights_fit_float64()):
        raise InputError("float64 cannot hold this graph's integer weights exactly. Use to_scipy")
    whole = gathered_edges(graph, arcs)
    if whole is None:
        return None
    matrix = np.full((order, order), np.inf)
    np.fill_diagonal(matrix, 0)
    matrix[whole.sources, whole.targets] = 1 if whole.weights is None else whole.weights
    return matrix
