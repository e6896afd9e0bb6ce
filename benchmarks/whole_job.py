"""A peer's whole run, as its user would script it:  python whole_job.py PEER JOB FILE ZONES

It imports only what that peer needs, and prints a checksum of the answer.
"""

import sys

import numpy as np

sys.modules["matplotlib"] = sys.modules["pandas"] = None  # igraph and NetworKit would import them, and start late


def read(path: str) -> tuple[int, np.ndarray, np.ndarray | None]:
    """The vertex count, and the ends and any weights of the edges. Of parallel edges the lightest stays."""
    table = np.loadtxt(path)
    names, ends = np.unique(table[:, :2], return_inverse=True)
    ends = ends.reshape(-1, 2)
    if table.shape[1] == 2:
        return len(names), ends, None
    by_weight = np.argsort(table[:, 2])
    _, first = np.unique(ends[by_weight] @ [len(names), 1], return_index=True)
    return len(names), ends[by_weight[first]], table[by_weight[first], 2]


def finite_sum(distances: object) -> float:
    distances = np.asarray(distances)
    return distances.sum(where=distances < 1e300)  # NetworKit's mark for unreachable is the largest float


def by_scipy(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> float:
    from scipy.sparse import csgraph, csr_array

    matrix = csr_array((np.ones(len(ends)) if weights is None else weights, tuple(ends.T)), (order, order))
    jobs = {
        "sssp": lambda: finite_sum(csgraph.dijkstra(matrix, indices=0)),
        "mst": lambda: csgraph.minimum_spanning_tree(matrix).sum(),
        "components": lambda: csgraph.connected_components(matrix)[0],
        "zones": lambda: finite_sum(csgraph.dijkstra(matrix, indices=range(zones))[:, :zones]),
        "apsp": lambda: finite_sum(csgraph.dijkstra(matrix)),
    }
    return jobs[job]()


def by_csgraph(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> float:
    """SciPy's script for one search, with our stand-in."""
    from scipy.sparse import csr_array

    from mpigraph import csgraph

    return finite_sum(csgraph.dijkstra(csr_array((weights, tuple(ends.T)), (order, order)), indices=0))


def by_igraph(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> float:
    import igraph

    graph = igraph.Graph(order, ends.tolist(), directed=True)
    lengths = None if weights is None else weights.tolist()
    jobs = {
        "sssp": lambda: finite_sum(graph.distances(0, weights=lengths)),
        "mst": lambda: weights[graph.spanning_tree(lengths, return_tree=False)].sum(),
        "components": lambda: len(graph.connected_components("weak")),
        "zones": lambda: finite_sum(graph.distances(range(zones), range(zones), lengths)),
        "pagerank": lambda: max(graph.pagerank()),
        "betweenness": lambda: max(graph.betweenness(weights=lengths)),
    }
    return jobs[job]()


def by_networkit(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> float:
    import networkit

    columns = tuple(np.ascontiguousarray(ends.T, np.uint64))
    graph = networkit.GraphFromCoo(columns if weights is None else (weights, columns), order, weights is not None, True)
    distance, centrality = networkit.distance, networkit.centrality
    jobs = {
        "zones": lambda: finite_sum(distance.SPSP(graph, range(zones), range(zones)).run().getDistances(asarray=True)),
        "apsp": lambda: finite_sum(distance.APSP(graph).run().getDistances(asarray=True)),
        "betweenness": lambda: max(centrality.Betweenness(graph).run().scores()),
    }
    return jobs[job]()


if __name__ == "__main__":
    peer, job, path, zones = sys.argv[1:]
    print(globals()[f"by_{peer.lower()}"](job, *read(path), int(zones)))
