"""Sorting arcs into adjacency lists, against NumPy's lexsort."""

import numpy as np
import pytest

from mpigraph.graph.build import sort_arcs
from mpigraph.graph.edges import Edges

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
