"""Strongly connected components: one forward-backward search, then trimming and colouring, after Slota et al."""

import numpy as np

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.components.flooding import NOTHING, flood
from mpigraph.algorithms.components.local_strong import first_members, own_components
from mpigraph.algorithms.toposort.layers import peel
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.hashing import hashes
from mpigraph.parallel.partition import Blocks

# What is left goes to one rank once it has no more arcs than so many ranks' shares of the graph. A long chain of small
# cycles takes a round for each link in each iteration, and so ten times as long as that. Tests lower it.
GATHERED_SHARES = 2

_DONE = -1  # the group of the vertices whose components are known; being negative, it keeps no arcs


def forward_backward(graph: Graph) -> Array:
    """What a pivot reaches and is reached by is its component: usually the giant one.

    Of the rest, a vertex that no cycle leads to, or from, is a component by itself, and each rank finishes the
    components that lie wholly on it. Then each vertex takes the least random colour that reaches it, and each colour's
    own vertex collects its component by a backward search within the colour. One rank finishes a small remainder.

    Work O((n + m)/P) for each of an expected O(log n) iterations; a round each time a search changes ranks; O(ghosts)
    bytes a search; memory O((n + m)/P).
    """
    forward = graph.outgoing()
    if graph.team.size == 1:
        return first_members(forward)  # all components lie on this rank
    backward = graph.incoming()
    labels = graph.blocks.mine()  # each vertex is a component by itself, until it is found in a larger one
    group = np.zeros(graph.blocks.count, np.int64)  # no component spans two groups
    if graph.arc_count:
        in_giant = _in_component_of(graph, _pivot(forward, backward))
        group[in_giant] = _DONE
        labels[in_giant] = graph.team.min(labels.min(where=in_giant, initial=INT64_MAX))
    while _any_left(graph, group):
        forward = _within_groups(forward, group)
        backward = _within_groups(backward, group)
        group[(peel(forward) >= 0) | (peel(backward) >= 0)] = _DONE  # no cycle leads to, or from, what has a layer
        if not _any_left(graph, group):
            break
        own_labels, is_final = own_components(forward, backward)
        is_final &= group != _DONE
        labels[is_final] = own_labels[is_final]
        group[is_final] = _DONE
        forward = _within_groups(forward, group)
        if graph.team.sum(len(forward.neighbours)) <= GATHERED_SHARES * graph.arc_count / graph.team.size:
            labels[group != _DONE] = _components_on_one_rank(forward, group != _DONE)
            break
        is_leader = _regroup_by_colour(forward, group)
        rows, first_vertices = _components_of_leaders(backward, group, is_leader)
        labels[rows] = first_vertices
        group[rows] = _DONE
    return labels


def _any_left(graph: Graph, group: Array) -> bool:
    return graph.team.any((group != _DONE).any())


def _within_groups(lists: Adjacency, group: Array) -> Adjacency:
    """Only the arcs that may still lie within an unknown component."""
    return lists.within(lists.spread(group))


def _pivot(forward: Adjacency, backward: Adjacency) -> Array:
    """The first vertex with the greatest product of in- and out-degree, as an array of one."""
    score = forward.degrees() * backward.degrees().astype(float)
    # The least candidate wins, so scores are negated, and a rank without vertices offers a positive number.
    if len(score):
        candidate = (-score.max(), forward.blocks.start + int(score.argmax()))
    else:
        candidate = (1.0, 0)
    _, vertex = min(forward.team.collect(candidate))
    return np.array([vertex])


def _in_component_of(graph: Graph, pivot: Array) -> Array:
    """Marks the own vertices that the pivot reaches, and that reach it."""
    reverse = graph.reversed()
    return _is_reached(graph, pivot) & _is_reached(reverse, pivot)


def _is_reached(graph: Graph, sources: Array) -> Array:
    level, _ = search_lists(graph.outgoing(), sources, INT64_MAX, graph)
    return level != INT64_MAX


def _components_on_one_rank(lists: Adjacency, is_left: Array) -> Array:
    """The labels of the marked vertices, whose arcs rank 0 gathers and searches."""
    rest = lists.among(is_left)
    team, blocks = rest.team, rest.blocks
    on_root = Blocks.of_counts(team, blocks.total if team.is_root else 0)
    places = on_root.route_to(blocks).send(first_members(build_adjacency(on_root, rest.edges())))
    return blocks.fetch(lists.blocks.mine()[is_left], places)


def _regroup_by_colour(forward: Adjacency, group: Array) -> Array:
    """Split the groups, in place, by the least colour that reaches each vertex.

    Returns a mask of the leaders: the vertices that keep their own colour, and so reach all of their new group.
    """
    own_colour = hashes(0, forward.blocks.mine()).view(np.int64)
    colour = flood(forward, own_colour)
    is_left = group != _DONE
    group[is_left] = colour[is_left] & INT64_MAX  # one bit goes, so that no group is negative
    return is_left & (colour == own_colour)


def _components_of_leaders(backward: Adjacency, group: Array, is_leader: Array) -> tuple[Array, Array]:
    """The rows that reach their group's leader, and so share its component; and that component's first vertex."""
    blocks = backward.blocks
    leader = flood(_within_groups(backward, group), np.where(is_leader, blocks.mine(), NOTHING))
    rows = np.flatnonzero(leader != NOTHING)
    leaders = leader[rows]
    # Each leader's owner finds the first of the members, and tells them all.
    first_member = blocks.mine()
    blocks.combine(first_member, leaders, rows + blocks.start, np.minimum)
    return rows, blocks.fetch(first_member, leaders)
