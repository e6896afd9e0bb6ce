"""The levels of Leiden's method: the graph itself, and then graphs whose vertices are groups of those below.

Weights are whole units, so that their sums do not depend on the ranks. All functions are collective.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.communities.merging import between_groups
from mpigraph.algorithms.communities.modularity import in_units, loop_strengths
from mpigraph.arrays import INT64_MAX, Array, count, index_type, infinity, starts_of
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.grouping import picked
from mpigraph.parallel.partition import Blocks

MOST_COPYING_RANKS = 4  # up to so many, a few words for every vertex are no more than a rank's share. Tests lower it.


class Level(NamedTuple):
    lists: Adjacency  # undirected and without self loops, but `strengths` count those
    strengths: Array  # of this rank's vertices
    penalty: float  # the resolution over the sum of all strengths

    @property
    def blocks(self) -> Blocks:
        return self.lists.blocks


def first_level(graph: Graph, unit: float, resolution: float) -> Level:
    """Two opposite edges count as one of their joint weight."""
    lists = graph.outgoing()
    if _adds_up_narrowly(graph):
        unit = 1
        lists = lists.with_weights(lists.weights)
    else:
        lists = lists.with_weights(in_units(lists.weights, unit))
    if graph.directed:
        arcs = lists.edges()
        arcs.mirror()
        lists = build_adjacency(graph.blocks, arcs, "count")
    strengths = lists.sums()
    strengths[graph.loops.sources.astype(np.int64) - graph.blocks.start] += loop_strengths(graph, unit)
    return Level(_ready(lists), strengths, resolution / graph.team.sum(strengths.sum()))


def _adds_up_narrowly(graph: Graph) -> bool:
    """Small whole weights are their own units, and take half the memory."""
    weights = graph.outgoing().weights
    return weights.dtype == np.int32 and graph.team.sum(weights.sum(dtype=np.int64)) < infinity(np.int32)


def _ready(lists: Adjacency) -> Adjacency:
    """On a few ranks every vertex gets a slot, which lets each rank follow all moves."""
    if lists.team.size > MOST_COPYING_RANKS or lists.halo.is_complete:
        return lists
    all_slots = np.arange(lists.blocks.total, dtype=lists.vertex_of.dtype)
    renumbered = Lists(lists.offsets, picked(lists.vertex_of, lists.neighbours), lists.blocks.start)
    return Adjacency(lists.blocks, renumbered, lists.stored_weights, all_slots)


def aggregated(level: Level, groups: Array) -> tuple[Level, Array]:
    """The next level, and the vertex there of each own one here. A group's label must be one of its members."""
    is_label = groups == level.blocks.mine()
    numbers = Blocks.of_counts(level.lists.team, count(is_label))
    number_of = (starts_of(is_label)[:-1] + numbers.start).astype(index_type(numbers.total))
    above = level.blocks.fetch(number_of, groups)

    between = between_groups(level.lists, above, numbers.total)
    return Level(_ready(between), between.blocks.sums(above, level.strengths), level.penalty), above


def least_by_label(blocks: Blocks, labels: Array, values: Array) -> Array:
    """For each item, the least value of all ranks' items with its label. Labels are positions in these blocks."""
    least = np.full(blocks.count, INT64_MAX)
    blocks.combine(least, labels, values, np.minimum)
    return blocks.fetch(least, labels)


def copied(level: Level, is_kept: Array) -> Level:
    """The marked vertices' lists, whole on each rank."""
    team = level.lists.team
    lists = level.lists.among(is_kept, weighted=True)
    strengths = team.concatenate(level.strengths[is_kept])
    heads = team.concatenate(picked(lists.vertex_of, lists.neighbours))
    whole = Lists(starts_of(team.concatenate(lists.degrees())), heads, 0)
    slots = np.arange(len(strengths), dtype=heads.dtype)
    blocks = Blocks.even(team.alone, len(strengths))
    return Level(Adjacency(blocks, whole, team.concatenate(lists.weights), slots), strengths, level.penalty)
