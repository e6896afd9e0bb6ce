"""Searches, components and forests on sparse graphs, at 1 rank and at several, beside SciPy, NetworKit and GAP."""

import json
import os
import re
import sys
from collections.abc import Sequence
from functools import partial
from itertools import chain, cycle
from pathlib import Path
from statistics import geometric_mean, mean

import networkit
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import GRID, KRONECKER, cached, matrix_file, networkit_graph, road_file
from mpigraph.wording import format_seconds

SOURCES = 4
TURNS = 3

# With the deltas to try for GAP.
GRAPHS = {
    "Grid": (GRID, (500, 2000, 8000)),
    "Shuffled grid": (f"{GRID},shuffle=true", (500, 2000, 8000)),
    "Neighbours": ("neighbours:n=1000000,k=5", (500, 2000, 8000)),
    "Kronecker": (KRONECKER, (1, 2, 4)),
    "Uniform": ("random:n=1000000,degree=16", (2, 4, 8, 16)),
}
NETWORKS = {
    "Sydney's roads": ("Sydney_net.tntp.gz", 33113),
    "Chicago's roads": ("ChicagoRegional_net.tntp.gz", 12979),
    "Western US power grid": ("power.graph", 4941),
}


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
        report = gap(self._bench, program, self._files[".wsg" if program == "sssp" else ".sg"], "-n", 3, *options)
        return float(np.median([float(time) for time in re.findall(r"Trial Time:\s*(\S+)", report)]))


class Ours:
    """mpigraph's times at 1 rank and at `bench.ranks`. Jobs take turns, as a shared machine's speed drifts."""

    def __init__(self, bench: Bench, path: Path, direction: str, sources: Sequence[int]) -> None:
        self._jobs: dict[int, list] = {1: [], bench.ranks: []}
        self._launch = [sys.executable, "-m", "benchmarks.sparse_job", path, direction, *sources]

    def take_turn(self) -> None:
        for ranks, jobs in self._jobs.items():
            jobs.append(json.loads(output_of("mpiexec", "-n", ranks, *self._launch)))

    def seconds(self, problem: str) -> list[float]:
        """For each rank count, the mean over the sources of the median over all runs."""
        means = []
        for jobs in self._jobs.values():
            times = [[[run["seconds"]["compute"] for run in runs] for runs in job[problem]] for job in jobs]
            means.append(float(np.median(times, axis=(0, 2)).mean()))
        return means

    def check(self, problem: str, key: str, expected: Sequence[float]) -> None:
        """`expected` has an answer for each source, or one for all."""
        for job in chain(*self._jobs.values()):
            for runs, answer in zip(job[problem], cycle(expected)):
                for run in runs:
                    agree(problem, run[key], answer)


def run(bench: Bench) -> None:
    several = f"{bench.ranks} ranks"
    heading("Large sparse graphs", "Graph", "Work", "1 rank", several, "Speed-up", "SciPy", "NetworKit", "GAP")
    speed_ups, over_gap, for_parents = [], [], []
    for title, (recipe, deltas) in GRAPHS.items():
        ours, peers = measure(bench, recipe, deltas)
        for problem, (scipys, kits, gaps) in peers.items():
            alone, shared = ours.seconds(problem)
            cells = (beside(time, shared) for time in (scipys, kits, gaps))
            row(title, problem, alone, shared, f"{alone / shared:.2f}", *cells)
            if problem != "SSSP with parents":
                speed_ups.append(alone / shared)
            if gaps is not None:
                over_gap.append(gaps / shared)
        for_parents.append(ours.seconds("SSSP with parents")[-1] / ours.seconds("SSSP")[-1] - 1)
    print(f"\nSpeed-up: {spread(speed_ups)}. Parents add {min(for_parents):.0%} to {max(for_parents):.0%} to SSSP.")
    if over_gap:
        print(f"Beside GAP: {spread(over_gap)}.")
    if bench.graphs is not None:
        real_networks(bench, bench.graphs)


