"""The stand-ins give the same bytes on workers as in the caller's process, and importing them starts nothing."""

import pytest
from launching import python

SCRIPT = """
import networkx as nx, numpy as np, pytest, warnings
from mpigraph import csgraph
from mpigraph.compat import running
from mpigraph.workers import pools

warnings.simplefilter("ignore")
running._LEAST_ENTRIES_FOR_WORKERS = 0
graph = nx.gnm_random_graph(150, 500, seed=1, directed=True)
nx.set_edge_attributes(graph, dict(zip(graph.edges, np.random.default_rng(0).random(500).tolist())), "weight")
matrix = nx.to_scipy_sparse_array(graph)

def answers(workers):
    for form in (matrix, matrix.toarray(), matrix[:2, :2]):
        for name in ("shortest_path", "floyd_warshall", "bellman_ford", "johnson"):
            yield getattr(csgraph, name)(form, directed=name != "johnson", return_predecessors=True, workers=workers)
        for indices in (1, [1, 0, 1], None):
            for limit in (0.1, np.inf):
                yield csgraph.dijkstra(form, True, indices, True, limit=limit, workers=workers)
        yield csgraph.dijkstra(form, True, [0, 1], True, min_only=True, workers=workers)
        yield csgraph.connected_components(form, workers=workers)
        yield [csgraph.minimum_spanning_tree(form, workers=workers).toarray()]
    nx.config.backends.mpigraph.workers = workers
    for function in (nx.betweenness_centrality, nx.edge_betweenness_centrality, nx.pagerank):
        yield [list(function(graph, weight="weight", backend="mpigraph").values())]
    yield [list(nx.closeness_centrality(graph, backend="mpigraph").values())]
    yield [[len(path) for _, paths in nx.all_pairs_dijkstra_path(graph, backend="mpigraph") for path in paths.values()]]
    for function in (csgraph.bellman_ford, csgraph.johnson):
        with pytest.raises(csgraph.NegativeCycleError):
            function(np.array([[0, 1], [-2, 0]]), workers=workers)

for alone, shared in zip(list(answers(1)), answers(3), strict=True):
    assert all(np.array_equal(*pair) for pair in zip(alone, shared, strict=True))
print(list(pools._pools))
"""


@pytest.mark.long
def test_the_answers_do_not_depend_on_the_workers():
    assert python(0, "-c", SCRIPT) == "[3]\n"


def test_importing_networkx_or_csgraph_starts_neither_mpi_nor_numba():
    script = """
import sys, networkx
assert "mpigraph" in networkx.pagerank.backends
from mpigraph import csgraph
networkx.config.backend_priority = ["mpigraph"]
networkx.betweenness_centrality(networkx.path_graph(5))
print([name for name in ("mpi4py", "numba") if name in sys.modules])
"""
    assert python(0, "-c", script) == "[]\n"
