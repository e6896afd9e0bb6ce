"""To and from SciPy's sparse matrices, which live whole on rank 0."""

from typing import Any

import numpy as np

from mpigraph.errors import InputError, optional
from mpigraph.graph.assemble import require_vertex_memory
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, collective, loading
from mpigraph.graph.names import CountedNames
from mpigraph.graph.zones import with_no_through
from mpigraph.interop.arrays import weights_on_all_or_none
from mpigraph.interop.columns import is_sparse, require_square, weight_column
from mpigraph.interop.gathering import all_arcs, gathered_edges
from mpigraph.parallel.team import Team
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading
from mpigraph.readings.repeats import graph_from_sparse

_EMPTY = np.empty(0, np.int64)


@loading
def from_scipy(
    matrix: Any, *, directed: bool = True, duplicates: str | None = None, no_through: Any = None, comm: Any = None
) -> Graph:
    """A graph from a square sparse matrix that is given on rank 0.

    Parameters
    ----------
    matrix : scipy.sparse array or matrix
        Stored zeros are edges, except those that pad BSR and DIA. A boolean one is unweighted, and False is no edge.
    directed : bool, default True
        If False, each edge also leads the other way.
    duplicates : {"min", "max", "sum"}, optional
        What entries become that are stored more than once. SciPy adds them up. It must be given if there are any.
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
        If the matrix is not sparse or not square, or a weight is not finite.

    Examples
    --------
    >>> import mpigraph as mg, scipy.sparse
    >>> mg.from_scipy(scipy.sparse.csr_array([[0, 2], [0, 0]]))
    Graph(2 vertices, 1 edges, directed, weighted)
    """
    team = Team.of(comm)
    team.require_same("from_scipy", directed=bool(directed), duplicates=duplicates)
    options = ReadOptions(undirected=not directed, duplicates=duplicates)
    how = Reading("the matrix", is_file=False)
    edges = Edges(_EMPTY, _EMPTY)
    order = 0
    with team.together():
        if team.is_root:
            edges = as_edges(stored_entries(matrix), "the matrix")
            order = matrix.shape[0]
    order = team.share(order)
    require_vertex_memory(team, order, "the matrix")
    edges.weights = weights_on_all_or_none(team, edges.weights, len(edges))
    graph = graph_from_sparse(CountedNames(team, order), edges, options, how, directed=True)
    return with_no_through(graph, no_through)


def stored_entries(matrix: Any) -> Edges:
    if not is_sparse(matrix):
        raise InputError(f"from_scipy takes a sparse matrix, not {type(matrix).__name__}. Try from_numpy")
    require_square(matrix.shape, matrix.dtype, "the matrix on rank 0")
    entries = matrix.tocoo()
    stored = Edges(entries.row, entries.col, entries.data)
    return stored.select(entries.data != 0) if matrix.format == "bsr" else stored  # whose blocks are padded with zeros


def as_edges(entries: Edges, origin: str) -> Edges:
    """A matrix of booleans has no weights, and no edge where it stores False."""
    values = weight_column(entries.weights, origin)
    if entries.weights is not None and entries.weights.dtype == bool:
        return Edges(entries.sources[entries.weights], entries.targets[entries.weights])
    return Edges(entries.sources, entries.targets, values)


@collective
def to_scipy(graph: Graph) -> Any:
    """The graph as a sparse matrix, on rank 0.

    Parameters
    ----------
    graph : Graph
        The graph.

    Returns
    -------
    scipy.sparse.csr_array or None
        In vertex order, and symmetric for an undirected graph. Other ranks get None.

    Raises
    ------
    InputError
        If SciPy is missing, or the graph does not fit on rank 0.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.to_scipy(mg.from_edges([0], [1], [7])).toarray().tolist()
    [[0, 7], [0, 0]]
    """
    sparse = optional("scipy.sparse", "to_scipy")
    graph.note_lost_zones("a matrix")
    arcs = gathered_edges(graph, all_arcs(graph))
    if arcs is None:
        return None
    values = np.ones(len(arcs), bool) if arcs.weights is None else arcs.weights
    order = graph.vertex_count
    # Older releases of SciPy's csgraph take only 32-bit indices.
    index = np.int32 if max(order, len(arcs)) < 2**31 else np.int64
    coordinates = (arcs.sources.astype(index), arcs.targets.astype(index))
    return sparse.csr_array((values, coordinates), shape=(order, order))
