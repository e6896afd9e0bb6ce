"""Seeded random graphs, each as an mpigraph Graph and as the NetworkX graph that judges it.

Every rank draws the same case and sees the whole result, so all ranks reach the same verdict.
"""

import math
import random
from dataclasses import dataclass

import networkx as nx
import numpy as np
from mpi4py import MPI

import mpigraph as mg

WEIGHTS = {
    "unit": None,
    "ties": lambda r: r.randint(1, 3),
    "zeros": lambda r: r.choice([0, 0, 1, 2]),
    "wide": lambda r: r.randint(1, 2**40),
    "floats": lambda r: r.random(),
    "magnitudes": lambda r: r.choice([0.0, 1e-9, 1.0, 1e9]) * r.random(),
}
SIGNED = {"negative": lambda r: r.randint(-3, 9), "negative floats": lambda r: r.randint(-12, 40) / 4}


@dataclass
class Case:
    order: int
    edges: list  # (u, v, weight)
    directed: bool = True
    weighted: bool = True

    def graph(self, comm=None):
        comm = comm or MPI.COMM_WORLD
        u, v, w = zip(*self.edges[comm.rank :: comm.size], strict=True) if self.edges[comm.rank :] else ((), (), ())
        return mg.from_edges(u, v, w if self.weighted else None, directed=self.directed, vertices=self.order, comm=comm)

    def matrix_graph(self, comm=None):
        floating = any(isinstance(w, float) for *_, w in self.edges)
        matrix = np.ma.masked_all((self.order, self.order), float if floating else np.int64)
        for u, v, w in self.oracle().edges(data="weight"):
            matrix[u, v] = w
        return mg.from_numpy(matrix, directed=self.directed, no_edge="none", comm=comm)

    def oracle(self, directed=None):
        graph = nx.DiGraph() if (self.directed if directed is None else directed) else nx.Graph()
        graph.add_nodes_from(range(self.order))
        for u, v, w in sorted(self.edges, key=lambda edge: -edge[2]):  # the lightest comes last, and stays
            graph.add_edge(u, v, weight=w)
        return graph


def random_cases(count, kinds=WEIGHTS, *, seed=0, most=24, least=1, directed=None, acyclic=False):
    for number in range(count):
        r = random.Random(1000 * seed + number)
        draw = list(kinds.values())[number % len(kinds)]
        order = r.choice([least, least + 1, least + 2, *[r.randint(least, most)] * 9])
        ends = [(r.randrange(order), r.randrange(order)) for _ in range(int(order * r.choice([0, 0.7, 1.2, 2, 3, 9])))]
        if acyclic:
            rank = r.sample(range(order), order)
            ends = [(u, v) if rank[u] < rank[v] else (v, u) for u, v in ends if u != v]
        edges = [(u, v, draw(r) if draw else 1) for u, v in ends]
        yield Case(order, edges, r.random() < 0.5 if directed is None else directed, draw is not None)


def path_graph(order, *, directed=False, shuffle=False, weight=None, comm=None):
    comm = comm or MPI.COMM_WORLD
    names = np.random.default_rng(0).permutation(order) if shuffle else np.arange(order)
    u, v = names[:-1][comm.rank :: comm.size], names[1:][comm.rank :: comm.size]
    return mg.from_edges(u, v, None if weight is None else np.full(len(u), weight), directed=directed, comm=comm)


def star_graph(order):
    leaves = np.arange(1, order)[MPI.COMM_WORLD.rank :: MPI.COMM_WORLD.size]
    return mg.from_edges(np.zeros_like(leaves), leaves, directed=False)


def listed(array):
    """A distributed array as a list, with math.inf for unreachable."""
    whole = array.allgather()
    if whole.dtype.kind not in "iu":
        return whole.tolist()
    return np.where(whole == np.iinfo(whole.dtype).max, math.inf, whole.astype(object)).tolist()


def edges_of(graph):
    """The sorted (source, target[, weight]) of a graph, by name, self loops included."""
    edges = graph.all_edges()
    columns = [graph.names.spell(edges.sources), graph.names.spell(edges.targets)]
    columns += [edges.weights.tolist()] if graph.weighted else []
    return [edge for part in graph.team.collect(list(zip(*columns, strict=True))) for edge in part]


def damage(array, index, value):
    """Change one item of a distributed array, on the rank that has it."""
    row, *rest = index if isinstance(index, tuple) else (index,)
    if array.start <= row < array.stop:
        array.local[(row - array.start, *rest)] = value


def is_cycle(oracle, cycle):
    closed = zip(cycle, cycle[1:] + cycle[:1], strict=True)
    return len(set(cycle)) == len(cycle) > 0 and all(oracle.has_edge(u, v) for u, v in closed)


def is_negative_cycle(oracle, cycle):
    return is_cycle(oracle, cycle) and nx.path_weight(oracle, [*cycle, cycle[0]], "weight") < 0
