"""Start-up time, and how memory falls with more ranks."""

import sys

from benchmarks.dense import matrix_file
from benchmarks.harness import Bench, heading, output_of, row, timed
from mpigraph.report import format_bytes


def memory_row(bench: Bench, title: str, command: str, large: object, tiny: object, *options: str) -> None:
    def above_tiny(ranks: int) -> int:
        peaks = [bench.mpigraph(command, graph, *options, ranks=ranks)["peak_memory"] for graph in (large, tiny)]
        return peaks[0] - peaks[1]

    above_tiny(1)  # compiling takes memory too
    one, four = above_tiny(1), above_tiny(4)
    row(title, format_bytes(one), format_bytes(four), f"{four / one:.0%}")


def run(bench: Bench) -> None:
    heading("Peak memory above a tiny run", "Work", "1 rank", "Each of 4", "Ratio")
    files = matrix_file(bench, 4096), matrix_file(bench, 8)
    memory_row(bench, "`floyd-pipelined`, n = 4096, from `.npy`", "apsp", *files, "--method", "floyd-pipelined")

    baseline, _ = timed(lambda: output_of(sys.executable, "-c", "import numba"), 7)
    heading("A tiny run with a warm cache", "Command", "Wall time", "Multiple of `import numba`")
    tiny = bench.file("tiny.gr", lambda path: path.write_text("p sp 3 2\na 1 2 5\na 2 3 7\n"))
    for command in ("apsp", "sssp", "bfs", "mst", "components"):
        seconds, _ = timed(lambda command=command: bench.mpigraph(command, tiny), 7)
        row(f"`{command}`", seconds, f"{seconds / baseline:.1f}×")
