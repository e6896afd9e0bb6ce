"""Jobs whose answer is small beside their graph, at two sizes on 1 rank, beside SciPy and igraph."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import igraph
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.harness import Bench, agree, beside, heading, row, timed
from benchmarks.inputs import lightest_edges, list_file, swiss_roll

PIECE = 6  # vertices in each of the small components
SAMPLE = 200  # sources, of a peer that takes time for all n vertices in each search; its time is scaled up
ROWS = 100
APSP_METHODS = ("dijkstra", "elimination", "delta-stepping")

Peer = Callable[[sparse.csr_array], tuple[float, float | None]]  # its time, and its answer unless it took a sample


class Job(NamedTuple):
    title: str
    graph: Callable[[int], sparse.csr_array]
    order: int  # the larger of the two
    command: tuple[str, ...]
    key: str  # of the summary, for the peers' answers
    peers: dict[str, Peer]
    methods: tuple[str, ...] = ()  # to time beside `auto`; the others would take minutes


def weighted(starts: np.ndarray, ends: np.ndarray, *, shuffle: bool = False) -> sparse.csr_array:
    random = np.random.default_rng(0)
    order = int(max(starts.max(), ends.max())) + 1
    ids = random.permutation(order) if shuffle else np.arange(order)
    return lightest_edges(ids[starts], ids[ends], random.integers(1, 100, len(starts)).astype(float))


def rings(order: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    vertices = np.arange(order - order % length)
    return vertices, vertices - vertices % length + (vertices + 1) % length


def pieces(order: int) -> sparse.csr_array:
    return weighted(*rings(order, PIECE), shuffle=True)


def path(order: int) -> sparse.csr_array:
    return weighted(np.arange(order - 1), np.arange(1, order))


def star(order: int) -> sparse.csr_array:
    return weighted(np.zeros(order - 1, int), np.arange(1, order))


def chain(order: int, *, shuffle: bool = False) -> sparse.csr_array:
    """Directed triangles, each with an edge to the next."""
    starts, ends = rings(order, 3)
    return weighted(np.r_[starts, starts[2:-1:3]], np.r_[ends, starts[3::3]], shuffle=shuffle)


def shuffled_chain(order: int) -> sparse.csr_array:
    return chain(order, shuffle=True)


def as_igraph(matrix: sparse.csr_array, *, directed: bool = False) -> igraph.Graph:
    edges = matrix.tocoo()
    return igraph.Graph(matrix.shape[0], np.c_[edges.row, edges.col], directed, edge_attrs={"weight": edges.data})


def from_a_sample(search: Callable[[Any, int], object], *, by_igraph: bool) -> Peer:
    def peer(matrix: sparse.csr_array) -> tuple[float, None]:
        graph = as_igraph(matrix) if by_igraph else (matrix + matrix.T).tocsr()
        sources = np.linspace(0, matrix.shape[0] - 2, SAMPLE).astype(int).tolist()
        seconds, _ = timed(lambda: search(graph, sources))
        return seconds * matrix.shape[0] / SAMPLE, None

    return peer


def igraphs_closeness(matrix: sparse.csr_array) -> tuple[float, None]:
    """That alone, though `centrality` gives three more measures."""
    return timed(partial(as_igraph(matrix).closeness, weights="weight"))[0], None


def igraphs_betweenness(matrix: sparse.csr_array) -> tuple[float, float]:
    seconds, scores = timed(partial(as_igraph(matrix).betweenness, weights="weight"))
    return seconds, sum(scores)


def igraphs_strong(matrix: sparse.csr_array) -> tuple[float, float]:
    seconds, found = timed(as_igraph(matrix, directed=True).connected_components)
    return seconds, len(found)


def scipys_strong(matrix: sparse.csr_array) -> tuple[float, float]:
    seconds, (count, _) = timed(partial(csgraph.connected_components, matrix, connection="strong"))
    return seconds, count


def scipys_first_rows(matrix: sparse.csr_array) -> tuple[float, float]:
    seconds, rows = timed(partial(csgraph.dijkstra, matrix.maximum(matrix.T), indices=np.arange(ROWS)), 1)
    return seconds, rows.sum()


SCIPYS_ROWS = from_a_sample(lambda matrix, sources: csgraph.dijkstra(matrix, indices=sources), by_igraph=False)
IGRAPHS_ROWS = from_a_sample(lambda graph, sources: graph.distances(sources, weights="weight"), by_igraph=True)
IGRAPHS_PAIRS = from_a_sample(
    lambda graph, sources: [graph.distances(source, source + 1, weights="weight") for source in sources], by_igraph=True
)
IGRAPHS_FLOWS = from_a_sample(
    lambda graph, sources: graph.betweenness(weights="weight", sources=sources), by_igraph=True
)
STRONG = {"SciPy": scipys_strong, "igraph": igraphs_strong}

JOBS = [
    Job(
        "`centrality`, small pieces", pieces, 60_000, ("centrality",), "", {"igraph": igraphs_closeness}, ("dijkstra",)
    ),
    Job(
        "`betweenness`, small pieces",
        pieces,
        60_000,
        ("betweenness",),
        "sum_betweenness",
        {"igraph": igraphs_betweenness},
        ("dijkstra",),
    ),
    Job(
        "`apsp --long`, small pieces",
        pieces,
        60_000,
        ("apsp", "--long"),
        "",
        {"SciPy": SCIPYS_ROWS, "igraph": IGRAPHS_ROWS},
        ("dijkstra",),
    ),
    Job(
        "`apsp --pairs`, neighbours on a path",
        path,
        200_000,
        ("apsp", "--pairs"),
        "",
        {"SciPy": SCIPYS_ROWS, "igraph": IGRAPHS_PAIRS},
        ("dijkstra",),
    ),
    Job("`betweenness`, a star", star, 200_000, ("betweenness",), "", {"igraph": IGRAPHS_FLOWS}, ("dijkstra",)),
    Job("`--strong`, a chain of triangles", chain, 1_000_000, ("components", "--strong"), "components", STRONG),
    Job("The same, shuffled", shuffled_chain, 1_000_000, ("components", "--strong"), "components", STRONG),
    Job(
        f"{ROWS} rows of a Swiss roll",
        swiss_roll,
        100_000,
        ("apsp", "--sources"),
        "sum_distance",
        {"SciPy": scipys_first_rows},
        APSP_METHODS,
    ),
]


def run(bench: Bench) -> None:
    columns = "Vertices", "A tenth", "All", "Growth", "Quickest peer", "Its time", "`auto` over the best"
    heading("Awkward graphs, on 1 rank", "Job", *columns)
    for job in JOBS:
        small, _ = bench.compute(*arguments_for(bench, job, job.order // 10), ranks=1)
        arguments = arguments_for(bench, job, job.order)
        large, summary = bench.compute(*arguments, ranks=1)
        matrix = sparse.load_npz(arguments[1])
        times = {}
        for name, peer in job.peers.items():
            times[name], answer = peer(matrix)
            if answer is not None:
                agree(job.title, summary[job.key], answer)
        peer = min(times, key=times.get)
        by_method = [bench.compute(*arguments, "--method", method, repeat=3, ranks=1)[0] for method in job.methods]
        choice = f"`{summary['method']}`, {large / min(by_method):.2f}" if by_method else ""
        row(job.title, f"{job.order:,}", small, large, f"{large / small:.0f}", peer, beside(times[peer], large), choice)


def arguments_for(bench: Bench, job: Job, order: int) -> list[object]:
    def write_pairs(file: Path) -> None:
        np.savetxt(file, np.c_[np.arange(order - 1), np.arange(1, order)], "%d")

    graph = bench.file(f"{job.graph.__name__}-{order}.npz", lambda file: sparse.save_npz(file, job.graph(order)))
    command, *options = job.command
    if "--pairs" in options:
        options.append(bench.file(f"neighbouring-{order}.txt", write_pairs))
    if "--sources" in options:
        options.append(list_file(bench, f"from-0-to-{ROWS}", range(ROWS)))
    return [command, graph, *options, *([] if "--strong" in options else ["--undirected"])]
