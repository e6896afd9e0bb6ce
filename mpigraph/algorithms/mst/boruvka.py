"""Borůvka's algorithm, with edge filtering after Sanders and Schimek."""

from dataclasses import replace

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape, log2
from mpigraph.algorithms.common.pointers import commonest
from mpigraph.algorithms.mst.joining import FEW_TREES, Phase, final_trees, is_worth_copying, join_trees
from mpigraph.algorithms.mst.links import EVERY_ARC, Links, lightest_arcs
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph

_LIGHT_ARCS = 2  # the first pass takes about so many arcs for each vertex
_FILTERING_DEGREE = 8  # below this mean degree, one pass takes all the edges
_SAMPLED_WEIGHTS = 4096  # about so many, from all ranks together, set the heaviest weight of the first pass
_ALL_PHASES = 1.4  # times the cost of the first, as each phase leaves about 0.3 of the trees


def boruvka(graph: Graph) -> Edges:
    """Every tree takes its lightest edge out, and joined trees are contracted; their number at least halves.

    On a dense enough graph only the lightest edges are taken at first, and of the others, only those that still join
    two trees. Work O((m/P) log n) at worst, and near O(m/P); O(log² n) rounds; O(n/P + ghosts) bytes a phase; memory
    O((n + m)/P) and n bits.
    """
    if graph.hubs is not None:  # no rank has a hub's whole list, so even the first phase goes by links
        lists = graph.any_way()
        phases = _contract(Links(lists, lists.vertex_of[lists.own], graph.vertex_count, giant=EVERY_ARC))
        return Edges.concatenated([phase.edges for phase in phases])
    lists = graph.either_way()
    light = _light_arcs(lists)
    # In the first phase each vertex is a tree, so the lists serve as they are, and no links need to be made.
    first = join_trees(graph.blocks, lightest_arcs(light))
    phases = [first]
    if first.tree_count:
        phases += _contract(Links(light, first.successors, first.tree_count))
    if light is not lists:
        tree_of, tree_count = final_trees(phases)
        phases += _contract(Links(lists, tree_of, tree_count, giant=commonest(graph.team, tree_of)))
    return Edges.concatenated([phase.edges for phase in phases])


def boruvka_cost(shape: Shape, ranks: int) -> Cost:
    """The cost of one pass over the edges, and a share more for a second. The factors are rough estimates."""
    if shape.directed and not shape.mesh:  # in a mesh, most roads run both ways already
        shape = replace(shape, arcs=2 * shape.arcs)
    own = shape.order / ranks
    ghosts = shape.busy_ghosts(ranks)
    cut = shape.cut(ranks)
    passes = 1.4 if shape.degree > _FILTERING_DEGREE else 1

    if is_worth_copying(shape.order, cut * own):
        first_phase_pointers: float = shape.order
        rounds_a_halving = 4.5
    else:
        first_phase_pointers = FEW_TREES + 12 * cut * own
        rounds_a_halving = 7
    foreign_pointers = _ALL_PHASES * (1 - 1 / ranks) * first_phase_pointers
    rounds = passes * log2(shape.order) * rounds_a_halving

    bytes_an_exit = 4 * shape.index_bytes + max(shape.weight_bytes, 4)
    exit_bytes = 0.7 * bytes_an_exit * ghosts
    tree_number_bytes = shape.index_bytes * (foreign_pointers + ghosts)
    steps_a_pass = 2 * shape.arcs / ranks + 28 * own + 8 * ghosts + foreign_pointers
    links = own * min(shape.degree, _FILTERING_DEGREE) / 4
    return Cost(
        steps=passes * steps_a_pass + rounds * EXCHANGE_STEPS / 4,
        filled=20 * links + 40 * own,
        rounds=rounds,
        bytes=passes * (tree_number_bytes + exit_bytes),
        memory=40 * links + 60 * (own + ghosts),
    )


def _contract(links: Links) -> list[Phase]:
    """Join trees until no link is left."""
    phases = []
    while links.blocks.team.any(len(links)):
        phase = join_trees(links.blocks, links.lightest_exits())
        links.rename(phase.successors, phase.tree_count)
        phases.append(phase)
    return phases


def _light_arcs(lists: Adjacency) -> Adjacency:
    """The arcs for the first pass; or `lists` itself, if one pass is to take them all."""
    team, weights = lists.team, lists.weights
    order = lists.blocks.total
    arcs = team.sum(len(weights))
    if arcs <= _FILTERING_DEGREE * order:
        return lists
    step = arcs // _SAMPLED_WEIGHTS + 1
    sample = np.sort(team.concatenate(weights[::step].copy(), small=True))
    light_in_sample = len(sample) * _LIGHT_ARCS * order // arcs
    threshold = sample[light_in_sample]
    if threshold == sample[-1]:  # so many weights are equal that next to nothing would be left out
        return lists
    return lists.up_to(threshold)
