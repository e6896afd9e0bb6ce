"""Borůvka's algorithm, with edge filtering after Sanders and Schimek."""

from dataclasses import replace

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.common.pointers import commonest
from mpigraph.algorithms.mst.joining import FEW_TREES, Phase, final_trees, is_worth_copying, join_trees
from mpigraph.algorithms.mst.links import Links, lightest_arcs
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph

_LIGHT_ARCS = 2  # for each vertex, in the first pass
_FILTERING_DEGREE = 8  # below this mean degree, one pass takes all the edges


def boruvka(graph: Graph) -> Edges:
    """Every tree takes its lightest edge out, and joined trees are contracted; their number at least halves.

    On a dense enough graph only the lightest edges are taken at first, and of the others, only those that still join
    two trees. Work O((m/P) log n) at worst, and near O(m/P); O(log² n) rounds; O(n/P + ghosts) bytes a phase; memory
    O((n + m)/P) and n bits.
    """
    lists = graph.either_way()
    light = _light_arcs(lists)
    first = join_trees(graph.blocks, lightest_arcs(light))
    phases = [first]
    if first.tree_count:
        phases += _contract(Links(light, first.successors, first.tree_count))
    if light is not lists:
        tree_of, tree_count = final_trees(phases)
        phases += _contract(Links(lists, tree_of, tree_count, giant=commonest(graph.team, tree_of)))
    return Edges.concatenated([past.edges for past in phases])


def boruvka_cost(shape: Shape, ranks: int) -> Cost:
    """Each phase leaves about 0.3 of the trees, so all phases together cost 1.4 times the first."""
    if shape.directed and not shape.mesh:  # in a mesh, most roads run both ways already
        shape = replace(shape, arcs=2 * shape.arcs)
    own, ghosts, cut = shape.order / ranks, shape.busy_ghosts(ranks), shape.cut(ranks)
    passes = 1.4 if shape.degree > _FILTERING_DEGREE else 1
    is_copied = is_worth_copying(shape.order, cut * own)
    pointers = 1.4 * (1 - 1 / ranks) * (shape.order if is_copied else FEW_TREES + 12 * cut * own)
    exits = 0.7 * (4 * shape.index_bytes + max(shape.weight_bytes, 4)) * ghosts
    received = passes * (shape.index_bytes * (pointers + ghosts) + exits)
    rounds = passes * log2(shape.order) * (4.5 if is_copied else 7)
    links = own * min(shape.degree, _FILTERING_DEGREE) / 4
    steps = passes * (2 * shape.arcs / ranks + 28 * own + 8 * ghosts + pointers) + rounds * EXCHANGE_STEPS / 4
    return Cost(0, steps, 20 * links + 40 * own, rounds, received, 40 * links + 60 * (own + ghosts))


def _contract(links: Links) -> list[Phase]:
    """Join trees until no link is left."""
    phases = []
    while links.blocks.team.any(len(links)):
        phases.append(join_trees(links.blocks, links.lightest_exits()))
        links.rename(phases[-1].successors, phases[-1].tree_count)
    return phases


def _light_arcs(lists: Adjacency) -> Adjacency:
    team, order, weights = lists.team, lists.blocks.total, lists.weights
    arcs = team.sum(len(weights))
    if arcs <= _FILTERING_DEGREE * order:
        return lists
    sample = np.sort(team.concatenate(weights[:: arcs // 4096 + 1].copy()))
    threshold = sample[len(sample) * _LIGHT_ARCS * order // arcs]
    return lists if threshold == sample[-1] else lists.up_to(threshold)
