"""To and from SciPy, NetworkX and NumPy, whose graphs live whole on rank 0."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError, optional
from mpigraph.graph.assemble import Rules, graph_from_edges, require_vertex_memory
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph, loading, public
from mpigraph.graph.inputs import name_column, number_names, require_square, weight_column
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.memory import require_memory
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


@loading
def from_networkx(graph: Any, *, weight: str | None = "weight", duplicates: str = "min", comm: Any = None) -> Graph:
    """A graph from a NetworkX graph given on rank 0, whose nodes are all integers or all text.

    If any edge has the attribute `weight`, those without it count as 1, as they do in NetworkX.

    >>> import mpigraph as mg, networkx as nx
    >>> mg.from_networkx(nx.petersen_graph())
    Graph(10 vertices, 15 edges, undirected, unweighted)
    """
    team = Team.of(comm)
    team.require_same("from_networkx", weight=weight, duplicates=duplicates)
    return graph_from_networkx(team, graph, weight, Rules(duplicates=duplicates), "the graph")


def graph_from_networkx(team: Team, graph: Any, key: str | None, rules: Rules, origin: str) -> Graph:
    columns, weights, directed = [_NONE] * 3, None, True
    with team.together():
        if team.is_root:
            if not hasattr(graph, "is_directed"):
                raise InputError(f"from_networkx takes a NetworkX graph on rank 0, not {type(graph).__name__}")
            sources, targets, values = list(zip(*graph.edges(data=key or ""), strict=True)) or [(), (), ()]
            ends = [np.fromiter(names, object, len(names)) for names in (graph, sources, targets)]
            columns = [name_column(names, f"the nodes of {origin}") for names in ends]
            if not rules.unweighted and any(value is not None for value in values):
                weights = weight_column([1 if value is None else value for value in values], f"{key!r} of {origin}")
            elif values and key not in (None, "weight") and not rules.unweighted:
                raise InputError(f"no edge of {origin} has the attribute {key!r}. Correct it, or give weight=None")
            directed = graph.is_directed()
    directed, weighted = team.share((directed, weights is not None))
    names = number_names(team, columns)
    edges = Edges(columns[1], columns[2], _NONE if weighted and weights is None else weights)
    return graph_from_edges(names, edges, rules, directed=directed)


@public
def to_scipy(graph: Graph) -> Any:
    """A CSR array in vertex order on rank 0, and None elsewhere. An undirected graph gives a symmetric one.

    >>> import mpigraph as mg
    >>> mg.to_scipy(mg.from_edges([0], [1], [7])).toarray().tolist()
    [[0, 7], [0, 0]]
    """
    sparse, arcs = optional("scipy.sparse", "to_scipy"), _gathered(graph, graph.outgoing().edges().merged(graph.loops))
    if arcs is None:
        return None
    values = np.ones(len(arcs), bool) if arcs.weights is None else arcs.weights
    # Older releases of SciPy's csgraph take only 32-bit indices.
    index = np.int32 if max(graph.vertex_count, len(arcs)) < 2**31 else np.int64
    return sparse.csr_array(
        (values, (arcs.sources.astype(index), arcs.targets.astype(index))), shape=(graph.vertex_count,) * 2
    )


@public
def to_numpy(graph: Graph) -> Array | None:
    """A float64 matrix in vertex order on rank 0, and None elsewhere. inf is no edge; the diagonal holds 0 or a loop.

    >>> import mpigraph as mg
    >>> mg.to_numpy(mg.from_edges([0], [1], [7])).tolist()
    [[0.0, 7.0], [inf, 0.0]]
    """
    team, order = graph.team, graph.vertex_count
    require_memory(team, 8 * order**2 * team.size, "the whole matrix on rank 0", "use to_scipy", spreads=False)
    arcs = graph.outgoing().edges().merged(graph.loops)
    if team.any(not arcs.fit_floats()):
        raise InputError("float64 cannot hold this graph's integer weights exactly. Use to_scipy")
    if (whole := _gathered(graph, arcs)) is None:
        return None
    matrix = np.full((order, order), np.inf)
    np.fill_diagonal(matrix, 0)
    matrix[whole.sources, whole.targets] = 1 if whole.weights is None else whole.weights
    return matrix


@public
def to_networkx(graph: Graph) -> Any:
    """A NetworkX Graph or DiGraph under the vertices' names on rank 0, and None elsewhere.

    >>> import mpigraph as mg
    >>> list(mg.to_networkx(mg.from_edges(["a"], ["b"], [7])).edges(data=True))
    [('a', 'b', {'weight': 7})]
    """
    nx, names = optional("networkx", "to_networkx"), graph.vertices.gather()
    edges = _gathered(graph, graph.all_edges())
    if edges is None or names is None:
        return None
    result = nx.DiGraph() if graph.directed else nx.Graph()
    result.add_nodes_from(names.tolist())
    ends = names[edges.sources].tolist(), names[edges.targets].tolist()
    if edges.weights is None:
        result.add_edges_from(zip(*ends, strict=True))
    else:
        result.add_weighted_edges_from(zip(*ends, edges.weights.tolist(), strict=True))
    return result


def _gathered(graph: Graph, edges: Edges) -> Edges | None:
    team = graph.team
    require_memory(team, 32 * graph.arc_count * team.size, "the whole graph on rank 0", "use to_table", spreads=False)
    sources, targets = team.gather(edges.sources), team.gather(edges.targets)
    weights = None if edges.weights is None else team.gather(edges.weights)
    return None if sources is None or targets is None else Edges(sources, targets, weights)
