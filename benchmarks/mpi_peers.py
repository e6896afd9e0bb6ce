"""Beside the peers that also run on MPI: Graph500's reference code, and libgrape-lite. GAP stands beside both."""

import re
import shlex
import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks.harness import Bench, agree, beside, heading, output_of, row
from benchmarks.inputs import KRONECKER, cached, matrix_file
from benchmarks.sparse import GRAPHS, Gap

SCALE = 20
STEPS = 20  # of PageRank


def run(bench: Bench) -> None:
    graph500(bench)
    if bench.grape:
        kronecker(bench)


def graph500(bench: Bench) -> None:
    heading(f"Graph500 at scale {SCALE}, in edges a second", "Search", "mpigraph", "The reference code")
    ours = bench.mpigraph("graph500", "--scale", SCALE)
    report = output_of("sh", "-c", f"{bench.reference} {SCALE}") if bench.reference else ""
    for search in ("bfs", "sssp"):
        rate = ours[f"{search}_harmonic_mean_TEPS"]
        theirs = re.search(rf"{search} +harmonic_mean_TEPS: +! +(\S+)", report)
        cell = f"{float(theirs[1]) / 1e6:,.1f} million ({rate / float(theirs[1]):.1f}×)" if theirs else ""
        row(search.upper(), f"{rate / 1e6:,.1f} million", cell)


def kronecker(bench: Bench) -> None:
    heading("The Kronecker graph", "Work", "mpigraph", "libgrape-lite", "GAP")
    path = matrix_file(bench, KRONECKER)
    matrix = sparse.load_npz(path)
    gap = Gap(bench, KRONECKER, matrix)
    source = int(np.flatnonzero(np.diff(matrix.indptr) >= 16)[1])  # of about the mean degree, and in the giant

    def compare(title: str, arguments: tuple, application: tuple[str, ...], gaps: float) -> tuple[dict, np.ndarray]:
        ours, summary = bench.compute(arguments[0], path, "--undirected", *arguments[1:])
        theirs, values = by_grape(bench, matrix, *application)
        row(title, ours, beside(theirs, ours), beside(gaps, ours) if bench.gap else "")
        return summary, values

    start = "--source", source
    summary, levels = compare("BFS", ("bfs", *start), ("bfs", f"--bfs_source={source}"), gap.time("bfs", "-r", source))
    agree("the levels", summary["sum_distance"], levels[levels < matrix.shape[0]].sum())
    gaps = min(gap.time("sssp", "-r", source, "-d", delta) for delta in GRAPHS["Kronecker"][1])
    summary, lengths = compare("SSSP", ("sssp", *start, "--no-parents"), ("sssp", f"--sssp_source={source}"), gaps)
    agree("the distances", summary["sum_distance"], lengths[lengths < 1e18].sum())
    summary, labels = compare("Components", ("components",), ("wcc",), gap.time("cc"))
    agree("the components", summary["components"], len(set(labels)))
    arguments = "pagerank", "--unweighted", "--iterations", STEPS
    gaps = gap.time("pr", "-i", STEPS, "-t", 0)
    summary, ranks = compare(f"{STEPS} steps of PageRank", arguments, ("pagerank", f"--pr_mr={STEPS}"), gaps)
    agree("the highest rank", summary["max_pagerank"], ranks.max())


def by_grape(bench: Bench, matrix: sparse.csr_array, application: str, *options: str) -> tuple[float, np.ndarray]:
    """The time and the values of its optimised code, with the partition and the index that it chooses for that."""
    edges = sparse.triu(matrix).tocoo()
    edge_file = cached(
        bench, KRONECKER, "-weighted.e", lambda path: np.savetxt(path, np.c_[edges.row, edges.col, edges.data], "%d")
    )
    vertex_file = cached(bench, KRONECKER, ".v", lambda path: np.savetxt(path, np.arange(matrix.shape[0]), "%d"))
    settings = "--opt", "--app_concurrency=1", "--partitioner_type=default", "--idxer_type=default"
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder:
            files = f"--efile={edge_file}", f"--vfile={vertex_file}", f"--out_prefix={folder}"
            words = shlex.join([f"--application={application}", *options, *settings, *files])
            report = output_of("sh", "-c", f"{bench.grape} {words} 2>&1")
            values = np.concatenate([np.loadtxt(part, usecols=1) for part in Path(folder).iterdir()])
        times.append(float(re.search(r"run algorithm: (\S+)", report)[1]))
    return float(np.median(times)), values
