"""Borůvka's algorithm, with edge filtering after Sanders and Schimek."""

import numpy as np

from mpigraph.algorithms.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.mst.joining import Round, final_trees, join_trees
from mpigraph.algorithms.mst.links import Links, lightest_arcs
from mpigraph.algorithms.pointers import commonest
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph

_LIGHT_ARCS = 2  # for each vertex, in the first pass
_FILTERING_DEGREE = 8  # below this mean degree, one pass takes all the edges


def boruvka(graph: Graph) -> Edges:
    """Every tree takes its lightest edge out, and joined trees are contracted; their number at least halves.

    On a dense enough graph only the lightest edges are taken at first, and of the others, only those that still join
    two trees. Work O((m/P) log n) at worst, and near O(m/P); O(log² n) rounds; O(n/P + ghosts) bytes a round; memory
    O((n + m)/P) and n bits.
    """
    lists = graph.either_way()
    light = _light_arcs(lists)
    first = join_trees(graph.blocks, lightest_arcs(light))
    rounds = [first]
    if first.tree_count:
        rounds += _contract(Links(light, first.successors, first.tree_count))
    if light is not lists:
        tree_of, tree_count = final_trees(rounds)
        rounds += _contract(Links(lists, tree_of, tree_count, giant=commonest(graph.team, tree_of)))
    return Edges.concatenated([past.edges for past in rounds])


def boruvka_cost(shape: Shape, ranks: int) -> Cost:
    """Local contraction leaves a mesh's border, and of another graph the share of the edges that leave their rank."""
    own, ghosts = shape.order / ranks, shape.ghosts(ranks)
    links = own * _LIGHT_ARCS * 2 if shape.degree > _FILTERING_DEGREE else shape.arcs / ranks / 2
    iterations = log2(ghosts) / 2
    steps = 0.7 * shape.arcs / ranks + 14 * links + 10 * own + 50 * ghosts + 6 * EXCHANGE_STEPS * iterations
    return Cost(0, steps, 20 * links + 40 * own, 18 * iterations, 50 * ghosts, 40 * links + 60 * (own + ghosts))


def _contract(links: Links) -> list[Round]:
    """Join trees until no link is left."""
    rounds = []
    while links.blocks.team.any(len(links)):
        rounds.append(join_trees(links.blocks, links.lightest_exits()))
        links.rename(rounds[-1].successors, rounds[-1].tree_count)
    return rounds


def _light_arcs(lists: Adjacency) -> Adjacency:
    team, order, weights = lists.team, lists.blocks.total, lists.weights
    arcs = team.sum(len(weights))
    if arcs <= _FILTERING_DEGREE * order:
        return lists
    sample = np.sort(team.concatenate(weights[:: arcs // 4096 + 1].copy()))
    threshold = sample[len(sample) * _LIGHT_ARCS * order // arcs]
    return lists if threshold == sample[-1] else lists.up_to(threshold)
