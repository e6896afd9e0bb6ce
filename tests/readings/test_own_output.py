"""What mpigraph writes is read back with no option, even where its names and numbers look like something else."""

import numpy as np
import pytest
from judging import edges_of

import mpigraph as mg

GRAPHS = {
    "times": [(1, 2, 1082040961), (2, 3, 1082155839), (3, 4, 1082414391), (4, 5, 1082439619)],
    "three decimals": [(1, 2, 1.125), (2, 3, 700), (3, 4, 12.375)],
    "square": [(0, 1, 5), (1, 0, 3), (2, 1, 0)],
    "numbered": [(0, 10, 20), (1, 20, 30), (2, 30, 40), (3, 10, 40)],
    "titles": [("from", "to", 2), ("source", "target", 3), ("to", "source", 4)],
    "a mark": [(0, 1, 99999), (1, 2, 99999), (2, 3, 4), (3, 4, 99999)],
    "one word": [(str(number), str(number + 1), 2) for number in range(20)] + [("20", "root", 2)],
}


def graph_of(edges, comm):
    return mg.from_edges(*(zip(*edges, strict=True) if comm.rank == 0 else ([], [], [])))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".edges", ".e", ".parquet"])
@pytest.mark.parametrize("name", GRAPHS)
def test_a_converted_graph(name, suffix, folder, comm):
    graph = graph_of(GRAPHS[name], comm)
    mg.convert(graph, folder / f"g{suffix}")
    assert edges_of(mg.read(folder / f"g{suffix}")) == edges_of(graph)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".npy"])
@pytest.mark.parametrize("name", GRAPHS)
def test_a_matrix_of_distances(name, suffix, folder, comm):
    result = mg.apsp(graph_of(GRAPHS[name], comm))
    result.save(folder / f"d{suffix}")
    again = mg.apsp(mg.read(folder / f"d{suffix}"))
    assert np.array_equal(again.distance.allgather().astype(float) > 1e18, result.distance.allgather() > 1e18)
    assert again.summary["sum_distance"] == result.summary["sum_distance"]


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@pytest.mark.parametrize("name", GRAPHS)
def test_a_spanning_tree_and_a_long_table(name, suffix, folder, comm):
    graph = graph_of(GRAPHS[name], comm)
    tree = mg.mst(graph)
    tree.save(folder / f"tree{suffix}")
    pairs = mg.apsp(graph, long=True, output=folder / f"pairs{suffix}")
    assert mg.mst(mg.read(folder / f"tree{suffix}")).summary["weight"] == tree.summary["weight"]
    assert sum(weight for *_, weight in edges_of(mg.read(folder / f"pairs{suffix}"))) == pairs.summary["sum_distance"]
