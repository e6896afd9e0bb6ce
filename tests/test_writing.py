import random

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse
from cases import SIGNED, WEIGHTS, Case, edges_of, random_cases
from mpi4py import MPI
from scipy.sparse.csgraph import dijkstra
from test_reading import SAMPLES

import mpigraph as mg

pytestmark = pytest.mark.floors

SUFFIXES = [".edges", ".csv", ".tsv", ".e", ".mtx", ".gr", ".col", ".graph", ".parquet", ".npz", ".npy"]
AWKWARD = ["a b", 'q"uote', "com,ma", "#tag", "line\nbreak", "é", "007", "NA", "tab\t.", "semi;colon", "%"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_is_written_reads_back(suffix, folder):
    first, undirected_only = int(suffix in (".mtx", ".gr", ".col", ".graph")), suffix in (".col", ".graph")
    kinds = {key: WEIGHTS[key] for key in ("unit", "ties", "wide")} if suffix == ".graph" else WEIGHTS | SIGNED
    for case in random_cases(8, kinds, least=4, directed=False if undirected_only else None):
        case.edges = [(u, v, w) for u, v, w in case.edges if u != v or (suffix != ".graph" and w)] or [(0, 1, 1)]
        drop = ["names"] * first + ["isolated"] * (suffix in (".edges", ".csv", ".tsv", ".parquet"))
        path, alone = folder / f"g{suffix}", folder / f"alone{MPI.COMM_WORLD.rank}{suffix}"
        mg.convert(case.graph(), path, drop=drop)
        mg.convert(case.graph(MPI.COMM_SELF), alone, drop=drop)
        assert path.read_bytes() == alone.read_bytes()
        back = mg.read(path, undirected=not case.directed)
        weighted = case.weighted or suffix == ".gr"
        oracle = case.oracle().edges(data="weight")
        assert edges_of(back) == sorted((u + first, v + first, w)[: 2 + weighted] for u, v, w in oracle)
        assert "isolated" in drop or back.vertex_count == case.order
        marks_direction = suffix in (".edges", ".mtx", ".col", ".graph", ".parquet")
        assert mg.read(path).directed == (case.directed or not marks_direction)


@pytest.mark.parametrize("suffix", [".edges", ".csv", ".tsv", ".e", ".parquet"])
def test_awkward_names_read_back(suffix, folder, chunks):
    graph = mg.from_edges(AWKWARD, AWKWARD[1:] + AWKWARD[:1], range(len(AWKWARD)))
    mg.convert(graph, folder / f"g{suffix}")
    assert edges_of(mg.read(folder / f"g{suffix}")) == edges_of(graph)


def test_other_programs_read_what_is_written(folder, small_pieces):
    graph, expected = Case(3, [(0, 1, 0), (2, 1, 7)], directed=False).graph(), [[0, 0, 0], [0, 0, 7], [0, 7, 0]]
    for name, load in (("g.mtx", scipy.io.mmread), ("g.npz", scipy.sparse.load_npz)):
        mg.convert(graph, folder / name, drop="names")
        assert (load(folder / name).toarray().tolist(), load(folder / name).nnz) == (expected, 4)
    assert (folder / "g.vertices.csv").read_text() == "vertex\n0\n1\n2\n"


@pytest.mark.parametrize(
    ("case", "name", "losses"),
    [
        (Case(2, [(0, 1, 1)]), "g.mtx", "names"),
        (Case(3, [(0, 1, 1)]), "g.csv", "isolated"),
        (Case(2, [(0, 1, 0.5), (1, 1, 1)]), "g.graph", "names,direction,loops,weights"),
        (Case(2, [(0, 1, 0), (1, 0, 1), (1, 1, 0)]), "g.npy", "loops,weights"),
    ],
)
def test_nothing_is_lost_unasked(case, name, losses, folder):
    with pytest.raises(mg.InputError, match=f"--drop {losses}$"):
        mg.convert(case.graph(), folder / name)
    assert not (folder / name).exists()
    MPI.COMM_WORLD.barrier()
    mg.convert(case.graph(), folder / name, drop=losses)
    assert mg.read(folder / name).vertex_count == 2


def test_damaged_files_give_a_graph_or_an_input_error(write, folder):
    graph, files = mg.read("random:n=7,degree=3"), [sample[:2] for sample in SAMPLES]
    for suffix in (".npy", ".npz", ".parquet") * 5:
        mg.convert(graph, folder / f"whole{suffix}", drop="isolated")
        files.append((f"g{suffix}", (folder / f"whole{suffix}").read_bytes()))
    r, outcomes = random.Random(MPI.COMM_WORLD.size), set()
    for name, content in files * 4:
        data = bytearray(content.encode() if isinstance(content, str) else content)
        at, junk = (
            r.randrange(len(data)),
            r.choice([b"", b'"', b"\n", b"-", b"\xff", b",", b" ", b"\0", b"9" * 17, b"0"]),
        )
        data[at : r.choice([at, at + 1, at + len(junk), len(data)])] = junk
        try:
            mg.components(mg.read(write(name, data))).verify()
            outcomes.add("graph")
        except mg.InputError:
            outcomes.add("refusal")
    assert outcomes == {"graph", "refusal"}


def test_results_keep_names_as_text(folder, notes):
    result = mg.sssp(mg.from_edges(["b", "x,y"], ["=1+1", "b"], [2, 1]), "b")
    for name in ("r.csv", "r.tsv", "r.parquet"):
        result.save(folder / name)
    result.save(folder / "raw.csv", raw_names=True)
    assert (folder / "r.csv").read_text() == 'vertex,distance,parent\n\'=1+1,2,b\nb,0,\n"x,y",inf,\n'
    assert (folder / "r.tsv").read_text().startswith("vertex\tdistance\tparent\n'=1+1\t2\tb\n")
    assert "\n=1+1,2,b\n" in (folder / "raw.csv").read_text() and "--raw-names" in notes()
    expected = {"vertex": ["=1+1", "b", "x,y"], "distance": [2, 0, None], "parent": ["b", None, None]}
    assert pq.read_table(folder / "r.parquet").to_pydict() == expected
    assert pa.concat_tables(MPI.COMM_WORLD.allgather(result.to_table())).to_pydict() == expected


def test_pandas_labels():
    frame = pd.DataFrame([[4, 0], [0, 0]], index=["z", "y"], columns=["y", "z"])
    assert edges_of(mg.from_numpy(frame)) == [("z", "y", 4)]
    assert edges_of(mg.from_table(pd.DataFrame([[7, 8, 9]]), [2, 0])) == [(9, 7)]


def test_scipy_numpy_and_networkx_both_ways(any_comm):
    for case in random_cases(8, WEIGHTS | SIGNED):
        oracle, graph = case.oracle(), case.graph(any_comm)
        as_networkx, as_scipy, as_numpy = mg.to_networkx(graph), mg.to_scipy(graph), mg.to_numpy(graph)
        if any_comm.rank == 0:
            assert list(as_networkx) == list(oracle) and set(as_networkx.edges) == set(oracle.edges)
            np.testing.assert_array_equal(as_scipy.toarray(), nx.to_numpy_array(oracle))
            np.testing.assert_array_equal(np.where(np.isinf(as_numpy), 0, as_numpy), nx.to_numpy_array(oracle))
        assert (as_scipy is None) == (any_comm.rank > 0)
        assert edges_of(mg.from_networkx(as_networkx, comm=any_comm)) == edges_of(graph)
        assert edges_of(mg.from_scipy(as_scipy, directed=case.directed, comm=any_comm)) == edges_of(graph)


def test_scipys_own_functions_take_the_matrix(comm):
    matrix = mg.to_scipy(mg.from_edges(np.array([0, 1]), np.array([1, 2]), [2.0, 3.0]))
    if comm.rank == 0:
        assert matrix.indices.dtype == np.int32 and dijkstra(matrix, indices=0).tolist() == [0, 2, 5]


@pytest.mark.parametrize(("kind", "make"), [("arrow", pa.table), ("pandas", pd.DataFrame), ("polars", pl.DataFrame)])
def test_tables_both_ways(kind, make, comm):
    table = make({"km": [1.5, 2], "b": ["y", "z"], "a": ["x", "y"]})
    graph = mg.from_table(table if comm.rank == comm.size - 1 else None, ["a", "b", "km"])
    assert edges_of(graph) == [("x", "y", 1.5), ("y", "z", 2)]
    assert isinstance(mg.to_table(graph, kind), type(table))
    assert edges_of(mg.from_table(mg.to_table(graph, kind))) == edges_of(graph)


@pytest.mark.parametrize(
    ("make", "given"),
    [
        (mg.from_scipy, np.eye(2)),
        (mg.from_scipy, scipy.sparse.csr_array((2, 3))),
        (mg.from_networkx, nx.grid_2d_graph(2, 2)),
        (mg.from_networkx, nx.Graph([(1, "a")])),
        (mg.from_table, pd.DataFrame({"source": ["a", None], "target": ["b", "c"]})),
        (mg.from_table, 7),
        (lambda names: mg.from_edges(names, ["b", "c"]), ["a", np.nan]),
        (lambda graph: mg.from_networkx(graph, weight="wieght"), nx.path_graph(2)),
    ],
)
def test_unusable_objects_are_refused(make, given):
    with pytest.raises(mg.InputError):
        make(given)
