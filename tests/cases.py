"""Seeded random graphs, each as an mpigraph Graph and as the NetworkX graph that judges it.

Every rank draws the same case and sees the whole result, so all ranks reach the same verdict.
"""

import random
from dataclasses import dataclass
from itertools import permutations, product

import networkx as nx
import numpy as np
from mpi4py import MPI

import mpigraph as mg

# Kinds of weights. Each is a function that draws one weight, or None for a graph without any.
WEIGHTS = {
    "unit": None,
    "ties": lambda rng: rng.randint(1, 3),
    "zeros": lambda rng: rng.choice([0, 0, 1, 2]),
    "wide": lambda rng: rng.randint(1, 2**40),
    "floats": lambda rng: rng.random(),
    "magnitudes": lambda rng: rng.choice([0.0, 1e-9, 1.0, 1e9]) * rng.random(),
}
SIGNED = {"negative": lambda rng: rng.randint(-3, 9), "negative floats": lambda rng: rng.randint(-12, 40) / 4}


def weight_kinds(*names):
    return {name: WEIGHTS[name] for name in names}


UNIT = weight_kinds("unit")
TIES = weight_kinds("ties")


@dataclass
class Case:
    order: int
    edges: list  # (u, v, weight)
    directed: bool = True
    weighted: bool = True

    @property
    def has_floats(self):
        return any(isinstance(weight, float) for *_, weight in self.edges)

    def graph(self, comm=None, **options):
        """Built from edges, of which each rank gives a share."""
        comm = comm or MPI.COMM_WORLD
        mine = self.edges[comm.rank :: comm.size]
        sources, targets, weights = zip(*mine, strict=True) if mine else ((), (), ())
        if not self.weighted:
            weights = None
        options |= {"directed": self.directed, "vertices": self.order, "share": True}
        return mg.from_edges(sources, targets, weights, comm=comm, **options)

    def matrix_graph(self, comm=None):
        """Built from a matrix, and so stored as one."""
        matrix = np.ma.masked_all((self.order, self.order), float if self.has_floats else np.int64)
        for u, v, weight in self.oracle().edges(data="weight"):
            matrix[u, v] = weight
        return mg.from_numpy(matrix, directed=self.directed, no_edge="none", comm=comm)

    def oracle(self, directed=None):
        """As a NetworkX graph."""
        if directed is None:
            directed = self.directed
        graph = nx.DiGraph() if directed else nx.Graph()
        graph.add_nodes_from(range(self.order))
        for u, v, weight in sorted(self.edges, key=lambda edge: -edge[2]):  # the lightest comes last, and stays
            graph.add_edge(u, v, weight=weight)
        return graph


EMPTY = Case(0, [])
# Two equally short paths to 3, a cycle of weight zero behind them, and a vertex that nothing reaches.
DIAMOND = Case(6, [(0, 1, 1), (0, 2, 1), (1, 3, 2), (2, 3, 2), (3, 4, 0), (4, 3, 0), (0, 4, 9)])
# Three paths from 0 to 3, no directed cycle, and an isolated vertex.
KITE = Case(5, [(0, 1, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1), (0, 3, 1)])
# A cycle of three that leads to a cycle of two.
TWO_CYCLES = Case(5, [(0, 1, 1), (1, 2, 1), (2, 0, 1), (2, 3, 1), (3, 4, 1), (4, 3, 1)])
# A square with a diagonal, and an edge apart from it.
SQUARE = Case(6, [(0, 1, 1), (1, 2, 2), (2, 3, 3), (0, 3, 9), (0, 2, 2), (4, 5, 1)], directed=False)
# The shortest path from 0 to 3 passes a cycle of weight zero. Vertex 4 is isolated.
ZERO_LOOP = Case(5, [(0, 1, 4), (1, 2, 0), (2, 1, 0), (2, 3, 1), (0, 3, 9)])


def random_cases(count, kinds=WEIGHTS, *, seed=0, most=24, least=1, directed=None, acyclic=False):
    """Graphs of `least` to `most` vertices, which take the kinds of weights in turn. By default, half are directed."""
    weight_drawers = list(kinds.values())
    for number in range(count):
        rng = random.Random(1000 * seed + number)
        draw_weight = weight_drawers[number % len(kinds)]
        any_order = rng.randint(least, most)
        order = rng.choice([least, least + 1, least + 2] + 9 * [any_order])  # a quarter are among the smallest
        edges_a_vertex = rng.choice([0, 0.7, 1.2, 2, 3, 9])
        ends = [(rng.randrange(order), rng.randrange(order)) for _ in range(int(order * edges_a_vertex))]
        if acyclic:
            height = rng.sample(range(order), order)
            ends = [(u, v) if height[u] < height[v] else (v, u) for u, v in ends if u != v]
        edges = [(u, v, draw_weight(rng) if draw_weight else 1) for u, v in ends]
        is_directed = rng.random() < 0.5 if directed is None else directed
        yield Case(order, edges, is_directed, weighted=draw_weight is not None)


def random_case(kinds, **options):
    return next(random_cases(1, kinds, **options))


def matrix_cases(kinds):
    """Nearly empty and mostly full graphs, in which ranks have whole vectors of 32 vertices, with a rest or without."""
    for number, (draw_weight, order, fill) in enumerate(product(kinds.values(), (96, 141), (0.02, 0.6))):
        rng = random.Random(number)
        ends = [(u, v) for u, v in permutations(range(order), 2) if rng.random() < fill]
        yield Case(order, [(u, v, draw_weight(rng)) for u, v in ends], directed=rng.random() < 0.5)


def mostly_loop_free(cases):
    """Only every sixth case keeps its self loops, as a loop is a cycle that takes no search to find."""
    for number, case in enumerate(cases):
        if number % 6 != 0:
            case.edges = [(u, v, weight) for u, v, weight in case.edges if u != v]
        yield case


def path_graph(order, *, directed=False, shuffle=False, weight=None, comm=None):
    comm = comm or MPI.COMM_WORLD
    names = np.random.default_rng(0).permutation(order) if shuffle else np.arange(order)
    sources = names[:-1][comm.rank :: comm.size]
    targets = names[1:][comm.rank :: comm.size]
    weights = None if weight is None else np.full(len(sources), weight)
    return mg.from_edges(sources, targets, weights, directed=directed, comm=comm)


def star_graph(order):
    leaves = np.arange(1, order)[MPI.COMM_WORLD.rank :: MPI.COMM_WORLD.size]
    return mg.from_edges(np.zeros_like(leaves), leaves, directed=False)


def simple_oracle(case):
    """Without direction and self loops."""
    oracle = case.oracle(directed=False)
    oracle.remove_edges_from(list(nx.selfloop_edges(oracle)))
    return oracle
