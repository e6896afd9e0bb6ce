"""To and from SciPy's sparse matrices, which live whole on rank 0."""

from typing import Any

import numpy as np

from mpigraph.errors import InputError, optional
from mpigraph.graph.assemble import Rules, graph_from_edges, require_vertex_memory
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, loading, public
from mpigraph.graph.names import CountedNames
from mpigraph.interop.columns import require_square, weight_column
from mpigraph.interop.gathering import gathered_edges
from mpigraph.parallel.team import Team

_NONE = np.empty(0, np.int64)


@loading
def from_scipy(matrix: Any, *, directed: bool = True, duplicates: str = "min", comm: Any = None) -> Graph:
    """A graph from a square sparse matrix given on rank 0. Stored zeros are edges; a boolean matrix is unweighted.

    >>> import mpigraph as mg, scipy.sparse
    >>> mg.from_scipy(scipy.sparse.csr_array([[0, 2], [0, 0]]))
    Graph(2 vertices, 1 edges, directed, weighted)
    """
    team = Team.of(comm)
    team.require_same("from_scipy", directed=bool(directed), duplicates=duplicates)
    rules, edges, order = Rules(duplicates=duplicates), Edges(_NONE, _NONE), 0
    with team.together():
        if team.is_root:
            if not hasattr(matrix, "tocoo"):
                raise InputError(f"from_scipy takes a sparse matrix, not {type(matrix).__name__}. Try from_numpy")
            require_square(matrix.shape, matrix.dtype, "the matrix on rank 0")
            order, entries = matrix.shape[0], matrix.tocoo()
            weights = None if matrix.dtype == bool else weight_column(entries.data, "the matrix")
            edges = Edges(entries.row, entries.col, weights)
    order, weighted = team.share((order, edges.weights is not None))
    require_vertex_memory(team, order, "the matrix")
    if weighted and not team.is_root:
        edges.weights = _NONE
    return graph_from_edges(CountedNames(team, order), edges, rules, directed=bool(directed))


@public
def to_scipy(graph: Graph) -> Any:
    """A CSR array in vertex order on rank 0, and None elsewhere. An undirected graph gives a symmetric one.

    >>> import mpigraph as mg
    >>> mg.to_scipy(mg.from_edges([0], [1], [7])).toarray().tolist()
    [[0, 7], [0, 0]]
    """
    sparse, arcs = (
        optional("scipy.sparse", "to_scipy"),
        gathered_edges(graph, graph.outgoing().edges().merged(graph.loops)),
    )
    if arcs is None:
        return None
    values = np.ones(len(arcs), bool) if arcs.weights is None else arcs.weights
    # Older releases of SciPy's csgraph take only 32-bit indices.
    index = np.int32 if max(graph.vertex_count, len(arcs)) < 2**31 else np.int64
    return sparse.csr_array(
        (values, (arcs.sources.astype(index), arcs.targets.astype(index))), shape=(graph.vertex_count,) * 2
    )
