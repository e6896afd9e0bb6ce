"""A graph that is written reads back, here and in other programs, and loses nothing unasked."""

import pytest
import scipy.io
import scipy.sparse
from cases import SIGNED, WEIGHTS, Case, random_cases, weight_kinds
from judging import edges_of
from mpi4py import MPI

import mpigraph as mg

pytestmark = pytest.mark.floors

SUFFIXES = [".edges", ".csv", ".tsv", ".e", ".mtx", ".gr", ".col", ".graph", ".parquet", ".npz", ".npy"]
NUMBERED_FROM_1 = {".mtx", ".gr", ".col", ".graph"}
UNDIRECTED_ONLY = {".col", ".graph"}
WITHOUT_ISOLATED_VERTICES = {".edges", ".csv", ".tsv", ".parquet"}
MARKING_DIRECTION = {".edges", ".mtx", ".col", ".graph", ".parquet"}
ALWAYS_WEIGHTED = {".gr"}

AWKWARD = ["a b", 'q"uote', "com,ma", "#tag", "line\nbreak", "é", "007", "NA", "tab\t.", "semi;colon", "%"]


def cases_that_fit(suffix):
    """METIS takes only positive integer weights and no self loops. A matrix cannot show a loop of weight zero."""
    is_metis = suffix == ".graph"
    kinds = weight_kinds("unit", "ties", "wide") if is_metis else WEIGHTS | SIGNED
    for case in random_cases(8, kinds, least=4, directed=False if suffix in UNDIRECTED_ONLY else None):
        edges = [(u, v, weight) for u, v, weight in case.edges if u != v or (weight != 0 and not is_metis)]
        case.edges = edges or [(0, 1, 1)]
        yield case


def losses_in(suffix):
    losses = []
    if suffix in NUMBERED_FROM_1:
        losses.append("names")
    if suffix in WITHOUT_ISOLATED_VERTICES:
        losses.append("isolated")
    return losses


def edges_as_written(case, suffix):
    first = 1 if suffix in NUMBERED_FROM_1 else 0
    edges = sorted((u + first, v + first, weight) for u, v, weight in case.oracle().edges(data="weight"))
    if case.weighted or suffix in ALWAYS_WEIGHTED:
        return edges
    return [(u, v) for u, v, _ in edges]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_is_written_is_one_ranks_bytes_and_reads_back(suffix, folder, comm):
    path = folder / f"g{suffix}"
    alone = folder / f"alone{comm.rank}{suffix}"
    for case in cases_that_fit(suffix):
        mg.convert(case.graph(), path, drop=losses_in(suffix))
        mg.convert(case.graph(MPI.COMM_SELF), alone, drop=losses_in(suffix))
        assert path.read_bytes() == alone.read_bytes()

        back = mg.read(path, undirected=not case.directed)
        assert edges_of(back) == edges_as_written(case, suffix)
        if suffix not in WITHOUT_ISOLATED_VERTICES:
            assert back.vertex_count == case.order
        reads_as_directed = case.directed or suffix not in MARKING_DIRECTION
        assert mg.read(path).directed == reads_as_directed


@pytest.mark.parametrize("suffix", [".edges", ".csv", ".tsv", ".e", ".parquet"])
def test_awkward_names_read_back(suffix, folder, chunks):
    graph = mg.from_edges(AWKWARD, AWKWARD[1:] + AWKWARD[:1], range(len(AWKWARD)))
    mg.convert(graph, folder / f"g{suffix}")
    assert edges_of(mg.read(folder / f"g{suffix}")) == edges_of(graph)


def test_other_programs_read_what_is_written(folder, small_pieces):
    graph = Case(3, [(0, 1, 0), (2, 1, 7)], directed=False).graph()
    for name, load in (("g.mtx", scipy.io.mmread), ("g.npz", scipy.sparse.load_npz)):
        mg.convert(graph, folder / name, drop="names")
        matrix = load(folder / name)
        assert matrix.toarray().tolist() == [[0, 0, 0], [0, 0, 7], [0, 7, 0]]
        assert matrix.nnz == 4  # the edge of weight zero is stored too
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
