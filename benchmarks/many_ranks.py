"""How the busiest rank's bytes fall from 16 ranks to 64. Counts do not depend on the cores, so this oversubscribes."""

import json
import sys
from pathlib import Path

import numpy as np

from benchmarks.harness import Bench, heading, output_of, row
from benchmarks.inputs import GRID, cached, drawn
from mpigraph.wording import format_bytes

RANKS = 16, 64
GRAPHS = {
    "Uniform": "random:n=400000,degree=16",
    "Kronecker": "kronecker:scale=19",
    "Shuffled mesh": f"{GRID},shuffle=true",
}
COMMANDS = "bfs", "sssp", "components", "mst", "pagerank", "cores"
PHASES = {"Loading": "load_bytes", "Computing": "bytes", "Writing": "write_bytes"}
ID_SPACING = 7919  # so that the ids are sparse


def run(bench: Bench) -> None:
    few, many = RANKS
    title = f"Bytes to the busiest of {many} ranks, and how many times fewer those are than on {few}"
    heading(title, "Graph", "Command", "Method", *PHASES, "Partners")
    for name, recipe in GRAPHS.items():
        before, after = (summaries_on(bench, ranks, recipe) for ranks in RANKS)
        for command in COMMANDS:
            earlier, later = before[command]["traffic"], after[command]["traffic"]
            cells = (f"{format_bytes(later[key])} ({earlier[key] / later[key]:.1f}×)" for key in PHASES.values())
            partners = f"{after[command]['load_peers']} / {later['peers']}"
            row(name, f"`{command}`", f"`{after[command]['method']}`", *cells, partners)


def summaries_on(bench: Bench, ranks: int, recipe: str) -> dict:
    def make(path: Path) -> None:
        sources, targets, weights = drawn(bench, recipe).astype(np.int64)
        lines = np.c_[ID_SPACING * sources, ID_SPACING * targets, weights]
        np.savetxt(path, np.random.default_rng(0).permutation(lines), "%d", header="source target weight", comments="")

    job = "-m", "benchmarks.many_ranks_job", cached(bench, recipe, "-sparse-ids.txt", make), bench.data / "result.csv"
    return json.loads(output_of("mpiexec", "-n", ranks, sys.executable, *job, *COMMANDS))
