"""A colouring is proper if no edge has one colour at both ends."""

from mpigraph.algorithms.common.verifying import outside, require
from mpigraph.arrays import Array, count
from mpigraph.graph.graph import Graph


def verify_colours(graph: Graph, colours: Array) -> None:
    team, lists = graph.team, graph.either_way()
    require(team, outside(colours, 0, team.max(lists.degrees().max(initial=0)) + 1), "a colour is not one of Δ + 1")
    known = lists.spread(colours)
    clashes = sum(count(known[arcs.sources] == known[arcs.targets]) for arcs in lists.batches())
    require(team, clashes, "an edge has one colour at both ends")
