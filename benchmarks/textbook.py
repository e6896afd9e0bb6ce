"""Orders, independent sets, colourings and strong components, beside every peer that offers them."""

import igraph
import networkit
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.harness import Bench, agree, beside, heading, row, timed
from benchmarks.inputs import KRONECKER, matrix_file, networkit_graph


def peers(bench: Bench, form: str) -> tuple:
    path, directed = matrix_file(bench, KRONECKER, form), form != "symmetric"
    matrix = sparse.load_npz(path)
    edges = (matrix if directed else sparse.triu(matrix)).tocoo()
    ig = igraph.Graph(matrix.shape[0], np.column_stack([edges.row, edges.col]), directed=directed)
    return path, matrix.astype(float), ig, networkit_graph(bench, matrix, directed=directed, weighted=False)


def run(bench: Bench) -> None:
    heading("The rest of the textbook, on the Kronecker graph", "Work", "mpigraph", "SciPy", "igraph", "NetworKit")
    path, matrix, ig, kit = peers(bench, "upper")
    ours, _ = bench.compute("toposort", path, "--verify")
    theirs = timed(ig.topological_sorting)[0], timed(lambda: networkit.graphtools.topologicalSort(kit))[0]
    row("`toposort`", ours, "", *(beside(peer, ours) for peer in theirs))

    path, matrix, ig, kit = peers(bench, "directed")
    ours, summary = bench.compute("components", path, "--strong")
    scipys, (count, _) = timed(lambda: csgraph.connected_components(matrix, connection="strong"))
    agree("strong components", summary["components"], count)
    kits = timed(lambda: networkit.components.StronglyConnectedComponents(kit).run())[0]
    row(
        "`components --strong`",
        ours,
        *(beside(peer, ours) for peer in (scipys, timed(ig.connected_components)[0], kits)),
    )

    path, matrix, ig, kit = peers(bench, "symmetric")
    ours, summary = bench.compute("mis", path, "--undirected", "--verify")
    theirs, members = timed(lambda: networkit.independentset.Luby().run(kit), 1)
    row(f"`mis`: {summary['size']:,} members, to the peer's {sum(members):,}", ours, "", "", beside(theirs, ours))
    ours, summary = bench.compute("color", path, "--undirected", "--verify")
    theirs, colours = timed(ig.vertex_coloring_greedy, 1)
    row(f"`color`: {summary['colors']} colours, to the peer's {max(colours) + 1}", ours, "", beside(theirs, ours), "")
