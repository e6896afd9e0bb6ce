"""All pairs of sparse graphs by every method that suits them, beside SciPy and NetworKit."""

from functools import partial

import networkit
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.harness import Bench, agree, beside, heading, row, timed
from benchmarks.inputs import matrix_file, networkit_graph
from mpigraph.wording import format_bytes, format_seconds

GRAPHS = {
    "Grid 90², 70% of edges": "grid:side=90,keep=0.7",
    "Kronecker scale 13, edge factor 8": "kronecker:scale=13,edgefactor=8",
    "Random, n = 4096, degree 16": "random:n=4096,degree=16",
    "Random, n = 6144, degree 16, unweighted": "random:n=6144,degree=16,weights=none",
}
METHODS = ["floyd-pipelined", "dijkstra", "elimination", "bfs"]


def run(bench: Bench) -> None:
    by_method = []
    heading("All pairs of sparse graphs", "Graph", "mpigraph", "SciPy `dijkstra`", "NetworKit")
    for title, recipe in GRAPHS.items():
        path, unit = matrix_file(bench, recipe), recipe.endswith("none")
        matrix = sparse.load_npz(path).astype(float)
        ours, summary = bench.compute("apsp", path, "--undirected")
        theirs, distances = timed(partial(csgraph.dijkstra, matrix, directed=True, unweighted=unit), 1)
        agree(title, summary["sum_distance"], distances.sum(where=np.isfinite(distances)))
        del distances
        graph = networkit_graph(bench, matrix, weighted=not unit)
        kit = timed(networkit.distance.APSP(graph).run, 1)[0]
        row(title, ours, beside(theirs, ours), beside(kit, ours))
        times = [bench.compute("apsp", path, "--undirected", "--method", m, repeat=3)[0] for m in METHODS[: 3 + unit]]
        by_method.append([title, *times, *[""] * (not unit), f"`{summary['method']}`, {ours / min(times):.2f}×"])
    heading(
        "The methods side by side", "Graph", *(f"`{name}`" for name in METHODS), "`auto`, and its time over the best"
    )
    for cells in by_method:
        row(*cells)

    heading("Results larger than memory", "Work", "Compute", "Write", "Peak memory of a rank")
    output = bench.data / "distances.npy"
    for title, arguments in {
        "`centrality`, grid of 100,489 vertices": ("centrality", "grid:side=317"),
        "`apsp`, grid of 30,276 vertices, to an int32 `.npy`": ("apsp", "grid:side=174", "--dtype=int32", "-o", output),
    }.items():
        summary = bench.mpigraph(*arguments)
        seconds = summary["seconds"]
        row(title, seconds["compute"], format_seconds(seconds["write"]), format_bytes(summary["peak_memory"]))
    output.unlink()
