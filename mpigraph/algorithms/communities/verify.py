"""Label propagation has no property but its steps, so they are taken again, by sorting."""

import numpy as np

from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array, first_of_runs
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph


def verify_propagation(graph: Graph, labels: Array, iterations: int) -> None:
    expected = graph.blocks.mine()
    for _ in range(iterations):
        following = _after_a_step(graph.either_way_counted(), expected)
        if not graph.team.any((following != expected).any()):
            break
        expected = following
    require(graph.team, labels != expected, f"a label is not the one that {iterations:,} steps give")


def _after_a_step(lists: Adjacency, own_labels: Array) -> Array:
    labels = lists.spread(own_labels)
    following = labels.copy()
    for arcs in lists.batches():
        order = np.lexsort((labels[arcs.targets], arcs.sources))
        voters, choices = arcs.sources[order], labels[arcs.targets[order]]
        starts = np.flatnonzero(first_of_runs(voters) | first_of_runs(choices))
        votes = np.add.reduceat(np.asarray(arcs.weights)[order], starts, dtype=np.int64)
        ranked = starts[np.lexsort((-votes, voters[starts]))]  # which keeps equally common labels in order
        winners = ranked[first_of_runs(voters[ranked])]
        following[voters[winners]] = choices[winners]
    return following[lists.own]
