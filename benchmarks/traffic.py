"""Counted traffic beside the formulas. Counts do not depend on the cores, so this may oversubscribe."""

from benchmarks.harness import Bench, heading, row
from mpigraph.report import format_bytes

RANKS = (1, 2, 4, 6, 9, 16)
RUNS = [
    ("apsp", "floyd-pipelined", "dense:n=2048"),
    ("apsp", "squaring", "dense:n=2048"),
    ("mst", "prim", "dense:n=2048"),
    ("sssp", "delta-stepping", "random:n=200000,degree=16"),
    ("bfs", "1d", "random:n=200000,degree=16"),
    ("bfs", "2d", "random:n=200000,degree=16"),
    ("mst", "boruvka", "random:n=200000,degree=16"),
    ("components", "forest-merge", "random:n=200000,degree=16"),
]


def run(bench: Bench) -> None:
    heading("Bytes to the busiest rank: counted, and by the formula", "Method", *(f"P = {ranks}" for ranks in RANKS))
    for command, method, graph in RUNS:
        asked = "--command", command, "--method", method, "--ranks", ",".join(map(str, RANKS))
        cells = []
        for prediction in bench.mpigraph("plan", graph, *asked)["predictions"]:
            counted = bench.mpigraph(command, graph, "--method", method, ranks=prediction["ranks"])["traffic"]["bytes"]
            cells.append(f"{format_bytes(counted)} / {format_bytes(prediction['traffic']['bytes'])}" if counted else 0)
        row(f"`{method}`", *cells)
