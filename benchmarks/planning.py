"""How well `plan` predicts: time and memory beside measured runs, and traffic beside counted traffic."""

from benchmarks.dense import matrix_file
from benchmarks.harness import Bench, heading, row
from mpigraph.wording import format_bytes, format_seconds

SPARSE = {
    "bfs": ["1d", "2d", "llp"],
    "sssp": ["delta-stepping", "bellman-ford"],
    "mst": ["boruvka"],
    "components": ["forest-merge", "pointer-jumping", "label-propagation", "contraction"],
}


def compare(bench: Bench, command: str, method: str, graph: object, *options: str, rounds: int = 1) -> list[str]:
    cells = []
    for ranks in (1, bench.ranks):
        asked, times, plans = (graph, "--method", method, *options), [], []
        for _ in range(rounds):  # in turn, and the best of each, since a shared machine's speed drifts
            times.append(bench.compute(command, *asked, ranks=ranks, repeat=3)[0])
            plans.append(bench.mpigraph("plan", *asked, "--command", command, "--ranks", ranks, ranks=ranks))
        run = bench.mpigraph(command, *asked, ranks=ranks)  # once, from a warm cache
        seconds, plan = min(times), min(plans, key=lambda plan: plan["seconds"]["compute"])
        cells.append(f"{format_seconds(seconds)} ({plan['seconds']['compute'] / seconds - 1:+.0%})")
        cells.append(f"{format_bytes(run['peak_memory'])} ({plan['peak_memory'] / run['peak_memory'] - 1:+.0%})")
    return cells


def run(bench: Bench) -> None:
    columns = ["Time, 1 rank", "Memory, 1 rank", f"Time, {bench.ranks} ranks", f"Memory, {bench.ranks} ranks"]
    dense(bench, columns)
    sparse(bench, columns)


def dense(bench: Bench, columns: list[str]) -> None:
    heading("Dense methods: measured, and the error of the prediction", "Work", *columns)
    floats, symmetric = matrix_file(bench, 2048), matrix_file(bench, 4096, symmetric=True)
    for title, command, method, *arguments in [
        ("n = 2048, float64", "apsp", "floyd", floats),
        ("n = 2048, float64", "apsp", "floyd-pipelined", floats),
        ("n = 4096, integers", "apsp", "floyd-pipelined", "dense:n=4096"),
        ("n = 2048, undirected", "apsp", "floyd-pipelined", matrix_file(bench, 2048, symmetric=True), "--undirected"),
        ("n = 2048, integers", "apsp", "squaring", "dense:n=2048"),
        ("n = 4096", "mst", "prim", symmetric, "--undirected"),
        ("n = 4096", "sssp", "dijkstra", symmetric, "--undirected"),
    ]:
        row(f"`{method}`, {title}", *compare(bench, command, method, *arguments, rounds=3))


def sparse(bench: Bench, columns: list[str]) -> None:
    heading("Sparse methods: measured, and the error of the prediction", "Work", *columns)
    graphs = {"Kronecker": "kronecker:scale=18", "grid": "grid:side=256"}
    for command, methods in SPARSE.items():
        for method in methods:
            for title, graph in graphs.items():
                row(f"`{command} {method}`, {title}", *compare(bench, command, method, graph))
    for method, graph in [
        ("dijkstra", "random:n=4096,degree=16"),
        ("dijkstra-parallel", "random:n=256,degree=16"),
        ("delta-stepping", "random:n=1024,degree=16"),
        ("elimination", "grid:side=90,keep=0.7"),
        ("bfs", "random:n=6144,degree=16,weights=none"),
    ]:
        row(f"`apsp {method}`, `{graph}`", *compare(bench, "apsp", method, graph))
