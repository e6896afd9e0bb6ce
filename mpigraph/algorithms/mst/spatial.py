"""Borůvka's algorithm on points, with a k-d tree. The trees that it grows are called *clusters* here."""

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.algorithms.mst.exits import NO_EXIT, Exits, follow_leads, leads_of, new_exits, search_for_exits
from mpigraph.arrays import Array, starts_of
from mpigraph.graph.edges import Edges
from mpigraph.graph.point_graph import PointGraph
from mpigraph.graph.spatial.tree import own_places
from mpigraph.kernels.grouping import picked
from mpigraph.kernels.unionfind import flatten, keep_forest
from mpigraph.parallel.team import Team


def boruvka_on_points(graph: PointGraph, min_samples: int) -> Edges:
    """Every cluster takes its lightest edge out, which most of its points know from a short list of their nearest.

    A point searches the k-d tree only if its list is used up, and a farther point could still be the cluster's best.
    Work O(n + (n/P) log n) in few dimensions; O(log n) rounds, of O(n) bytes in all. Memory O(n) a rank, and
    O(nd) a node.
    """
    team, order = graph.team, graph.vertex_count
    forest = [Edges(np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0, graph.weight_type))]
    if order < 2:
        return forest[0]
    tree = graph.index
    leads = leads_of(tree, own_places(team, order), min_samples)
    clusters = np.arange(order, dtype=np.uint32)  # of each place
    count = order
    progress = team.progress("boruvka", order - 1, "edges")
    while count > 1:
        exits = new_exits(count)
        follow_leads(tree, leads, clusters, exits)
        _keep_lightest(team, exits)
        search_for_exits(tree, leads, clusters, exits)
        _keep_lightest(team, exits)

        chosen = _own_choices(team, exits)
        sources, targets = (ends.astype(np.uint32) for ends in np.divmod(exits.ends[chosen], 2**32))
        forest.append(Edges(sources, targets, exits.weights[chosen].astype(graph.weight_type)))
        links = np.column_stack([chosen.astype(np.uint32), exits.far_clusters[chosen]])
        numbers, count = _joined(count, team.concatenate(links))
        picked(numbers, clusters, room=clusters)
        progress.reach(order - count)
    return Edges.concatenated(forest)


def _keep_lightest(team: Team, exits: Exits) -> None:
    """Give up each exit that another rank has a lighter one for, and take that weight as the bound."""
    if team.size > 1:
        lightest = team.allreduce(exits.weights.copy(), "min")
        exits.ends[exits.weights > lightest] = NO_EXIT
        exits.weights[:] = lightest


def _own_choices(team: Team, exits: Exits) -> Array:
    """The clusters whose exit this rank has found. Of two that have chosen one edge, the first stands for both."""
    first_ends = team.allreduce(exits.ends.copy(), "min")
    chosen = np.flatnonzero(exits.ends == first_ends)
    far = exits.far_clusters[chosen]
    return chosen[(chosen < far) | (first_ends[far] != first_ends[chosen])]


def _joined(count: int, links: Array) -> tuple[Array, int]:
    """Each cluster's new number, and how many there are then."""
    roots = np.arange(count, dtype=np.uint32)
    left = count - keep_forest(roots, links)
    flatten(roots)
    return picked(starts_of(roots == np.arange(count, dtype=np.uint32)).astype(np.uint32), roots), left


def boruvka_on_points_cost(shape: Shape, ranks: int) -> Cost:
    """The factors are fitted to uniform points. Each further dimension nearly doubles a search, until it meets all."""
    steps_a_point = min(200 * 1.7 ** min(shape.dimensions, 99), 0.2 * shape.dimensions * shape.order)
    return Cost(
        steps=steps_a_point * shape.order / ranks + 40 * shape.order,
        rounds=4 * log2(shape.order),
        bytes=42 * shape.order * (ranks > 1),
        memory=70 * shape.order + 150 * shape.order / ranks,
        node_memory=8 * shape.dimensions * shape.order,
    )
