"""Sorting arcs into adjacency lists, against NumPy's lexsort."""

import numpy as np
import pytest

from mpigraph.graph.build import send_to_owners, sort_arcs
from mpigraph.graph.edges import Edges
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

FIRST_ROW = 9


@pytest.mark.parametrize(("rows", "columns"), [(0, 0), (1, 1), (3, 2**12), (4096, 2**12 + 1), (70_000, 2**30)])
@pytest.mark.parametrize("weighted", [False, True])
def test_arcs_are_sorted_by_source_and_target(rows, columns, weighted):
    rng = np.random.default_rng(5)
    count = 100_000 if rows else 0
    sources = (rows * rng.random(count) ** 4).astype(np.uint32)  # with a few long lists
    targets = (columns * rng.random(count)).astype(np.uint32)
    weights = rng.random(count) if weighted else None
    arcs = Edges(sources + FIRST_ROW, targets, weights)
    offsets, neighbours, sorted_weights = sort_arcs(arcs, FIRST_ROW, rows, columns)
    order = np.lexsort((targets, sources))
    assert (offsets == np.searchsorted(sources[order], np.arange(rows + 1))).all()
    assert (neighbours == targets[order]).all()
    if weighted:
        assert (sorted_weights == weights[order]).all()
    else:
        assert sorted_weights is None


@pytest.mark.core
@pytest.mark.parametrize("order", [1, 5, 100_003])
@pytest.mark.parametrize("weight_type", [None, np.int32, np.float64])
def test_arcs_reach_the_owners_of_their_sources(order, weight_type):
    team = Team.of()
    rng = np.random.default_rng(order)
    blocks = Blocks(team, np.sort(np.r_[0, rng.integers(order + 1, size=team.size - 1), order]))  # some may be empty
    sources = rng.integers(order, size=50_000, dtype=np.uint32)
    numbers = np.arange(len(sources), dtype=np.uint32)
    holders = rng.integers(max(team.size - 1, 1), size=len(sources))  # the last rank has nothing to send
    everyones = Edges(sources, numbers, None if weight_type is None else numbers.astype(weight_type))
    arcs = everyones.select(holders == team.rank)
    send_to_owners(blocks, arcs)
    assert sorted(arcs.targets) == numbers[blocks.holds(sources)].tolist()
    assert (arcs.sources == sources[arcs.targets]).all()
    assert arcs.weights is None if weight_type is None else (arcs.weights == arcs.targets).all()
