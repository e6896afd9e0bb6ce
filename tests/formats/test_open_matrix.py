import h5py
import numpy as np
import openmatrix
import pytest
from checkpointing import on_root

import mpigraph as mg


@pytest.mark.parametrize("chunk_bytes", [1 << 20, 40])
@pytest.mark.parametrize("names", [[30, 10, 20], ["Köln", "Bonn", "Ulm"]])
def test_openmatrix_reads_what_we_write_and_so_do_we(names, chunk_bytes, folder, monkeypatch):
    monkeypatch.setattr("mpigraph.formats.results.open_matrix._CHUNK_BYTES", chunk_bytes)
    graph = mg.from_edges(names[:2], names[1:], [1.5, 2], attributes={"km": [10, 20]})
    mg.apsp(graph, zones=names, along="km", dtype="float32", output=folder / "z.omx")
    with openmatrix.open_file(folder / "z.omx") as file:
        assert (file.shape(), sorted(file.list_matrices())) == ((3, 3), ["distance", "km"])
        assert np.array(file["km"]).tolist() == [[0, 10, 30], [np.inf, 0, 20], [np.inf, np.inf, 0]]
        assert np.array(file["distance"])[0].tolist() == [0, 1.5, 3.5]
        assert list(file.mapping("zones")) == [name.encode() if isinstance(name, str) else name for name in names]
    again = mg.read(folder / "z.omx", member="km")
    assert again.vertices.allgather().tolist() == names
    assert mg.sssp(again, names[0]).distance_of(names[2]) == 30


def test_other_sources_than_targets_get_a_lookup_each(folder):
    mg.apsp(mg.read("grid:side=3,weights=none"), [4], target=[0, 1], output=folder / "z.omx")
    with openmatrix.open_file(folder / "z.omx") as file:
        assert (list(file.mapping("sources")), list(file.mapping("targets"))) == ([4], [0, 1])
        assert np.array(file["distance"]).tolist() == [[2, 1]]


def test_data_in_another_file_are_not_followed(folder):
    def save():
        with h5py.File(folder / "other.h5", "w") as file:
            file["numbers"] = np.ones((2, 2))
        with h5py.File(folder / "z.omx", "w") as file:
            file["data/trips"] = h5py.ExternalLink(folder / "other.h5", "numbers")

    on_root(save)
    with pytest.raises(mg.InputError, match="holds no graph"):
        mg.read(folder / "z.omx")


def test_a_file_that_is_cut_short_is_refused(folder, write):
    mg.apsp(mg.read("grid:side=3"), output=folder / "z.omx")
    with pytest.raises(mg.InputError, match="damaged or cut short"):
        mg.read(write("cut.omx", (folder / "z.omx").read_bytes()[:900]))


@pytest.mark.parametrize("dtype", ["float64", "int32"])
def test_our_own_zeros_are_distances(dtype, folder):
    mg.apsp(mg.from_edges([0, 1, 2], [1, 2, 0], [0, 3, 4]), dtype=dtype, output=folder / "z.omx")
    assert mg.sssp(mg.read(folder / "z.omx"), 0).distance.allgather().tolist() == [0, 0, 3]
    mg.apsp(mg.from_edges([0], [1], [0]), dtype=dtype, output=folder / "z.omx")
    assert mg.read(folder / "z.omx").edge_count == 1


def test_a_lookup_in_another_encoding_is_refused_only_if_it_is_used(folder):
    def save():
        with h5py.File(folder / "z.omx", "w") as file:
            file["data/km"], file["lookup/id"] = np.ones((2, 2)), [7, 8]
            file["lookup/town"] = np.array(["Köln".encode("cp1252"), b"Ulm"])

    on_root(save)
    assert mg.read(folder / "z.omx", names="id").vertices.allgather().tolist() == [7, 8]
    with pytest.raises(mg.InputError, match="not in UTF-8"):
        mg.read(folder / "z.omx", names="town")


@pytest.mark.parametrize("names", [[2, 0, 1], [30, 10, 20], ["Köln", "Bonn", "Ulm"]])
def test_a_zone_matrix_keeps_its_names_as_a_graph(names):
    graph = mg.from_edges(names[:2], names[1:], [1, 2])
    zones = [names[2], names[0]]
    again = mg.from_rows(mg.apsp(graph, zones=zones).distance)
    assert again.vertices.allgather().tolist() == zones
    assert mg.sssp(again, names[0]).distance_of(names[2]) == 3
