"""How well `plan` predicts time and memory: the range of its errors on 1 rank and several, by kind of method."""

from benchmarks.dense import matrix_file
from benchmarks.harness import Bench, heading, row

IN_ROUNDS = {"bfs": "1d", "sssp": "delta-stepping", "mst": "boruvka", "components": "forest-merge", "pagerank": "1d"}

Case = tuple  # a command, its method, a graph, and any options


def run(bench: Bench) -> None:
    heading("Predictions", "Methods", "Cases", "Error in time", "Error in memory")
    floats, symmetric = matrix_file(bench, 2048), matrix_file(bench, 2048, symmetric=True)
    dense = [
        ("apsp", "floyd", floats),
        ("apsp", "floyd-pipelined", "dense:n=4096"),
        ("apsp", "floyd-pipelined", symmetric, "--undirected"),
        ("apsp", "squaring", "dense:n=2048"),
    ]
    report(bench, "Floyd and squaring", dense)
    sparse = [
        ("apsp", "dijkstra", "random:n=4096,degree=16"),
        ("apsp", "elimination", "grid:side=90,keep=0.7"),
        ("apsp", "bfs", "random:n=6144,degree=16,weights=none"),
        ("betweenness", "bfs", "random:n=6144,degree=16,weights=none"),
    ]
    report(bench, "All pairs of sparse graphs, and betweenness", sparse)
    in_rounds = [(*method, graph) for method in IN_ROUNDS.items() for graph in ("kronecker:scale=18", "grid:side=512")]
    in_rounds += [("mst", "prim", "dense:n=4096"), ("sssp", "dijkstra", "dense:n=4096")]
    report(bench, "Searches, spanning trees, components and PageRank", in_rounds)


def report(bench: Bench, title: str, cases: list[Case]) -> None:
    errors = [errors_of(bench, case, ranks) for case in cases for ranks in (1, bench.ranks)]
    row(title, len(errors), *(f"{min(column):+.0%} to {max(column):+.0%}" for column in zip(*errors, strict=True)))


def errors_of(bench: Bench, case: Case, ranks: int) -> tuple[float, float]:
    """Of the predicted compute time and peak memory, as shares of the measured ones."""
    command, method, graph, *options = case
    asked = (graph, "--method", method, *options)
    seconds, _ = bench.compute(command, *asked, ranks=ranks, repeat=3)
    memory = bench.mpigraph(command, *asked, ranks=ranks)["peak_memory"]  # of one run, from a warm cache
    plan = bench.mpigraph("plan", *asked, "--command", command, "--ranks", ranks, ranks=ranks)
    return plan["seconds"]["compute"] / seconds - 1, plan["peak_memory"] / memory - 1
