"""Betweenness and PageRank, at 1 rank and at several, beside igraph, NetworKit, rustworkx and GAP."""

import os
import sys
from functools import partial
from pathlib import Path

import igraph
import networkit
import numpy as np
import rustworkx
from scipy import sparse

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import AS_PEERS_DO, KRONECKER, matrix_file, networkit_graph
from benchmarks.sparse import Gap
from mpigraph.wording import format_seconds

# The public files, and whether each is directed.
NETWORKS = {
    "Chicago's roads, by length": ("ChicagoRegional_net.tntp.gz", True),
    "`hep-th.graph`": ("hep-th.graph", False),
    "`power.graph`": ("power.graph", False),
    "`wiki-Vote.txt`": ("wiki-Vote.txt.gz", True),
}


def run(bench: Bench) -> None:
    os.environ["RAYON_NUM_THREADS"] = str(bench.ranks)  # for rustworkx
    ours = "1 rank", f"{bench.ranks} ranks", "Speed-up"
    if bench.graphs is not None:
        heading("Betweenness", "Graph", *ours, "igraph", "NetworKit", "rustworkx")
        for title, (name, directed) in NETWORKS.items():
            betweenness(bench, title, bench.graphs / name, directed=directed)
    heading("PageRank of the Kronecker graph", "Work", *ours, "Layout", "igraph", "NetworKit", "GAP")
    pagerank(bench)


def our_cells(bench: Bench, *arguments: object) -> tuple[list, dict]:
    """The two rank counts take turns. Returns their medians and the speed-up, and the last summary."""
    runs = [bench.compute(*arguments, repeat=3, ranks=ranks) for _ in range(3) for ranks in (1, bench.ranks)]
    alone, shared = np.median(np.reshape([seconds for seconds, _ in runs], (-1, 2)), axis=0).tolist()
    return [alone, shared, f"{alone / shared:.2f}"], runs[-1][1]


def betweenness(bench: Bench, title: str, network: Path, *, directed: bool) -> None:
    cells, summary = our_cells(bench, "betweenness", network, AS_PEERS_DO)
    matrix = sparse.load_npz(bench.as_npz(network))
    weighted = summary["weighted"]
    edges = (matrix if directed else sparse.triu(matrix)).tocoo()
    ends = list(zip(edges.row.tolist(), edges.col.tolist(), strict=True))

    by_igraph = igraph.Graph(matrix.shape[0], ends, directed=directed).betweenness
    igraphs, scores = timed(partial(by_igraph, weights=edges.data.tolist() if weighted else None), 1 if weighted else 3)
    agree(title, summary["max_betweenness"], max(scores))
    agree(title, summary["sum_betweenness"], sum(scores))
    kit = networkit_graph(bench, matrix, directed=directed, weighted=weighted)
    kits = timed(lambda: networkit.centrality.Betweenness(kit).run(), 1 if weighted else 3)[0]
    rusts = None
    if not weighted:  # rustworkx takes no weights
        graph = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
        graph.extend_from_edge_list(ends)
        rusts = timed(partial(rustworkx.betweenness_centrality, graph))[0]
    row(title, *cells, *(beside(theirs, cells[1]) for theirs in (igraphs, kits, rusts)))


def pagerank(bench: Bench) -> None:
    path = matrix_file(bench, KRONECKER)
    matrix = sparse.load_npz(path)
    arguments = "pagerank", path, "--undirected", "--unweighted"
    layout = format_seconds(layout_seconds(path, bench.ranks))

    cells, _ = our_cells(bench, *arguments, "--iterations", 20)
    gaps = Gap(bench, KRONECKER, matrix).time("pr", "-i", 20, "-t", 0) if bench.gap else None
    row("20 steps", *cells, layout, "", "", beside(gaps, cells[1]))

    cells, summary = our_cells(bench, *arguments)
    edges = sparse.triu(matrix).tocoo()
    igraphs, ranks = timed(igraph.Graph(matrix.shape[0], np.column_stack([edges.row, edges.col])).pagerank)
    agree("PageRank", summary["max_pagerank"], max(ranks))
    by_networkit = networkit.centrality.PageRank(networkit_graph(bench, matrix, weighted=False), tol=1e-10)
    by_networkit.norm = networkit.centrality.Norm.L1_NORM
    kits = timed(by_networkit.run)[0]
    peers = (beside(theirs, cells[1]) for theirs in (igraphs, kits))
    row(f"To convergence: {summary['iterations']} steps", *cells, layout, *peers, "")


_LAYOUT = """
import sys, mpigraph as mg
mg.pagerank(mg.read("grid:side=9,weights=none"))  # which loads the kernels
graph = mg.read(sys.argv[1], undirected=True, unweighted=True)
before = graph.team.max(graph.load_seconds)
seconds = mg.pagerank(graph, iterations=0).summary["seconds"]["load"] - before
if graph.team.is_root:
    print(seconds)
"""


def layout_seconds(path: Path, ranks: int) -> float:
    """What a graph's first PageRank adds to its loading."""
    return float(output_of("mpiexec", "-n", ranks, sys.executable, "-m", "mpi4py", "-c", _LAYOUT, path))
