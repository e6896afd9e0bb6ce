"""A cycle is checked edge by edge; its absence, by a witness that is not trusted."""

import numpy as np

from mpigraph.algorithms.common.verifying import outside, require, rising
from mpigraph.algorithms.components.verify import verify_components
from mpigraph.arrays import Array, count
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name


def verify_cycle(graph: Graph, cycle: list[Name], *, directed: bool, odd: bool = False) -> None:
    team, blocks, positions = graph.team, graph.blocks, graph.names.find(cycle, "vertex")
    repeats = len(set(cycle)) < len(cycle) or (len(cycle) == 2 and not directed)
    require(team, repeats and team.is_root, "the cycle repeats a vertex or an edge")
    require(team, odd and len(cycle) % 2 == 0 and team.is_root, "the cycle is not odd")
    lists, here = graph.outgoing() if directed else graph.either_way(), blocks.holds(positions)
    following = np.full(blocks.count, -1)
    following[positions[here] - blocks.start] = np.roll(positions, -1)[here]
    found = count(following[graph.loops.sources - blocks.start] == graph.loops.sources)
    found += sum(count(following[a.sources - lists.first] == lists.vertex_of[a.targets]) for a in lists.batches())
    require(team, count(here) - found, "an edge of the cycle is not in the graph")


def verify_acyclic(graph: Graph, witness: Array) -> None:
    """Directed, by layers that every edge climbs; undirected, by components that leave no edge to spare."""
    require(graph.team, len(graph.loops), "a self loop is a cycle")
    if graph.directed:
        require(graph.team, rising(graph.outgoing(), witness), "an edge may close a cycle")
        return
    verify_components(graph, witness)
    spare = graph.edge_count - graph.team.sum(count(witness != graph.blocks.mine()))
    require(graph.team, spare * graph.team.is_root, "an edge closes a cycle")


def verify_sides(graph: Graph, side: Array) -> None:
    lists = graph.outgoing()
    require(graph.team, outside(side, 0, 2), "a side is neither 0 nor 1")
    known = lists.spread(side)
    inner = len(graph.loops) + sum(count(known[arcs.sources] == known[arcs.targets]) for arcs in lists.batches())
    require(graph.team, inner, "an edge stays on one side")
