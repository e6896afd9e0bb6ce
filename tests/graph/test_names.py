"""Names of vertices are sorted across the ranks, wherever they were given."""

from itertools import pairwise

import numpy as np
import pytest
from judging import edges_of

import mpigraph as mg


@pytest.mark.parametrize("spell", [lambda i: i * 10**12 - 7, lambda i: f"v{i}"], ids=["integers", "text"])
def test_many_scattered_names_are_shared_evenly(spell, comm):
    pairs = [(spell(i), spell(i * 7 % 1000)) for i in range(1000)]
    sources, targets = zip(*pairs[comm.rank :: comm.size], strict=True)
    graph = mg.from_edges(sources, targets)
    assert edges_of(graph) == sorted(pairs)
    assert graph.names.blocks.count < 1000 / comm.size * 1.5


@pytest.mark.parametrize("names", [["b", "a", "ab"], [10**15, -(10**12), 3]])
def test_one_rank_may_give_all_names_and_its_array_is_left_alone(comm, wide, names):
    mine = names if comm.rank == comm.size - 1 else []
    given = np.array(mine)
    graph = mg.from_edges(given[:2], given[1:])
    assert edges_of(graph) == sorted(pairwise(names))
    assert given.tolist() == mine
