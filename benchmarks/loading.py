"""Reading text: how time and memory grow, and the whole command beside a script."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv

from benchmarks.footprint import memory_row
from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import KRONECKER, text_file
from benchmarks.sparse import gap
from mpigraph.wording import format_bytes

SCRIPT = """
import sys
from pyarrow import csv
from scipy.sparse import coo_array, csgraph
table = csv.read_csv(sys.argv[1], csv.ReadOptions(column_names=["u", "v", "w"]), csv.ParseOptions(delimiter=" "),
                     csv.ConvertOptions(column_types=dict.fromkeys("uvw", "int32")))
u, v, w = (column.to_numpy() for column in table.columns)
n = max(u.max(), v.max()) + 1
_, labels = csgraph.connected_components(coo_array((w, (u, v)), (n, n)), directed=False)
import numpy
print(numpy.bincount(labels).max())
"""

PANDAS_SCRIPT = """
import sys
import pandas
from scipy.sparse import csgraph, csr_array
table = pandas.read_csv(sys.argv[1], engine="pyarrow")
codes, names = pandas.factorize(pandas.concat([table.source, table.target], ignore_index=True))
matrix = csr_array((table.length.to_numpy(), codes.reshape(2, -1)), (len(names), len(names)))
distances = csgraph.dijkstra(matrix, directed=False, indices=codes[0])
print(len(distances), distances.max(), distances.sum())
"""

_SIDE = 2048


def shuffled_grid(bench: Bench, *, named: bool) -> Path:
    """A CSV file like a map's export: sparse ten-digit ids or text names, in no order, and decimal lengths."""

    def make(path: Path) -> None:
        rng = np.random.default_rng(0)
        names = pa.array(10**9 + rng.choice(9 * 10**9, _SIDE**2, replace=False))
        if named:
            names = compute.binary_join_element_wise("node", names.cast(pa.string()), "_")
        cells = np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
        sources = np.concatenate([cells[:, :-1], cells[:-1]], axis=None)
        targets = np.concatenate([cells[:, 1:], cells[1:]], axis=None)
        lines = rng.permutation(len(sources))
        lengths = rng.uniform(1, 100, len(lines)).round(3)
        table = pa.table([names.take(sources[lines]), names.take(targets[lines]), lengths], names=["u", "v", "w"])
        with path.open("wb") as file:
            file.write(b"source,target,length\n")
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))

    return bench.file(f"shuffled-grid-{_SIDE}-{'named' if named else 'ids'}.csv", make)


def file_to_answer_row(bench: Bench, *, named: bool) -> None:
    path = shuffled_grid(bench, named=named)
    with path.open() as file:
        file.readline()
        source = file.readline().partition(",")[0]  # the script starts from the first name too
    arguments, turns = ("sssp", path, "--undirected", "--source", source), []
    for _ in range(3):  # in turn, since a shared machine's speed drifts
        theirs, printed = timed(partial(output_of, sys.executable, "-c", PANDAS_SCRIPT, path), 1)
        turns.append([theirs])
        for ranks in (1, bench.ranks):
            ours, summary = timed(partial(bench.mpigraph, *arguments, ranks=ranks), 1)
            for key, answer in zip(("reached", "max_distance", "sum_distance"), printed.split(), strict=True):
                agree(key, summary[key], float(answer))
            turns[-1].append(ours)
    theirs, alone, shared = np.median(turns, axis=0).tolist()
    row("text" if named else "ten-digit integers", alone, shared, beside(theirs, shared))


def run(bench: Bench) -> None:
    heading("From a CSV file to shortest paths", "Names", "1 rank", f"{bench.ranks} ranks", "pandas and SciPy")
    for named in (False, True):
        file_to_answer_row(bench, named=named)

    heading("Loading an edge list", "Lines", "Names", "Load", "For each line", "Memory, all ranks", "For each line")
    for named in (False, True):
        tiny = bench.mpigraph("bfs", text_file(bench, "random:n=100,degree=32", named=named))["peak_memory"]
        for order in (100_000, 316_228, 1_000_000):
            path, lines = text_file(bench, f"random:n={order},degree=32", named=named), 16 * order
            runs = sorted((bench.mpigraph("bfs", path) for _ in range(3)), key=lambda run: run["seconds"]["load"])
            load, memory = runs[1]["seconds"]["load"], (runs[1]["peak_memory"] - tiny) * bench.ranks
            per_line = f"{load / lines * 1e9:.0f} ns", format_bytes(memory), f"{memory / lines:.0f} bytes"
            row(f"{lines / 1e6:.1f} million", "text" if named else "integers", load, *per_line)

    path = text_file(bench, KRONECKER)
    heading("The whole command", "Work", "mpigraph", "`pyarrow.csv` and SciPy", "GAP")
    ours, summary = timed(lambda: bench.mpigraph("components", path), 5)
    theirs, largest = timed(lambda: output_of(sys.executable, "-c", SCRIPT, path), 5)
    agree("components", summary["largest"], int(largest))
    rival = bench.gap and timed(lambda: gap(bench, "cc", path, "-n", 1))[0]
    row("components of the Kronecker text file, start-up included", ours, beside(theirs, ours), beside(rival, ours))

    heading("Peak memory of BFS above a tiny run", "Work", "1 rank", "Each of 4", "Ratio")
    memory_row(
        bench, "from the Kronecker text file", "bfs", path, text_file(bench, "kronecker:scale=4"), "--undirected"
    )

    heading("Larger Kronecker graphs", "Scale", "Edges", "Generate and build", "BFS", "Peak bytes an edge, all ranks")
    for scale in (20, 23):
        ours, summary = bench.compute("bfs", f"kronecker:scale={scale}")
        size = summary["peak_memory"] * bench.ranks / summary["edges"]
        row(scale, f"{summary['edges']:,}", summary["seconds"]["load"], ours, f"{size:.0f}")
