"""A cycle is checked edge by edge; its absence, by a witness that is not trusted."""

import numpy as np

from mpigraph.algorithms.common.verifying import count_arcs, count_not_rising, outside, require, require_once
from mpigraph.algorithms.components.verify import verify_components
from mpigraph.arrays import Array, count
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name


def verify_cycle(graph: Graph, cycle: list[Name], *, directed: bool, odd: bool = False) -> None:
    team, blocks = graph.team, graph.blocks
    positions = graph.names.find(cycle, "vertex")
    repeats_vertex = len(set(cycle)) < len(cycle)
    repeats_edge = len(cycle) == 2 and not directed
    require_once(team, repeats_vertex or repeats_edge, "the cycle repeats a vertex or an edge")
    require_once(team, odd and len(cycle) % 2 == 0, "the cycle is not odd")

    # Each own vertex on the cycle needs one edge to its successor there.
    lists = graph.outgoing() if directed else graph.either_way()
    is_own = blocks.holds(positions)
    successor = np.full(blocks.count, -1)
    successor[positions[is_own] - blocks.start] = np.roll(positions, -1)[is_own]
    looped = graph.loops.sources
    found = count(successor[looped - blocks.start] == looped)
    for arcs in lists.batches():
        found += count(successor[arcs.sources - lists.first] == lists.vertex_of[arcs.targets])
    require(team, count(is_own) - found, "an edge of the cycle is not in the graph")


def verify_acyclic(graph: Graph, witness: Array) -> None:
    """Directed, by layers that every edge climbs; undirected, by components that leave no edge to spare."""
    team = graph.team
    require(team, len(graph.loops), "a self loop is a cycle")
    if graph.directed:
        require(team, count_not_rising(graph.outgoing(), witness), "an edge may close a cycle")
        return
    verify_components(graph, witness)
    # A forest has an edge for each vertex that is not the first of its component.
    forest_edges = team.sum(count(witness != graph.blocks.mine()))
    require_once(team, graph.edge_count - forest_edges, "an edge closes a cycle")


def verify_sides(graph: Graph, side: Array) -> None:
    lists = graph.outgoing()
    require(graph.team, outside(side, 0, 2), "a side is neither 0 nor 1")
    within_a_side = len(graph.loops) + count_arcs(lists, side, np.equal)
    require(graph.team, within_a_side, "an edge stays on one side")
