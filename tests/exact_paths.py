"""Graphs with negative floats of mixed magnitudes, and exact rational arithmetic to judge their paths."""

import itertools
import random
from fractions import Fraction

import networkx as nx
from cases import Case

MAGNITUDES = [1e-12, 1e-3, 1.0, 1.0, 1e9, 1e16, 1e30]


def mixed_cases(count, seed):
    """Edges that go up in a hidden order may be negative. Some large weights come in pairs that cancel."""
    rng = random.Random(seed)
    for _ in range(count):
        order = rng.randint(3, 12)
        height = rng.sample(range(order), order)
        repeated_size = rng.choice(MAGNITUDES)
        edges = []
        for _ in range(rng.randint(order, 3 * order)):
            u, v = rng.sample(range(order), 2)
            size = repeated_size if rng.random() < 0.3 else rng.choice(MAGNITUDES) * rng.random()
            is_negative = height[u] < height[v] and rng.random() < 0.4
            edges.append((u, v, -size if is_negative else size))
        if any(weight < 0 for *_, weight in edges):
            yield Case(order, edges)


def exact_oracle(case, as_fraction=Fraction):
    oracle = nx.DiGraph()
    oracle.add_nodes_from(range(case.order))
    oracle.add_weighted_edges_from((u, v, as_fraction(weight)) for u, v, weight in case.oracle().edges(data="weight"))
    return oracle


def weights_along(oracle, path):
    return [oracle[u][v]["weight"] for u, v in itertools.pairwise(path)]
