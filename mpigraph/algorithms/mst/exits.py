"""Finding each cluster's *exit*: its lightest edge to another cluster, as far as this rank's points know it."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64, u64
from mpigraph.graph.spatial.core_distances import core_distances
from mpigraph.graph.spatial.nearest import insert, nearest
from mpigraph.graph.spatial.tree import Tree, least_in_cells
from mpigraph.graph.spatial.walking import (
    Walk,
    gap_to_point,
    may_want,
    new_walk,
    stand_at,
    stand_on_leaf,
    walk_outward,
    wants,
)
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.metrics import distance_of
from mpigraph.parallel.copies import concatenate_on_nodes, read_only
from mpigraph.parallel.partition import Blocks

NO_EXIT = INT64_MAX
_SPARE_LEADS = 6  # beyond a point's samples. With fewer, the searches that follow cost more than is saved.
_MOST_LEADS = 16
_FEW_SEARCHES = 3  # from one leaf cost less than asking for all of it first
_MIXED = 2**32 - 1  # stands for the cluster of a cell that has several, or none


class Exits(NamedTuple):
    """By cluster."""

    weights: Array
    ends: Array  # the first vertex × 2³² + the second, which is how ties are broken
    far_clusters: Array


def new_exits(count: int) -> Exits:
    return Exits(np.full(count, np.inf), np.full(count, NO_EXIT), np.empty(count, np.uint32))


class Leads(NamedTuple):
    """For each of this rank's points, a row of its lightest edges in their order."""

    start: int  # the first point's place
    places: Array
    weights: Array  # infinite where the row has ended
    cursors: Array  # the edges before a row's cursor lie within its cluster
    floors: Array  # an edge out of the cluster that is not in the row weighs at least this
    cores: Array  # of all places: no edge of a point is lighter. Without samples they are 0.
    cell_cores: Array  # the least in each cell


def leads_of(tree: Tree, own: Blocks, min_samples: int) -> Leads:
    """Collective."""
    width = min(min_samples - 1 + _SPARE_LEADS, _MOST_LEADS, own.total - 1)
    if min_samples - 1 <= width:
        places, weights = nearest(tree, own, width)
        own_cores = weights[:, min_samples - 2]
    else:  # no edge within so many samples is lighter than the core distance, so a row has only that, as its floor
        own_cores = core_distances(tree, own, min_samples - 1)
        places, weights = np.zeros((own.count, 1), np.uint32), own_cores.reshape(-1, 1).copy()
    cores = concatenate_on_nodes(own.team, own_cores.copy()) if min_samples > 1 else read_only(np.zeros(own.total))
    cursors = np.zeros(own.count, np.uint8)
    leads = Leads(
        own.start, places, weights, cursors, weights[:, -1].copy(), cores, least_in_cells(tree, cores, np.inf)
    )
    if min_samples > 1:
        _raise_to_cores(tree, leads)
    return leads


@kernel
def _raise_to_cores(tree: Tree, leads: Leads) -> None:
    """Reweight and sort each row. It then ends before its floor, where an edge that is not in it could come first."""
    for row in range(len(leads.places)):
        places, weights = leads.places[row], leads.weights[row]
        for column in range(len(places)):
            place = u64(places[column])
            weight = max(weights[column], leads.cores[leads.start + row], leads.cores[place])
            weights[column] = np.inf
            if weight < leads.floors[row]:
                insert(tree, places[: column + 1], weights[: column + 1], place, weight)


@inline
def _ends(vertex: int, other: int) -> int:
    return min(i64(vertex), i64(other)) << 32 | max(i64(vertex), i64(other))


@inline
def _is_better(exits: Exits, cluster: int, weight: float, ends: int) -> bool:
    return weight < exits.weights[cluster] or (weight == exits.weights[cluster] and ends < exits.ends[cluster])


@kernel
def follow_leads(tree: Tree, leads: Leads, clusters: Array, exits: Exits) -> None:
    """Each point offers the first edge in its row that leaves its cluster."""
    width = leads.places.shape[1]
    for row in range(len(leads.cursors)):
        place = u64(leads.start + row)
        cluster = clusters[place]
        cursor = u64(leads.cursors[row])
        while cursor < width and clusters[leads.places[row, cursor]] == cluster:
            cursor += u64(1)
        if cursor < width and leads.weights[row, cursor] == np.inf:
            cursor = u64(width)
        leads.cursors[row] = cursor
        if cursor < width:
            other, weight = leads.places[row, cursor], leads.weights[row, cursor]
            ends = _ends(tree.vertices[place], tree.vertices[other])
            if _is_better(exits, cluster, weight, ends):
                exits.weights[cluster], exits.ends[cluster], exits.far_clusters[cluster] = weight, ends, clusters[other]


