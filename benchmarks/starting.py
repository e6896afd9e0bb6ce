"""A run on a small graph: the first, which compiles, and the later ones."""

import os
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.harness import Bench, heading, output_of, row, timed
from mpigraph.wording import format_bytes

RAIL = Path(__file__).parents[1] / "examples/rail.csv"


def first_run(*arguments: object) -> float:
    with tempfile.TemporaryDirectory() as empty:
        nothing_cached = os.environ | dict.fromkeys(("MPIGRAPH_CACHE", "XDG_CACHE_HOME", "TMPDIR"), empty)
        return timed(partial(output_of, "mpigraph", *arguments, env=nothing_cached), 1)[0]


def run(bench: Bench) -> None:
    heading("Starting", "Command", "First run", "Later, 1 rank", f"Later, {bench.ranks} ranks", "Peak memory of a rank")
    jobs = {
        "`sssp` of `examples/rail.csv`, to a CSV": ("sssp", RAIL, "--undirected", "-o", bench.data / "routes.csv"),
        "`apsp grid:side=60`": ("apsp", "grid:side=60"),
        "`components grid:side=10`": ("components", "grid:side=10"),
    }
    for title, arguments in jobs.items():
        runs = [timed(partial(bench.mpigraph, *arguments, ranks=ranks), 11) for ranks in (1, bench.ranks)]
        peak = max(summary["peak_memory"] for _, summary in runs)
        row(title, first_run(*arguments), *(seconds for seconds, _ in runs), format_bytes(peak))
