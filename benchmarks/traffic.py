"""Counted traffic beside the formulas. Counts do not depend on the cores, so this may oversubscribe."""

from benchmarks.harness import Bench, heading, row
from mpigraph.wording import format_bytes

RANKS = (2, 4, 9, 16)
GRAPHS = {
    "dense": "dense:n=2048",
    "grid": "grid:side=512,keep=0.7",
    "shuffled grid": "grid:side=512,keep=0.7,shuffle=true",
    "uniform": "random:n=200000,degree=16",
}
SPARSE = [("bfs", "1d"), ("sssp", "delta-stepping"), ("mst", "boruvka"), ("components", "forest-merge")]
RUNS = [
    ("apsp", "floyd-pipelined", "dense"),
    ("apsp", "squaring", "dense"),
    ("mst", "prim", "dense"),
    *((command, method, graph) for command, method in SPARSE for graph in ("grid", "shuffled grid", "uniform")),
    ("bfs", "2d", "uniform"),
]


def run(bench: Bench) -> None:
    heading(
        "Bytes to the busiest rank: counted, and by the formula",
        "Method",
        "Graph",
        *(f"P = {ranks}" for ranks in RANKS),
    )
    for command, method, title in RUNS:
        graph = GRAPHS[title]
        asked = "--command", command, "--method", method, "--ranks", ",".join(map(str, RANKS))
        cells = []
        for prediction in bench.mpigraph("plan", graph, *asked)["predictions"]:
            counted = bench.mpigraph(command, graph, "--method", method, ranks=prediction["ranks"])["traffic"]["bytes"]
            cells.append(f"{format_bytes(counted)} / {format_bytes(prediction['traffic']['bytes'])}")
        row(f"`{method}`", title, *cells)