def search_for_exits(tree: Tree, leads: Leads, clusters: Array, exits: Exits) -> None:
    """From the points whose rows are used up."""
    lowest, negated_highest = (least_in_cells(tree, values, _MIXED) for values in (clusters, ~clusters))
    sole_clusters = np.where(lowest == ~negated_highest, lowest, _MIXED)
    _search_from_all(tree, new_walk(tree), _Scene(leads, clusters, sole_clusters, exits), record(found=False))


class _Scene(NamedTuple):
    leads: Leads
    clusters: Array
    sole_clusters: Array  # of each cell, if all its points are in one
    exits: Exits


class _Seeker(NamedTuple):
    """Of an edge that beats its cluster's exit."""

    scene: _Scene
    vertex: int
    cluster: int
    core: float

    @inline
    def may_want(self, tree: Tree, cell: np.uint64) -> bool:
        return self.scene.sole_clusters[cell] != self.cluster

    @inline
    def wants(self, tree: Tree, cell: np.uint64, gap: float) -> bool:
        lightest = max(distance_of(tree.metric, gap), self.core, self.scene.leads.cell_cores[cell])
        return _is_better(self.scene.exits, self.cluster, lightest, _ends(self.vertex, tree.firsts[cell]))

    @inline
    def offer(self, tree: Tree, walk: Walk, place: np.uint64, distance: float) -> None:
        leads, clusters, _, exits = self.scene
        cluster = self.cluster
        if clusters[place] == cluster:
            return
        weight = max(distance, self.core, leads.cores[place])
        ends = _ends(self.vertex, tree.vertices[place])
        if _is_better(exits, cluster, weight, ends):
            exits.weights[cluster], exits.ends[cluster], exits.far_clusters[cluster] = weight, ends, clusters[place]

    @inline
    def bound(self) -> float:
        return self.scene.exits.weights[self.cluster]


class _Scout(NamedTuple):
    """Asks for all points of a leaf at once whether any other leaf could hold a better exit."""

    seeker: _Seeker
    walk: Walk
    tally: Any  # whether one is `found`

    @inline
    def may_want(self, tree: Tree, cell: np.uint64) -> bool:
        return not self.tally.found and may_want(self.seeker, tree, cell)

    @inline
    def wants(self, tree: Tree, cell: np.uint64, gap: float) -> bool:
        leaf = i64(cell) - len(tree.firsts) // 2
        if self.tally.found or not wants(self.seeker, tree, cell, gap):
            return False
        if leaf < 0:
            return True
        # A leaf that straddles two clusters has a huge box, so its points are looked at.
        for place in range(LANES * leaf, min(LANES * (leaf + 1), len(tree.vertices))):
            is_foreign = self.seeker.scene.clusters[u64(place)] != self.seeker.cluster
            self.tally.found |= is_foreign & (gap_to_point(tree, self.walk, place) <= self.walk.tally.reach)
        return False


@kernel
def _search_from_all(tree: Tree, walk: Walk, scene: _Scene, tally: Any) -> None:
    leads, clusters, _, exits = scene
    for first_row in range(0, len(leads.cursors), LANES):
        rows = range(first_row, min(first_row + LANES, len(leads.cursors)))
        due = 0
        for row in rows:
            due += _is_due(scene, row)
        is_hopeless = due > _FEW_SEARCHES and _is_hopeless(tree, walk, scene, (leads.start + first_row) // LANES, tally)
        for row in rows:
            if _is_due(scene, row):
                place = leads.start + row
                cluster = clusters[u64(place)]
                if not is_hopeless:
                    stand_at(tree, walk, place, exits.weights[cluster])
                    walk_outward(_Seeker(scene, i64(tree.vertices[place]), cluster, leads.cores[place]), tree, walk)
                leads.floors[row] = exits.weights[cluster]


@inline
def _is_due(scene: _Scene, row: int) -> bool:
    leads, clusters, _, exits = scene
    is_used_up = leads.cursors[u64(row)] == leads.places.shape[1]
    return is_used_up & (leads.floors[u64(row)] <= exits.weights[clusters[u64(leads.start + row)]])


@inline
def _is_hopeless(tree: Tree, walk: Walk, scene: _Scene, leaf: int, tally: Any) -> bool:
    """As most leaves are, within clusters that lie far apart."""
    cell = len(tree.firsts) // 2 + leaf
    cluster = scene.sole_clusters[cell]
    if cluster == _MIXED:
        return False
    tally.found = False
    stand_on_leaf(tree, walk, leaf, scene.exits.weights[cluster])
    walk_outward(
        _Scout(_Seeker(scene, tree.firsts[cell], cluster, scene.leads.cell_cores[cell]), walk, tally), tree, walk
    )
    return not tally.found
