"""The sparse graphs that several suites share: mpigraph's own generators, without their isolated vertices."""

import gzip
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv
from scipy import sparse
from scipy.spatial import KDTree

from benchmarks.harness import Bench, output_of

KRONECKER, GRID = "kronecker:scale=20", "grid:side=1024,keep=0.7"
ROADS = {"Sydney": ("Sydney_net.tntp.gz", 3264), "Chicago": ("ChicagoRegional_net.tntp.gz", 1790)}  # with their zones
AS_PEERS_DO = "--no-through=none"  # they know nothing of zones, and the answers must agree

# In a process of its own: one that has started MPI cannot safely launch jobs.
_DRAW = """
import sys, numpy
from mpigraph.graph.generators import draw_edges
from mpigraph.graph.recipes import parse_recipe
from mpigraph.parallel.team import Team
edges = draw_edges(Team.of(), parse_recipe(sys.argv[1]))
numpy.save(sys.argv[2], [column for column in vars(edges).values() if column is not None])
"""


def cached(bench: Bench, recipe: str, suffix: str, make: Callable[[Path], object]) -> Path:
    return bench.file("".join(c if c.isalnum() else "-" for c in recipe) + suffix, make)


def drawn(bench: Bench, recipe: str) -> np.ndarray:
    """Sources, targets and any weights, as drawn: with repeats and self loops."""
    return np.load(cached(bench, recipe, ".npy", lambda path: output_of(sys.executable, "-c", _DRAW, recipe, path)))


def text_file(bench: Bench, recipe: str, *, named: bool = False) -> Path:
    def make(path: Path) -> None:
        columns = [pa.array(column) for column in drawn(bench, recipe)]
        if named:
            columns[:2] = (compute.binary_join_element_wise("user", end.cast(pa.string()), "_") for end in columns[:2])
        options = csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
        csv.write_csv(pa.table(columns, names=["u", "v", "w"]), path, options)

    return cached(bench, recipe, "-named.txt" if named else ".wel", make)


def matrix_file(bench: Bench, recipe: str, form: str = "symmetric", *, compact: bool = True) -> Path:
    """A CSR matrix that keeps the lightest of parallel edges: "symmetric", "directed" as drawn, or "upper"."""

    def make(path: Path) -> None:
        u, v, *weights = drawn(bench, recipe).astype(np.int64)
        u, v, w = (column[u != v] for column in (u, v, weights[0] if weights else np.ones(len(u))))
        if compact:
            numbers = np.cumsum(np.bincount(np.r_[u, v]) > 0) - 1
            u, v = numbers[u], numbers[v]
        if form != "directed":
            u, v = np.minimum(u, v), np.maximum(u, v)
        order = int(max(u.max(), v.max())) + 1
        keys = np.sort((u * order + v) * 2**16 + w.astype(np.int64))
        pairs, w = np.divmod(keys[np.diff(keys >> 16, prepend=-1) > 0], 2**16)
        ends = [end.astype(np.int32) for end in np.divmod(pairs, order)]
        matrix = sparse.csr_array((w.astype(np.int32 if weights else bool), ends), (order, order))
        sparse.save_npz(path, matrix + matrix.T if form == "symmetric" else matrix, compressed=False)

    return cached(bench, recipe, f"-{form}{'-compact' * compact}.npz", make)


def lightest_edges(starts: np.ndarray, ends: np.ndarray, weights: np.ndarray) -> sparse.csr_array:
    """SciPy would add up parallel edges, where mpigraph keeps the lightest."""
    order = int(max(starts.max(), ends.max())) + 1
    by_weight = np.argsort(weights, kind="stable")
    _, first = np.unique(starts[by_weight].astype(np.int64) * order + ends[by_weight], return_index=True)
    kept = by_weight[first]
    return sparse.csr_array(
        (weights[kept], (starts[kept].astype(np.int32), ends[kept].astype(np.int32))), (order, order)
    )


def swiss_roll(count: int, neighbours: int = 10) -> sparse.csr_array:
    """Isomap's graph: random points on a rolled-up sheet, each joined to its nearest."""
    random = np.random.default_rng(0)
    angle = 1.5 * np.pi * (1 + 2 * random.random(count))
    cloud = np.column_stack([angle * np.cos(angle), 21 * random.random(count), angle * np.sin(angle)])
    lengths, nearest = KDTree(cloud).query(cloud, neighbours + 1)  # the nearest is the point itself
    return lightest_edges(np.repeat(np.arange(count), neighbours), nearest[:, 1:].ravel(), lengths[:, 1:].ravel())


def list_file(bench: Bench, name: str, vertices: Iterable[int]) -> Path:
    return bench.file(f"{name}.txt", lambda path: path.write_text("".join(f"{vertex}\n" for vertex in vertices)))


def first_vertices(bench: Bench, count: int) -> Path:
    """A TNTP network's zones are its first vertices, from 1."""
    return list_file(bench, f"first-{count}", range(1, count + 1))


def road_links(network: Path) -> list[list[str]]:
    """The fields of a TNTP network's links: start, end, capacity, length and more."""
    with gzip.open(network, "rt") as lines:
        return [line.split() for line in lines if line.strip()[:1].isdigit()]


def road_file(bench: Bench, network: Path) -> Path:
    """The ends and lengths of a TNTP network's links, as an edge list."""

    def make(path: Path) -> None:
        links = road_links(network)
        path.write_text("".join(f"{start} {end} {length}\n" for start, end, _, length, *_ in links))

    return bench.file(f"{network.name}.txt", make)


def networkit_graph(bench: Bench, matrix: sparse.csr_array, *, directed: bool = False, weighted: bool = True):
    import networkit

    networkit.setNumberOfThreads(bench.ranks)
    edges = (matrix if directed else sparse.triu(matrix)).tocoo()
    ends = edges.row.astype(np.uint64), edges.col.astype(np.uint64)
    data = (edges.data.astype(float), ends) if weighted else ends
    return networkit.GraphFromCoo(data, matrix.shape[0], weighted=weighted, directed=directed)
