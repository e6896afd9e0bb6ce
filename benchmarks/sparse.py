"""Searches, components and forests on large sparse graphs, beside SciPy, NetworKit and GAP."""

import os
import re
from pathlib import Path

import networkit
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import GRID, KRONECKER, cached, matrix_file, networkit_graph

SOURCES = 4


def gap(bench: Bench, program: str, graph: Path, *options: object) -> str:
    assert bench.gap is not None
    return output_of(bench.gap / program, "-f", graph, *options, env=os.environ | {"OMP_NUM_THREADS": str(bench.ranks)})


class Gap:
    """GAP's median time on the same graph, where its binaries are at hand."""

    def __init__(self, bench: Bench, recipe: str, matrix: sparse.csr_array) -> None:
        self._bench, self._files = bench, {}
        if bench.gap is not None:
            edges = sparse.triu(matrix).tocoo()
            table = np.column_stack([edges.row, edges.col, edges.data])
            text = cached(bench, recipe, "-compact.wel", lambda path: np.savetxt(path, table, "%d"))
            for suffix, flag in ((".sg", "-b"), (".wsg", "-wb")):
                self._files[suffix] = cached(
                    bench, recipe, suffix, lambda p, f=flag: gap(bench, "converter", text, "-s", f, p)
                )

    def time(self, program: str, *options: object) -> float:
        if not self._files:
            return np.nan
        report = gap(self._bench, program, self._files[".wsg" if program == "sssp" else ".sg"], "-n", 5, *options)
        return float(np.median([float(time) for time in re.findall(r"Trial Time:\s*(\S+)", report)]))


def run(bench: Bench) -> None:
    heading("Large sparse graphs", "Graph", "Work", "mpigraph", "SciPy", "NetworKit", "GAP")
    for title, recipe, deltas in (("Kronecker", KRONECKER, (1, 2, 4)), ("Grid", GRID, (500, 2000, 8000))):
        for work, (ours, *peers) in measure(bench, recipe, deltas).items():
            row(title, work, ours, *(beside(None if np.isnan(peer) else peer, ours) for peer in peers))


def measure(bench: Bench, recipe: str, deltas: tuple[int, ...]) -> dict[str, np.ndarray]:
    path = matrix_file(bench, recipe)
    matrix = sparse.load_npz(path).astype(float)
    upper, kit, rival = sparse.triu(matrix, format="csr"), networkit_graph(bench, matrix), Gap(bench, recipe, matrix)
    times = {}

    ours, summary = bench.compute("components", path, "--undirected")
    theirs, (count, labels) = timed(lambda: csgraph.connected_components(upper, directed=False))
    agree("components", summary["components"], count)
    kits = timed(lambda: networkit.components.ConnectedComponents(kit).run())[0]
    times["components"] = ours, theirs, kits, rival.time("cc")

    ours, summary = bench.compute("mst", path, "--undirected")
    theirs, forest = timed(lambda: csgraph.minimum_spanning_tree(upper))
    agree("mst", summary["weight"], forest.sum())
    times["MST"] = ours, theirs, timed(lambda: networkit.graph.KruskalMSF(kit).run(), 1)[0], np.nan

    def searches(source: int) -> list[tuple[float, ...]]:
        levels, summary = bench.compute("bfs", path, "--undirected", "--source", source)
        their_levels, (order, _) = timed(lambda: csgraph.breadth_first_order(matrix, source, directed=True))
        agree("bfs", summary["reached"], len(order))
        paths, summary = bench.compute("sssp", path, "--undirected", "--source", source, "--no-parents")
        their_paths, distances = timed(lambda: csgraph.dijkstra(matrix, directed=True, indices=source))
        agree("sssp", summary["sum_distance"], distances[np.isfinite(distances)].sum())
        kinds = networkit.distance.BFS, networkit.distance.Dijkstra
        kits = [timed(kind(kit, source, storePaths=False).run, 1)[0] for kind in kinds]
        best_delta = min(rival.time("sssp", "-r", source, "-d", delta) for delta in deltas)
        return [
            (levels, their_levels, kits[0], rival.time("bfs", "-r", source)),
            (paths, their_paths, kits[1], best_delta),
        ]

    giant = np.flatnonzero(labels == np.bincount(labels).argmax())
    bfs, sssp = np.mean([searches(int(source)) for source in np.random.default_rng(0).choice(giant, SOURCES)], axis=0)
    return {"BFS with parents": bfs, "SSSP, `--no-parents`": sssp} | {work: np.array(t) for work, t in times.items()}
