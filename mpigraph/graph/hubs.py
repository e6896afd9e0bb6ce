"""Hubs: vertices with more arcs than a rank's share. An arc from a hub is stored by the owner of its head."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, distinct
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.build import balanced_blocks, build_adjacency
from mpigraph.graph.edges import Edges
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.sorting import sampled_places, splitters
from mpigraph.parallel.team import Team

LEAST_SHARE = 1 << 12  # of arcs; a smaller one is not worth balancing. Tests lower it.
_LEAST_RANKS = 3  # on two, no vertex can have more than twice a share


class Hubs(NamedTuple):
    """A rank's part of a graph that has some."""

    vertices: Array  # all of them, in order
    others: Adjacency  # the outgoing lists, in which those of the hubs are empty
    arcs: Edges  # from hubs to own vertices, in the order of the latter

    @property
    def blocks(self) -> Blocks:
        return self.others.blocks

    def all_arcs(self) -> Edges:
        return Edges.concatenated([self.others.edges(), self.arcs])

    def without_weights(self) -> "Hubs":
        return Hubs(self.vertices, self.others.without_weights(), Edges(self.arcs.sources, self.arcs.targets))


def stored_lists(team: Team, order: int, arcs: Edges, duplicates: str) -> Adjacency | Hubs:
    """As `build_adjacency`, in balanced blocks."""
    hubs = _find_hubs(team, arcs.sources)
    if len(hubs) == 0:
        return build_adjacency(balanced_blocks(team, order, arcs.sources), arcs, duplicates)
    is_from_hub = np.isin(arcs.sources, hubs)
    blocks = balanced_blocks(team, order, np.where(is_from_hub, arcs.targets, arcs.sources))
    to_hubs = build_adjacency(blocks, arcs.select(is_from_hub).reversed(), duplicates)
    return Hubs(hubs, build_adjacency(blocks, arcs.select(~is_from_hub), duplicates), to_hubs.edges().reversed())


def _find_hubs(team: Team, sources: Array) -> Array:
    """To judge by a sample. A vertex that fills more than a share of it is one of its splitters."""
    if team.size < _LEAST_RANKS or team.sum(len(sources)) < LEAST_SHARE * team.size:
        return sources[:0]
    sample = np.sort(sources[sampled_places(team, len(sources))])
    candidates = distinct(splitters(team, sample))
    mentions = team.allreduce(sample.searchsorted(candidates, "right") - sample.searchsorted(candidates), "sum")
    return candidates[mentions * team.size > team.sum(len(sample))]
