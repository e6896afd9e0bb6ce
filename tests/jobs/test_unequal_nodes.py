"""Jobs on nodes that differ, in their copies of the package or in their CPUs."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from launching import copy_package, files, python

from mpigraph.cli.commands import mpigraph


def on_two_nodes(settings, *arguments):
    """Run Python on two ranks, of which the second has these variables."""
    program = [sys.executable, *arguments]
    words = ["mpiexec", "-n", "1", *program, ":", "-n", "1", "env", *settings, *program]
    return subprocess.run(words, capture_output=True, text=True, timeout=580)


def test_ranks_with_different_sources_are_refused():
    copy_package("site")
    with Path("site/mpigraph/errors.py").open("a") as source:
        source.write("# patched\n")
    job = on_two_nodes(["PYTHONPATH=site"], "-m", "mpigraph", "bfs", "grid:side=3", "-o", "out.csv")
    assert job.returncode == 2
    assert job.stderr.count("different versions of mpigraph") == 1
    assert files() == ["site"]


# Runs command lines in one job. The first argument is a folder, which takes the place of {} in the lines that follow.
COMMANDS = """
import sys
from mpigraph.cli.commands import mpigraph
for line in sys.argv[2:]:
    mpigraph.main(line.format(sys.argv[1]).split(), standalone_mode=False)
"""
OLD_CPU = [
    "NUMBA_CPU_NAME=nehalem",
    "NUMBA_CPU_FEATURES=+sse4.2,+popcnt",
    "NPY_ENABLE_CPU_FEATURES=SSE42",
    "ARROW_USER_SIMD_LEVEL=SSE4_2",
]
FLOATS = "weights=0.5..9.5"
SPARSE = f"neighbours:n=400,{FLOATS}"
RUNS = [
    "apsp dense:n=200,weights=1..100",
    *(f"apsp dense:n=200,{FLOATS} --method {method}" for method in ("floyd", "squaring")),
    f"apsp random:n=400,degree=12,{FLOATS} --method elimination --checkpoint saved",
    "apsp dag:n=150,degree=20,weights=-1.0..1.0 --method floyd-pipelined",
    f"apsp dense:n=200,{FLOATS} --precision single",
    f"apsp {SPARSE} --limit 20 --long",
    *(f"apsp points.csv --points --metric {metric}" for metric in ("cosine", "haversine")),
    *(f"mst points.csv --points --metric {metric}" for metric in ("euclidean", "manhattan", "haversine")),
    f"centrality {SPARSE}",
    *(f"{command} dense:n=200,{FLOATS}" for command in ("sssp", "mst")),
    *(f"{command} {SPARSE}" for command in ("sssp", "bfs", "mst", "components", "dfs", "cycle", "bipartite", "mis")),
    *(f"{command} {SPARSE}" for command in ("pagerank", "betweenness")),
    f"betweenness {SPARSE} --unweighted --edges",
    *(f"{command} {SPARSE}" for command in ("cores", "triangles", "communities --method label-propagation")),
    *(f"{command} {SPARSE} --largest" for command in ("communities", "diameter")),
    f"degrees {SPARSE}",
    f"measure {SPARSE} --with degrees,cores",
    f"flows {SPARSE} --demand trips.npy",
    "mst points.csv --points --metric haversine --method boruvka --min-samples 3",
    "clusters points.csv --points",
    "color kronecker:scale=8",
    "toposort dag:n=300",
]


def contents_of(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


@pytest.mark.long
@pytest.mark.timeout(900)
@pytest.mark.skipif(os.uname().machine != "x86_64", reason="the second CPU is an older x86-64")
def test_ranks_on_different_cpus_write_one_ranks_bytes():
    lines = [f"{line} -o {{}}/{number}.csv" for number, line in enumerate(RUNS)]
    lines += [f"convert {SPARSE} {{}}/graph.csv", "convert {0}/graph.csv {0}/again.tsv", "info {}/graph.csv"]
    lines += ["doctor", "graph500 --scale 5", "plan dense:n=200 --command apsp"]
    assert {line.split()[0] for line in lines} == set(mpigraph.commands) - {"scale"}  # which only starts other jobs
    for folder in ("alone", "mixed"):
        Path(folder).mkdir()
    np.savetxt("points.csv", np.random.default_rng(0).uniform(-90, 90, (100, 2)), delimiter=",")
    np.save("trips.npy", np.random.default_rng(0).random((400, 400)))
    python(1, "-c", COMMANDS, "alone", *lines)
    job = on_two_nodes(OLD_CPU, "-m", "mpi4py", "-c", COMMANDS, "mixed", *lines)
    assert job.returncode == 0, job.stderr
    assert "x86-64-v2" in job.stdout, job.stderr
    alone = contents_of("alone")
    mixed = contents_of("mixed")
    assert len(alone) == len(RUNS) + 2
    assert [name for name in alone if alone[name] != mixed[name]] == []
