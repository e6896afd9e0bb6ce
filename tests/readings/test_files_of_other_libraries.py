"""What another library writes with its usual options comes back equal, at once or by an option that a refusal names."""

import itertools
import random

import igraph
import networkx as nx
import numpy as np
import polars as pl
import pytest
import scipy.io
import scipy.sparse
from judging import edges_of, possible_readings

import mpigraph as mg
from mpigraph.readings.reading import AmbiguityError


def random_graph(seed):
    """Directed and without isolated vertices, which an edge list cannot hold. Vertex order is that of the names."""
    rng = random.Random(seed)
    order = rng.randrange(6, 12)
    names = [range(order), range(10, 10 * order + 1, 10), [f"n{letter}" for letter in "abcdefghijkl"[:order]]][seed % 3]
    ring = itertools.pairwise(rng.sample(names, order))
    pairs = list(dict.fromkeys([*ring, *(tuple(rng.sample(names, 2)) for _ in names)]))
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_weighted_edges_from((*pair, rng.randrange(1, 99) + 0.5 * (seed % 2)) for pair in pairs)
    return graph


def frame(graph):
    return nx.to_pandas_edgelist(graph)


def as_igraph(graph):
    converted = igraph.Graph.from_networkx(graph)
    converted.vs["name"] = list(map(str, graph))
    del converted.vs["_nx_name"]
    return converted


def numbered_edges(graph):
    return np.array(list(nx.convert_node_labels_to_integers(graph).edges(data="weight")))


# For each file's name: how it is written, and the number of the first vertex if the file cannot keep the names.
WRITERS = {
    "pandas.csv": (lambda graph, path: frame(graph).to_csv(path), None),
    "no-index.csv.zip": (lambda graph, path: frame(graph).to_csv(path, index=False), None),
    "bare.tsv": (lambda graph, path: frame(graph).to_csv(path, sep="\t", index=False, header=False), None),
    "only-index.csv": (lambda graph, path: frame(graph).to_csv(path, header=False), None),
    "german.csv": (lambda graph, path: frame(graph).to_csv(path, sep=";", decimal=","), None),
    "pandas.parquet": (lambda graph, path: frame(graph)[::-1].to_parquet(path), None),
    "pandas.feather": (lambda graph, path: frame(graph).to_feather(path), None),
    "pandas.xlsx": (lambda graph, path: frame(graph).to_excel(path), None),
    "adjacency.csv": (lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path), None),
    "pivot.csv": (lambda graph, path: pivot(graph).to_csv(path), None),
    "polars.csv": (lambda graph, path: pl.from_pandas(frame(graph)).write_csv(path), None),
    "polars.parquet": (lambda graph, path: pl.from_pandas(frame(graph)).write_parquet(path), None),
    "polars.arrow": (lambda graph, path: pl.from_pandas(frame(graph)).write_ipc(path), None),
    "networkx.edgelist": (nx.write_edgelist, None),
    "weighted.edgelist": (nx.write_weighted_edgelist, None),
    "networkx.graphml": (nx.write_graphml, None),
    "networkx.gexf": (nx.write_gexf, None),
    "networkx.gml": (nx.write_gml, None),
    "networkx.net": (nx.write_pajek, None),
    "igraph.ncol": (lambda graph, path: as_igraph(graph).write_ncol(str(path)), None),
    "igraph.net": (lambda graph, path: as_igraph(graph).write_pajek(str(path)), None),
    "igraph.gml": (lambda graph, path: as_igraph(graph).write_gml(str(path)), 0),
    "scipy.npz": (lambda graph, path: scipy.sparse.save_npz(path, nx.to_scipy_sparse_array(graph)), 0),
    "scipy.mtx": (lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph)), 1),
    "matrix.npy": (lambda graph, path: np.save(path, nx.to_numpy_array(graph)), 0),
    "marked.npy": (lambda graph, path: np.save(path, nx.to_numpy_array(graph, nonedge=-1.0)), 0),
    "matrix.txt": (lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph, nonedge=np.inf)), 0),
    "edges.npy": (lambda graph, path: np.save(path, numbered_edges(graph)), 0),
    "edges.txt": (lambda graph, path: np.savetxt(path, numbered_edges(graph), header="from to weight"), 0),
}


def pivot(graph):
    return frame(graph).pivot(index="source", columns="target", values="weight")


def readings_of(path):
    try:
        return [sorted(edges_of(mg.read(path)))]
    except AmbiguityError:
        return [sorted(edges) for _, edges in possible_readings(mg.read, path)]


@pytest.mark.parametrize("name", WRITERS)
def test_a_graph_comes_back(name, folder, comm):
    save, first_number = WRITERS[name]
    for seed in range(12):
        graph = random_graph(seed)
        path = folder / f"{seed}-{name}"
        if comm.rank == 0:
            save(graph, path)
        comm.barrier()
        if first_number is not None:
            graph = nx.convert_node_labels_to_integers(graph, first_number)
        assert sorted(graph.edges(data="weight")) in readings_of(path), seed
