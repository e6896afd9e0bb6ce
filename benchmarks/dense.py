"""Floyd, Prim and Dijkstra on full matrices, beside SciPy."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed

KERNEL_RATE = "from mpigraph.planning.rates import minplus_rate; print(minplus_rate(501))"


def matrix_file(bench: Bench, order: int, *, integers: bool = False, symmetric: bool = False) -> Path:
    def make(path: Path) -> None:
        random = np.random.default_rng(order)
        weights = random.integers(1, 1001, (order, order)) if integers else random.uniform(1, 1000, (order, order))
        np.fill_diagonal(weights, 0)
        np.save(path, np.triu(weights) + np.triu(weights).T if symmetric else weights)

    return bench.file(f"dense-{order}{'-int' * integers}{'-symmetric' * symmetric}.npy", make)


def run(bench: Bench) -> None:
    heading("Dense matrices", "Work", "mpigraph", "SciPy")
    for title, kind in {
        "directed, float64": {},
        "directed, integers 1–1000": {"integers": True},
        "undirected, float64": {"symmetric": True},
    }.items():
        path = matrix_file(bench, 2048, **kind)
        theirs, distances = timed(partial(csgraph.floyd_warshall, np.load(path)), 1)
        for method in ("floyd-pipelined", "floyd"):
            ours, summary = bench.compute("apsp", path, "--method", method, *["--undirected"] * ("symmetric" in kind))
            agree(title, summary["sum_distance"], distances.sum())
            row(f"`{method}`, n = 2048, {title}", ours, beside(theirs, ours))

    path = matrix_file(bench, 4096, symmetric=True)
    matrix = np.load(path)
    ours, summary = bench.compute("mst", path, "--undirected", "--method", "prim")
    theirs, tree = timed(partial(csgraph.minimum_spanning_tree, sparse.csr_array(np.triu(matrix))))
    agree("prim", summary["weight"], tree.sum())
    row("`prim`, n = 4096, float64; SciPy gets one triangle as CSR", ours, beside(theirs, ours))
    ours, summary = bench.compute("sssp", path, "--undirected", "--method", "dijkstra")
    for form, given in (("the same array", matrix), ("a ready CSR copy", sparse.csr_array(matrix))):
        theirs, distances = timed(partial(csgraph.dijkstra, given, indices=0))
        agree("dijkstra", summary["sum_distance"], distances.sum())
        row(f"`dijkstra`, the same matrix; SciPy gets {form}", ours, beside(theirs, ours))

    ours, _ = bench.compute("apsp", matrix_file(bench, 4096), "--method", "floyd-pipelined", repeat=3)
    rate, alone = 4096**3 / ours, float(output_of(sys.executable, "-c", KERNEL_RATE))
    print(
        f"\n`floyd-pipelined` at n = 4096, float64, takes {ours:.2f} s: {rate / 1e9:.1f} billion updates a second, "
        f"{rate / alone / bench.ranks:.0%} of {bench.ranks} × the kernel's {alone / 1e9:.1f} on one core."
    )

    heading("A round for each vertex, n = 8192", "Method", "Weights", "1 rank", f"{bench.ranks} ranks", "Speed-up")
    for command, method in (("mst", "prim"), ("sssp", "dijkstra")):
        for kind, weights in (("integers", "1..1000"), ("float64", "1.0..1000.0")):
            asked = command, f"dense:n=8192,directed=false,weights={weights}", "--method", method
            turns = [[bench.compute(*asked, ranks=ranks)[0] for ranks in (1, bench.ranks)] for _ in range(3)]
            alone, shared = np.median(turns, axis=0).tolist()
            row(f"`{method}`", kind, alone, shared, f"{alone / shared:.2f}")
