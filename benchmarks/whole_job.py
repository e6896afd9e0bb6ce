"""A peer's whole run, as its user would script it:  python whole_job.py PEER JOB FILE ZONES OUTPUT

It imports only what that peer needs, writes the answer, and prints a checksum of it.
"""

import sys
from pathlib import Path

import numpy as np

sys.modules["matplotlib"] = sys.modules["pandas"] = None  # igraph and NetworKit would import them, and start late


def read(path: str) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The names, and the ends and any weights of the edges. Of parallel edges the lightest stays."""
    table = np.loadtxt(path)
    names, ends = np.unique(table[:, :2], return_inverse=True)
    ends = ends.reshape(-1, 2)
    if table.shape[1] == 2:
        return names.astype(int), ends, None
    by_weight = np.argsort(table[:, 2])
    _, first = np.unique(ends[by_weight] @ [len(names), 1], return_index=True)
    return names.astype(int), ends[by_weight[first]], table[by_weight[first], 2]


def finite_sum(distances: object) -> float:
    distances = np.asarray(distances)
    return distances.sum(where=distances < 1e300)  # NetworKit's mark for unreachable is the largest float


def edges_of(tree: object) -> np.ndarray:
    return np.column_stack([tree.row, tree.col, tree.data])


def by_scipy(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> object:
    from scipy.sparse import csgraph, csr_array

    matrix = csr_array((np.ones(len(ends)) if weights is None else weights, tuple(ends.T)), (order, order))
    jobs = {
        "sssp": lambda: csgraph.dijkstra(matrix, indices=0),
        "mst": lambda: edges_of(csgraph.minimum_spanning_tree(matrix).tocoo()),
        "components": lambda: csgraph.connected_components(matrix)[1],
        "zones": lambda: csgraph.dijkstra(matrix, indices=range(zones))[:, :zones],
        "apsp": lambda: csgraph.dijkstra(matrix),
    }
    return jobs[job]()


def by_csgraph(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> object:
    """SciPy's script for one search, with our stand-in."""
    from scipy.sparse import csr_array

    from mpigraph import csgraph

    return csgraph.dijkstra(csr_array((weights, tuple(ends.T)), (order, order)), indices=0)


def by_igraph(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> object:
    import igraph

    graph = igraph.Graph(order, ends.tolist(), directed=True)
    lengths = None if weights is None else weights.tolist()
    jobs = {
        "sssp": lambda: graph.distances(0, weights=lengths)[0],
        "mst": lambda: np.column_stack([ends, weights])[graph.spanning_tree(lengths, return_tree=False)],
        "components": lambda: graph.connected_components("weak").membership,
        "zones": lambda: graph.distances(range(zones), range(zones), lengths),
        "pagerank": lambda: graph.pagerank(),
        "betweenness": lambda: graph.betweenness(weights=lengths),
    }
    return jobs[job]()


def by_networkit(job: str, order: int, ends: np.ndarray, weights: np.ndarray | None, zones: int) -> object:
    import networkit

    columns = tuple(np.ascontiguousarray(ends.T, np.uint64))
    graph = networkit.GraphFromCoo(columns if weights is None else (weights, columns), order, weights is not None, True)
    distance, centrality = networkit.distance, networkit.centrality
    jobs = {
        "zones": lambda: distance.SPSP(graph, range(zones), range(zones)).run().getDistances(asarray=True),
        "apsp": lambda: distance.APSP(graph).run().getDistances(asarray=True),
        "betweenness": lambda: centrality.Betweenness(graph).run().scores(),
    }
    return jobs[job]()


def write(job: str, names: np.ndarray, answer: np.ndarray, path: str) -> None:
    """A matrix as .npy, and anything else as CSV."""
    if job in ("zones", "apsp"):
        np.save(path, answer)
        return
    columns = [*names[answer[:, :2].astype(int).T], answer[:, 2]] if job == "mst" else [names, answer]
    with Path(path).open("w") as file:
        file.writelines(
            ",".join(map(str, line)) + "\n" for line in zip(*(column.tolist() for column in columns), strict=True)
        )


CHECKSUMS = {
    "mst": lambda edges: edges[:, 2].sum(),
    "components": lambda labels: labels.max() + 1,
    "pagerank": np.max,
    "betweenness": np.max,
}

if __name__ == "__main__":
    peer, job, path, zones, output = sys.argv[1:]
    names, ends, weights = read(path)
    answer = np.asarray(globals()[f"by_{peer.lower()}"](job, len(names), ends, weights, int(zones)))
    write(job, names, answer, output)
    print(CHECKSUMS.get(job, finite_sum)(answer))
