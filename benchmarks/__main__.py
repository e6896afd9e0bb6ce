import argparse
import os
import platform
import re
import tempfile
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Bench

SUITES = [
    "whole",
    "starting",
    "stand_ins",
    "dense",
    "footprint",
    "sparse",
    "loading",
    "allpairs",
    "tables",
    "points",
    "transport",
    "awkward",
    "ranking",
    "textbook",
    "structure",
    "networks",
    "mpi_peers",
    "planning",
    "traffic",
    "many_ranks",
]


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy", "networkit", "igraph"))
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores; {versions}"


parser = argparse.ArgumentParser(prog="scripts/bench", description="Time mpigraph beside its peers.")
parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)} (default: all)")
parser.add_argument("--ranks", type=int, default=2, help="ranks for mpigraph, and threads for its peers")
parser.add_argument("--gap", type=Path, metavar="FOLDER", help="also time the GAP suite's binaries in this folder")
parser.add_argument("--grape", metavar="COMMAND", help="also time libgrape-lite, whose run_app this command launches")
parser.add_argument("--reference", metavar="COMMAND", help="also time the Graph500 reference that this launches")
parser.add_argument("--data", type=Path, metavar="FOLDER", help="keep the generated inputs here for the next run")
parser.add_argument("--graphs", type=Path, metavar="FOLDER", help="also time the public road networks in this folder")
options = parser.parse_args()
if unknown := set(options.suites) - set(SUITES):
    parser.error(f"no such suite: {', '.join(unknown)}")

print(machine())
with tempfile.TemporaryDirectory(prefix="mpigraph-bench-") as scratch:
    data = options.data or Path(scratch)
    data.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.ranks, data, options.gap, options.graphs, options.grape, options.reference)
    for suite in options.suites or SUITES:
        import_module(f"benchmarks.{suite}").run(bench)
