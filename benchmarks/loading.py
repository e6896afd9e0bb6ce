"""Reading and writing text: how time and memory grow, and the whole command beside a script."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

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

# Writes the table that the command of the same name does, and prints one figure of its summary.
FILE_TO_FILE_SCRIPT = """
import sys
import numpy as np
import pyarrow as pa
from pyarrow import csv
from scipy.sparse import coo_array, csgraph
command, path, output = sys.argv[1:]
if command == "sssp":
    u, v, w = csv.read_csv(path).columns
    coded = pa.chunked_array(u.chunks + v.chunks).dictionary_encode().combine_chunks()
    names, ends = coded.dictionary, coded.indices.to_numpy().reshape(2, -1)
    matrix = coo_array((w.to_numpy(), ends), (len(names), len(names)))
    distances, parents = csgraph.dijkstra(matrix, directed=False, indices=0, return_predecessors=True)
    table = {"vertex": names, "distance": distances, "parent": names.take(pa.array(parents, mask=parents < 0))}
    print(distances.max())
else:
    used = csv.ConvertOptions(column_types=dict.fromkeys("uvw", "int32"),
                              include_columns=list("uvw" if command == "mst" else "uv"))
    edges = csv.read_csv(path, csv.ReadOptions(column_names=list("uvw")), csv.ParseOptions(delimiter=" "), used)
    u, v = edges["u"].to_numpy(), edges["v"].to_numpy()
    n = max(u.max(), v.max()) + 1
if command == "mst":
    matrix = coo_array((edges["w"].to_numpy() + 1, (u, v)), (n, n))  # SciPy takes a weight of 0 for no edge
    tree = csgraph.minimum_spanning_tree(matrix, overwrite=True).tocoo()
    table = {"source": tree.row, "target": tree.col, "weight": tree.data.astype(np.int64) - 1}
    print(table["weight"].sum())
if command == "components":
    _, labels = csgraph.connected_components(coo_array((np.ones(len(u), bool), (u, v)), (n, n)), directed=False)
    is_named = np.zeros(n, bool)
    is_named[u] = is_named[v] = True
    table = {"vertex": np.flatnonzero(is_named), "component": labels[is_named]}
    print(np.bincount(labels).max())
csv.write_csv(pa.table(table), output, csv.WriteOptions(quoting_style="none"))
"""

_SIDE = 2048
_NEIGHBOURS = "neighbours:n=1000000,k=5"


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


def first_name(grid: Path) -> str:
    """The scripts search from it."""
    with grid.open() as file:
        file.readline()
        return file.readline().partition(",")[0]


def file_to_file_rows(bench: Bench, title: str, key: str, command: str, path: Path, *options: str) -> None:
    """A row for each rank count. `key` names the figure of the summary that the script prints."""
    output = bench.data / "result.csv"

    def afresh(call: Callable[[], Any]) -> tuple[float, Any]:
        """Freeing an earlier file's blocks is no part of either's work."""
        seconds, answer = timed(call, 1)
        output.unlink()
        return seconds, answer

    script = partial(output_of, sys.executable, "-c", FILE_TO_FILE_SCRIPT, command, path, output)
    theirs, ours = [], {1: [], bench.ranks: []}
    for _ in range(3):  # in turn, since a shared machine's speed drifts
        seconds, printed = afresh(script)
        theirs.append(seconds)
        for ranks, runs in ours.items():
            seconds, summary = afresh(partial(bench.mpigraph, command, path, *options, "-o", output, ranks=ranks))
            agree(key, summary[key], float(printed))
            phases = [summary["seconds"][phase] for phase in ("load", "compute", "write")]
            runs.append([seconds, *phases, summary["peak_memory"]])
    for ranks, runs in ours.items():
        whole, *phases, memory = np.median(runs, axis=0).tolist()
        row(title, ranks, whole, *phases, format_bytes(memory), beside(float(np.median(theirs)), whole))


def file_to_file(bench: Bench) -> None:
    phases = "Whole", "Load", "Compute", "Write"
    heading("From file to file", "Work", "Ranks", *phases, "Peak memory of a rank", "`pyarrow.csv` and SciPy")
    file_to_file_rows(bench, "`components`, Kronecker 20", "largest", "components", text_file(bench, KRONECKER))
    grid = shuffled_grid(bench, named=True)
    search = "sssp", grid, "--undirected", "--source", first_name(grid)
    file_to_file_rows(bench, "`sssp`, shuffled grid with text names", "max_distance", *search)
    file_to_file_rows(bench, "`mst`, a million points' neighbours", "weight", "mst", text_file(bench, _NEIGHBOURS))


def file_to_answer_row(bench: Bench, *, named: bool) -> None:
    path = shuffled_grid(bench, named=named)
    arguments, turns = ("sssp", path, "--undirected", "--source", first_name(path)), []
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
    file_to_file(bench)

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
