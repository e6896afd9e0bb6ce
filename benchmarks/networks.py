"""The network scientist's table: Leiden beside NetworKit's PLM, the diameter, and several measures from one load."""

import statistics
import time

import networkit
from scipy import sparse

from benchmarks.harness import Bench, agree, beside, heading, row, timed
from benchmarks.inputs import KRONECKER, ROADS, matrix_file, networkit_graph, text_file
from benchmarks.ranking import our_cells
from mpigraph.wording import format_bytes

GRAPHS = {"Neighbours": "neighbours:n=1000000,k=5", "Kronecker 18": "kronecker:scale=18"}
MEASURES = ["degrees", "components", "cores", "pagerank"]
TURNS = 5


def run(bench: Bench) -> None:
    ranks = "1 rank", f"{bench.ranks} ranks", "Speed-up"
    heading("Leiden", "Graph", *ranks, "Peak memory of a rank", "NetworKit's PLM", "Modularity, ours and its")
    for title, recipe in GRAPHS.items():
        leiden(bench, title, recipe, weighted=True)
        leiden(bench, f"{title}, unweighted", recipe, weighted=False)

    heading("The diameter", "Graph", "Searches", *ranks[:2], "`centrality`")
    if bench.graphs:
        for city, (name, _) in ROADS.items():
            diameter(bench, f"{city}, largest strong component", bench.graphs / name, "--largest-strong")
    cycle = bench.file(
        "cycle.txt", lambda path: path.write_text("".join(f"{v} {(v + 1) % 20000}\n" for v in range(20000)))
    )
    diameter(bench, "A cycle of 20,000 vertices", cycle, "--undirected")
    giant = matrix_file(bench, KRONECKER), "--undirected", "--largest"
    diameter(bench, "Kronecker 20, giant component", *giant, compares=False)
    diameter(bench, "The same, unweighted", *giant, "--unweighted", compares=False)
    measure(bench)


def leiden(bench: Bench, title: str, recipe: str, *, weighted: bool) -> None:
    path = matrix_file(bench, recipe)
    options = ["--undirected"] if weighted else ["--undirected", "--unweighted"]
    cells, summary = our_cells(bench, "communities", path, *options)
    ours, of_bfs = (bench.mpigraph(command, text_file(bench, recipe), *options) for command in ("communities", "bfs"))
    memory = f"{format_bytes(ours['peak_memory'])} ({ours['peak_memory'] / of_bfs['peak_memory']:.1f}× `bfs`)"

    kit = networkit_graph(bench, sparse.load_npz(path), weighted=weighted)
    theirs, found = timed(lambda: networkit.community.PLM(kit, refine=True).run())
    modularity = networkit.community.Modularity().getQuality(found.getPartition(), kit)
    row(title, *cells, memory, beside(theirs, cells[1]), f"{summary['modularity']:.4f}, {modularity:.4f}")


def diameter(bench: Bench, title: str, *graph: object, compares: bool = True) -> None:
    (alone, shared, _), summary = our_cells(bench, "diameter", *graph)
    theirs = None
    if compares:
        theirs, measures = bench.compute("centrality", *graph, repeat=3)
        agree(title, summary["diameter"], measures["diameter"])
    row(title, f"{summary['searches']:,}", alone, shared, beside(theirs, shared))


def measure(bench: Bench) -> None:
    graph = text_file(bench, KRONECKER), "--undirected"

    def whole_run(*command: str) -> tuple[float, float]:
        """Its wall time, and how much of that is computing."""
        began = time.perf_counter()
        summary = bench.mpigraph(*command, *graph, "-o", bench.data / "table.csv")
        return time.perf_counter() - began, summary["seconds"]["compute"]

    def turn() -> tuple[float, float, float]:
        together, _ = whole_run("measure", f"--with={','.join(MEASURES)}")
        runs = [whole_run(name) for name in MEASURES]
        first_whole, first_compute = runs[0]
        return (
            together,
            first_whole - first_compute + sum(compute for _, compute in runs),
            sum(whole for whole, _ in runs),
        )

    together, ideal, apart = map(statistics.median, zip(*(turn() for _ in range(TURNS)), strict=True))
    heading("Four measures", "`measure`", "One load and the four computations", "Four commands")
    row(together, beside(ideal, together), beside(apart, together))
