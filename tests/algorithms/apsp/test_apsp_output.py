"""Where the rows of the distance matrix go: to memory, to files, or only into the summary."""

import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from cases import ZERO_LOOP
from path_checks import WEIGHTED_APSP_METHODS

import mpigraph as mg


@pytest.mark.parametrize("method", WEIGHTED_APSP_METHODS)
def test_the_rows_of_some_sources_are_streamed_to_files(method, folder):
    files = {"output": folder / "d.npy", "predecessors": folder / "p.npy"}
    result = mg.apsp(ZERO_LOOP.graph(), [2, 0], method=method, dtype="int8", verify=True, **files)
    assert np.load(folder / "d.npy").tolist() == [[0, 4, 4, 5, 127], [127, 0, 0, 1, 127]]
    assert np.load(folder / "p.npy").tolist() == [[-1, 0, 1, 2, -1], [-1, 2, -1, 2, -1]]
    assert (folder / "d.sources.csv").read_text() == "vertex\n0\n2\n"
    assert result.summary["verified"]
    assert result.path(0, 3) == [0, 1, 2, 3]


def test_a_matrix_beyond_memory_is_not_kept_but_can_be_saved(folder, notes, comm):
    graph = mg.read("grid:side=30")
    kept = mg.apsp(graph)
    streamed = mg.apsp(graph, method="floyd", memory=9e6 / comm.size)
    with pytest.raises(mg.InputError, match="not kept"):
        streamed.distance  # noqa: B018
    assert "does not fit" in notes()
    assert streamed.summary["sum_distance"] == kept.summary["sum_distance"]
    streamed.save(folder / "d.npy")
    np.testing.assert_array_equal(np.load(folder / "d.npy"), kept.distance.allgather())


def test_a_disk_too_small_is_found_before_anything_is_written(write, folder, comm, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=10**6, free=100))
    with pytest.raises(mg.Error, match="disk has 100 bytes free"):
        mg.apsp(ZERO_LOOP.graph(), output=write("d.npy", "earlier"))
    comm.barrier()
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("d.npy", "earlier")]


def test_a_saved_matrix_comes_with_the_names_of_its_vertices(folder):
    result = mg.apsp(mg.from_edges([7, 30], [30, 9], [1, 2]))
    result.save(folder / "d.npy")
    result.save(folder / "d.csv")
    np.testing.assert_array_equal(np.load(folder / "d.npy"), [[0, 3, 1], [np.inf, 0, np.inf], [np.inf, 2, 0]])
    assert (folder / "d.vertices.csv").read_text() == "vertex\n7\n9\n30\n"
    assert (folder / "d.csv").read_text() == "vertex,7,9,30\n7,0,3,1\n9,inf,0,inf\n30,inf,2,0\n"
