"""Borůvka's algorithm, with local contraction and edge filtering, after Sanders and Schimek."""

import numpy as np

from mpigraph.algorithms.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.mst.links import Links, best_offers
from mpigraph.algorithms.pointers import commonest, shortcut
from mpigraph.arrays import Array, infinity
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks

_LIGHT_ARCS = 2  # for each vertex, in the first pass
_FILTERING_DEGREE = 8  # below this mean degree, one pass takes all the edges


def boruvka(graph: Graph) -> Edges:
    """Every tree takes its lightest edge out, and joined trees are contracted; their number at least halves.

    Ranks first contract what they can on their own. On a dense enough graph only the lightest edges are taken at
    first, and of the others, only those that still join two trees. Work O((m/P) log n) at worst, and near O(m/P);
    O(log² n) rounds; O(n) bytes; memory O((n + m)/P) and n bits.
    """
    lists, blocks = graph.either_way(), graph.blocks
    threshold = _light_threshold(lists)
    links = Links.light(lists, threshold)
    forest, roots = links.contract_locally()
    parent = roots.copy()
    links.rename(lists.spread(roots))
    forest += _contract(blocks, links, parent)
    if threshold != infinity(lists.weights.dtype):
        shortcut(blocks, parent)
        links = Links.heavy(lists, lists.spread(parent), commonest(graph.team, parent))
        forest += _contract(blocks, links, parent)
    return Edges.concatenated(forest)


def boruvka_cost(shape: Shape, ranks: int) -> Cost:
    """Local contraction leaves a mesh's border, and of another graph the share of the edges that leave their rank."""
    own, ghosts = shape.order / ranks, shape.ghosts(ranks)
    links = own * _LIGHT_ARCS * 2 if shape.degree > _FILTERING_DEGREE else shape.arcs / ranks / 2
    iterations = log2(ghosts) / 2
    steps = 0.7 * shape.arcs / ranks + 14 * links + 10 * own + 50 * ghosts + 6 * EXCHANGE_STEPS * iterations
    return Cost(0, steps, 20 * links + 40 * own, 18 * iterations, 50 * ghosts, 40 * links + 60 * (own + ghosts))


def _contract(blocks: Blocks, links: Links, parent: Array) -> list[Edges]:
    """Join trees across ranks until no link is left. A tree is kept by the owner of the vertex that names it."""
    forest = []
    while blocks.team.any(len(links)):
        trees, others, edges = best_offers(blocks, *links.lightest_exits())
        rows = trees - trees.dtype.type(blocks.start)
        parent[rows] = others
        stays = (blocks.fetch(parent, others) == trees) & (trees < others)  # of two trees that chose each other
        parent[rows[stays]] = trees[stays]
        forest.append(edges.select(np.flatnonzero(~stays)))
        shortcut(blocks, parent, rows)
        links.rename(blocks.fetch(parent, links.trees))
    return forest


def _light_threshold(lists: Adjacency) -> float:
    team, order, weights = lists.team, lists.blocks.total, lists.weights
    arcs = team.sum(len(weights))
    if arcs <= _FILTERING_DEGREE * order:
        return infinity(weights.dtype)
    sample = np.sort(team.concatenate(weights[:: arcs // 4096 + 1].copy()))
    return sample[len(sample) * _LIGHT_ARCS * order // arcs]
