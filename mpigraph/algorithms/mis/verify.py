"""A set is independent and maximal if its members are exactly the vertices with no member as a neighbour."""

import numpy as np

from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def verify_set(graph: Graph, member: Array) -> None:
    lists = graph.either_way()
    is_member = lists.spread(member)
    beside_member = np.zeros(len(member), bool)
    for arcs in lists.batches():
        beside_member[arcs.sources[is_member[arcs.targets]] - lists.first] = True
    require(graph.team, member & beside_member, "two members are neighbours")
    require(graph.team, ~member & ~beside_member, "another vertex could join")