def spread(ratios: list[float]) -> str:
    return f"{min(ratios):.2f} to {max(ratios):.2f}, and {geometric_mean(ratios):.2f} in geometric mean"


def measure(bench: Bench, recipe: str, deltas: tuple[int, ...]) -> tuple[Ours, dict[str, list[float | None]]]:
    """Our times, and for each problem those of SciPy, NetworKit and GAP."""
    path = matrix_file(bench, recipe)
    matrix = sparse.load_npz(path).astype(float)
    upper, kit, rival = sparse.triu(matrix, format="csr"), networkit_graph(bench, matrix), Gap(bench, recipe, matrix)
    labelling, (count, labels) = timed(lambda: csgraph.connected_components(upper, directed=False))
    giant = np.flatnonzero(labels == np.bincount(labels).argmax())
    sources = np.random.default_rng(0).choice(giant, SOURCES).tolist()

    ours, gaps = Ours(bench, path, "undirected", sources), []
    delta = min(deltas, key=lambda delta: rival.time("sssp", "-r", sources[0], "-d", delta))
    for _ in range(TURNS):
        ours.take_turn()
        searches = [(rival.time("bfs", "-r", start), rival.time("sssp", "-r", start, "-d", delta)) for start in sources]
        gaps.append([*np.mean(searches, axis=0), rival.time("cc")])
    gap_bfs, gap_sssp, gap_components = np.median(gaps, axis=0).tolist() if bench.gap else [None] * 3

    levels = [timed(partial(csgraph.breadth_first_order, matrix, start, directed=True)) for start in sources]
    ours.check("BFS", "reached", [len(order) for _, (order, _) in levels])
    paths = [timed(partial(csgraph.dijkstra, matrix, directed=True, indices=start), 1) for start in sources]
    for problem in ("SSSP", "SSSP with parents"):
        ours.check(problem, "sum_distance", [distances[np.isfinite(distances)].sum() for _, distances in paths])
    spanning, forest = timed(lambda: csgraph.minimum_spanning_tree(upper), 1)
    ours.check("MST", "weight", [forest.sum()])
    ours.check("components", "components", [count])

    def by_networkit(search: type) -> float:
        return mean(timed(search(kit, start, storePaths=False).run, 1)[0] for start in sources)

    return ours, {
        "BFS": [mean(time for time, _ in levels), by_networkit(networkit.distance.BFS), gap_bfs],
        "SSSP": [mean(time for time, _ in paths), by_networkit(networkit.distance.Dijkstra), gap_sssp],
        "SSSP with parents": [None, None, None],
        "components": [labelling, networkits_components(kit), gap_components],
        "MST": [spanning, timed(lambda: networkit.graph.KruskalMSF(kit).run(), 1)[0], None],
    }


def networkits_components(graph: networkit.Graph) -> float:
    """The better of its two routines. The parallel one spreads labels, which is slow on meshes."""
    routines = networkit.components.ConnectedComponents, networkit.components.ParallelConnectedComponents
    return min(timed(lambda routine=routine: routine(graph).run())[0] for routine in routines)


def real_networks(bench: Bench, folder: Path) -> None:
    problems = "BFS", "SSSP with parents", "components", "MST"
    heading(f"Real networks, on 1 and {bench.ranks} ranks", "Graph", "Vertices", *problems)
    for title, (name, order) in NETWORKS.items():
        is_road = name.endswith(".tntp.gz")
        path = road_file(bench, folder / name) if is_road else folder / name
        sources = np.random.default_rng(0).integers(1, order, SOURCES).tolist()
        ours = Ours(bench, path, "directed" if is_road else "undirected", sources)
        for _ in range(TURNS):
            ours.take_turn()
        row(title, f"{order:,}", *(" / ".join(map(format_seconds, ours.seconds(problem))) for problem in problems))
