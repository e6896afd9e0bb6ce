"""Sparse graphs of points: each joined to its nearest, or to all within a radius. Both functions are collective."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.graph.edges import Edges
from mpigraph.graph.spatial.nearest import Neighbours, nearest
from mpigraph.graph.spatial.tree import Tree, own_places
from mpigraph.graph.spatial.walking import Walk, new_walk, stand_at, walk_outward
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.parallel.copies import concatenate_on_nodes
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.team import Team

_BYTES_AN_EDGE = 80  # for its two arcs, at the peak of building the lists
_SAMPLED_POINTS = 256  # give the size of a graph that is far too large, before counting it takes long


class _Found(NamedTuple):
    """Room for edges."""

    sources: Array
    targets: Array
    weights: Array


def _room(count: int) -> _Found:
    return _Found(np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count))


def to_nearest(team: Team, tree: Tree, count: int) -> Edges:
    """Each edge is listed once, also where both its ends have chosen it."""
    order = len(tree.vertices)
    count = min(count, order - 1)
    if count < 1:
        return Edges(*_room(0))
    what = f"the graph of {count:,} neighbours for each of {order:,} points"
    require_memory(team, 0.6 * _BYTES_AN_EDGE * count * order, what, "ask for fewer")  # most choices are mutual
    own = own_places(team, order)
    neighbours = nearest(tree, own, count)
    lasts = Neighbours(*(concatenate_on_nodes(team, column[:, -1].copy()) for column in neighbours))
    found = _room(own.count * count + 1)
    size = _list_once(tree, own.start, neighbours, lasts, found)
    return Edges(*found).select(slice(size))


@kernel
def _list_once(tree: Tree, start: int, neighbours: Neighbours, lasts: Neighbours, found: _Found) -> int:
    """Of two that choose each other, the earlier place lists the edge. `lasts` has every point's farthest choice."""
    size = 0
    for row in range(len(neighbours.places)):
        vertex = tree.vertices[start + row]
        for column, other in enumerate(neighbours.places[row]):
            distance = neighbours.distances[row, column]
            wins_tie = (distance == lasts.distances[other]) & (vertex <= tree.vertices[lasts.places[other]])
            is_mutual = (distance < lasts.distances[other]) | wins_tie
            found.sources[u64(size)] = vertex
            found.targets[u64(size)] = tree.vertices[other]
            found.weights[u64(size)] = distance
            size += (start + row < other) | (not is_mutual)
    return size


def within_radius(team: Team, tree: Tree, radius: float) -> Edges:
    """The edges are counted before they are stored."""
    order = len(tree.vertices)
    own = own_places(team, order)
    places = own.mine()

    def walk_from(places: Array, found: _Found) -> int:
        seeker = _Within(radius, found, record(size=0))
        _walk_from_all(seeker, tree, new_walk(tree), places)
        return int(seeker.tally["size"])

    def require_room(edges: int, about: str) -> None:
        what = f"with {about}{edges:,} edges, the graph of this radius"
        require_memory(team, _BYTES_AN_EDGE * edges, what, "give a smaller radius, or --neighbours")

    step = order // _SAMPLED_POINTS + 1
    require_room(step * team.sum(walk_from(places[places % step == 0], _room(0))) // 2, "at least about ")
    own_count = walk_from(places, _room(0))
    require_room(team.size * team.max(own_count), "")
    found = _room(own_count)
    walk_from(places, found)
    return Edges(*found)


class _Within(NamedTuple):
    """The earlier place lists an edge, where there is room for it."""

    radius: float
    found: _Found
    tally: Any

    @inline
    def offer(self, tree: Tree, walk: Walk, place: np.uint64, distance: float) -> None:
        if distance <= self.radius and place > u64(walk.tally.place):
            size = u64(self.tally.size)
            if size < u64(len(self.found.weights)):
                self.found.sources[size] = tree.vertices[walk.tally.place]
                self.found.targets[size] = tree.vertices[place]
                self.found.weights[size] = distance
            self.tally.size += 1


@kernel
def _walk_from_all(seeker: _Within, tree: Tree, walk: Walk, places: Array) -> None:
    for place in places:
        stand_at(tree, walk, place, seeker.radius)
        walk_outward(seeker, tree, walk)
