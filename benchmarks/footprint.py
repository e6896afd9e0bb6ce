"""How memory falls with more ranks, and writing a large result."""

import os
import statistics
import sys
import time

from benchmarks.dense import matrix_file
from benchmarks.harness import Bench, heading, output_of, row
from mpigraph.wording import format_bytes


def memory_row(bench: Bench, title: str, command: str, large: object, tiny: object, *options: str) -> None:
    def above_tiny(ranks: int) -> int:
        peaks = [bench.mpigraph(command, graph, *options, ranks=ranks)["peak_memory"] for graph in (large, tiny)]
        return peaks[0] - peaks[1]

    above_tiny(1)  # compiling takes memory too
    one, four = above_tiny(1), above_tiny(4)
    row(title, format_bytes(one), format_bytes(four), f"{four / one:.0%}")


def copies_of_a_graph(bench: Bench) -> None:
    heading("All ranks' copies of a graph, by proportional set size", "Graph", "1 rank", "4 ranks", "Ratio")
    recipe, job = "random:n=2000000,degree=16", (sys.executable, "-m", "mpi4py", "-m", "benchmarks.copies_job")
    one, four = (int(output_of("mpiexec", "-n", ranks, *job, recipe)) for ranks in (1, 4))
    row(f"`{recipe}`", format_bytes(one), format_bytes(four), f"{four / one:.2f}")


def large_output(bench: Bench) -> None:
    heading("Writing a matrix to the local disk", "Size", "`seconds.write`", "One process writing as many bytes")
    path, block = bench.data / "large.npy", os.urandom(1 << 21)
    ours, plain = [], []
    for _ in range(3):
        ours.append(bench.mpigraph("apsp", "grid:side=150,weights=none", "-o", path)["seconds"]["write"])
        size = path.stat().st_size
        path.unlink()
        began = time.perf_counter()
        with path.open("wb", buffering=0) as file:
            file.writelines([block] * (size // len(block)))
            os.fsync(file.fileno())
        plain.append(time.perf_counter() - began)
        path.unlink()
    row(format_bytes(size), statistics.median(ours), statistics.median(plain))


def run(bench: Bench) -> None:
    heading("Peak memory above a tiny run", "Work", "1 rank", "Each of 4", "Ratio")
    files = matrix_file(bench, 4096), matrix_file(bench, 8)
    memory_row(bench, "`floyd-pipelined`, n = 4096, from `.npy`", "apsp", *files, "--method", "floyd-pipelined")
    copies_of_a_graph(bench)
    large_output(bench)
