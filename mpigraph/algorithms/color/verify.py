"""A colouring is proper if no edge has one colour at both ends."""

import numpy as np

from mpigraph.algorithms.common.verifying import count_arcs, outside, require
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph


def verify_colours(graph: Graph, colours: Array) -> None:
    team = graph.team
    lists = graph.either_way()
    max_degree = team.max(lists.degrees().max(initial=0))
    require(team, outside(colours, 0, max_degree + 1), "a colour is not one of Δ + 1")
    require(team, count_arcs(lists, colours, np.equal), "an edge has one colour at both ends")
