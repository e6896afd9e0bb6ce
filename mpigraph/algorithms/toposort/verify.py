"""An order is topological if every edge points forward; a layer is right if it is one above the highest before it."""

import numpy as np

from mpigraph.algorithms.common.verifying import count_not_rising, outside, require
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def verify_order(graph: Graph, order: Array, places: Array, layer: Array) -> None:
    """`order` is this rank's part of the order, and `places` says where in the whole its vertices stand."""
    team, blocks = graph.team, graph.blocks
    lists = graph.outgoing()
    require(team, outside(order, 0, blocks.total), "the order holds something that is no vertex")
    rows, places = blocks.deliver(order, places)
    require(team, np.bincount(rows, minlength=blocks.count) != 1, "a vertex is not in the order exactly once")
    places = places[np.argsort(rows)]  # of the own vertices, in vertex order
    require(team, len(graph.loops) + count_not_rising(lists, places), "an edge points backward")

    slot_layer = lists.spread(layer)
    demanded = np.zeros(lists.slots, np.int64)
    for arcs in lists.batches():
        np.maximum.at(demanded, arcs.targets, slot_layer[arcs.sources] + 1)
    slots, demands = lists.push(np.flatnonzero(demanded), demanded)
    np.maximum.at(demanded, slots, demands)
    require(team, demanded[lists.own] != layer, "a layer is not the length of the longest path")
