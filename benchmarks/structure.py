"""Cores, triangles and label propagation, beside NetworKit, GAP and libgrape-lite; and the examples on the engine."""

import json
import sys

import networkit
from scipy import sparse

from benchmarks.harness import Bench, agree, beside, heading, output_of, row, timed
from benchmarks.inputs import KRONECKER, matrix_file, networkit_graph, text_file
from benchmarks.mpi_peers import by_grape
from benchmarks.ranking import our_cells
from benchmarks.sparse import Gap
from mpigraph.wording import format_bytes

# Each example takes turns with our own command, in one job.
_EXAMPLES = """
import json, runpy, statistics, sys
import mpigraph as mg
graph = mg.read(sys.argv[1], undirected=True, unweighted=True)
medians = {}
for name in ("cores", "pagerank"):
    pair = runpy.run_path(f"examples/own_{name}.py")[name], getattr(mg, name)
    turns = [[solve(graph).summary["seconds"]["compute"] for solve in pair] for _ in range(9)]
    medians[name] = [statistics.median(times) for times in zip(*turns)]
if graph.team.is_root:
    print(json.dumps(medians))
"""


def run(bench: Bench) -> None:
    path = matrix_file(bench, KRONECKER)
    matrix = sparse.load_npz(path)
    graph = path, "--undirected", "--unweighted"

    def peak(*command: str) -> int:
        """From text, whose loading takes the least memory."""
        return bench.mpigraph(*command, text_file(bench, KRONECKER), "--undirected", "--unweighted")["peak_memory"]

    def memory(*command: str) -> str:
        ours = peak(*command)
        return f"{format_bytes(ours)} ({ours / peak('bfs'):.1f}× `bfs`)"

    ranks = "1 rank", f"{bench.ranks} ranks", "Speed-up"
    heading("The Kronecker graph", "Work", *ranks, "Peak memory of a rank", "Peer", "Its time")
    cells, summary = our_cells(bench, "cores", *graph)
    kit = networkit_graph(bench, matrix, weighted=False)
    theirs, cores = timed(lambda: networkit.centrality.CoreDecomposition(kit).run(), 5)
    agree("the highest core", summary["max_core"], cores.maxCoreNumber())
    row("`cores`", *cells, memory("cores"), "NetworKit", beside(theirs, cells[1]))

    cells, _ = our_cells(bench, "triangles", *graph)
    theirs = Gap(bench, KRONECKER, matrix).time("tc") if bench.gap else None
    row("`triangles`", *cells, memory("triangles"), "GAP, for the total alone", beside(theirs, cells[1]))

    propagation = "communities", "--method=label-propagation"
    cells, summary = our_cells(bench, *propagation, *graph)
    theirs = None
    if bench.grape:
        theirs, labels = by_grape(bench, matrix, "cdlp")
        agree("the communities", summary["communities"], len(set(labels)))
    row("Ten steps of label propagation", *cells, memory(*propagation), "libgrape-lite", beside(theirs, cells[1]))

    heading("On the public engine", "Example", "Its time", "Our command", "Ratio")
    medians = json.loads(output_of("mpiexec", "-n", bench.ranks, sys.executable, "-c", _EXAMPLES, path))
    for name, (example, own) in medians.items():
        row(f"`own_{name}.py`", example, own, f"{example / own:.1f}")
