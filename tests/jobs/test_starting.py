"""A run loads only what it uses, and a first run gets its method ready on another core."""

import json
from pathlib import Path

import pytest
from launching import ROOT, python, summary

from mpigraph.cli.commands import mpigraph
from mpigraph.cli.help_pages import EXAMPLES

# Runs command lines one after another, and prints the modules that are loaded by then.
RUN_AND_LIST = """
import contextlib, io, json, sys
from mpigraph.cli.commands import mpigraph
for line in sys.argv[1:]:
    with contextlib.redirect_stdout(io.StringIO()):
        mpigraph.main(line.split(), standalone_mode=False)
from mpigraph.parallel.launcher import launch
if launch().rank == 0:
    print(json.dumps(list(sys.modules)))
"""


def modules_after(ranks, *lines):
    return set(json.loads(python(ranks, "-c", RUN_AND_LIST, *lines)))


@pytest.mark.parametrize("ranks", [0, 2])
def test_no_commands_warm_run_imports_a_compiler(ranks):
    for file in ROOT.glob("examples/*.csv"):
        Path(file.name).write_bytes(file.read_bytes())
    assert EXAMPLES.keys() == mpigraph.commands.keys()
    lines = [line.removeprefix("-n 2 ") for name, line in EXAMPLES.items() if name != "scale"]  # which only starts jobs
    lines += ["apsp dag:n=150,weights=-1.0..1.0 --verify", "betweenness grid:side=12 --verify"]
    modules_after(ranks, *lines)
    assert modules_after(ranks, *lines) & {"numba", "llvmlite"} == set()


def test_a_lone_search_of_a_plain_file_loads_neither_mpi_nor_arrow_nor_another_method():
    Path("g.txt").write_text("1 2 0.5\n2 3 1.5\n")
    loaded = modules_after(0, "sssp g.txt")
    assert "mpigraph.algorithms.sssp.delta_stepping" in loaded
    assert (
        loaded & {"mpi4py.MPI", "pyarrow", "mpigraph.algorithms.sssp.dijkstra", "mpigraph.algorithms.bfs.solve"}
        == set()
    )


@pytest.mark.parametrize("ranks", [0, 2])
def test_writing_csv_needs_no_arrow(ranks):
    Path("g.csv").write_text('source,target,weight\na,"b, c",0.5\n=d,a,1.5\n')
    assert "pyarrow" not in modules_after(ranks, "sssp g.csv -o paths.csv", "apsp g.csv -o all.tsv")


REHEARSE_AND_RUN = """
import json, sys
import mpigraph as mg
from mpigraph.kernels.variants import loaded_variants
from mpigraph.planning.rehearsal import rehearse

def searches():
    return [variant.file_name for variant in loaded_variants() if "delta_stepping" in variant.module]

rehearse("sssp", sys.argv[1], {"undirected": False, "unweighted": False}, {})
rehearsed = searches()
mg.sssp(mg.read(sys.argv[1]))
print(json.dumps([rehearsed, searches()]))
"""


@pytest.mark.long
@pytest.mark.parametrize(
    "graph",
    ["grid:side=99", "random:n=300,degree=20", "grid:side=9,weights=0.5..9.5", "grid:side=99,weights=1..900000"],
)
def test_a_rehearsal_compiles_the_variant_that_the_real_graph_needs(graph):
    summary(0, "convert", graph, "g.csv")
    for given in (graph, "g.csv"):
        rehearsed, needed = json.loads(python(0, "-c", REHEARSE_AND_RUN, given))
        assert len(rehearsed) == 1
        assert needed == rehearsed
