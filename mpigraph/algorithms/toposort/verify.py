"""An order is topological if every edge points forward; a layer is right if it is one above the highest before it."""

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, rising
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def verify_order(graph: Graph, order: Array, numbers: Array, layer: Array) -> None:
    team, blocks, lists = graph.team, graph.blocks, graph.outgoing()
    require(team, outside(order, 0, blocks.total), "the order holds something that is no vertex")
    rows, numbers = blocks.deliver(order, numbers)
    require(team, np.bincount(rows, minlength=blocks.count) != 1, "a vertex is not in the order exactly once")
    require(team, len(graph.loops) + rising(lists, numbers[np.argsort(rows)]), "an edge points backward")
    known, needed = lists.spread(layer), np.zeros(lists.slots, np.int64)
    for arcs in lists.batches():
        np.maximum.at(needed, arcs.targets, known[arcs.sources] + 1)
    np.maximum.at(needed, *lists.push(np.flatnonzero(needed), needed))
    require(team, needed[lists.own] != layer, "a layer is not the length of the longest path")
