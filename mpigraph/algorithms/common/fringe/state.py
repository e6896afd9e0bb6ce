"""What every kind of fringe knows of its vertices, and the order in which they come."""

from typing import Any, NamedTuple

from mpigraph.arrays import Array, u64
from mpigraph.kernels.distances import extend
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import like


class State(NamedTuple):
    """The best way in for each of this rank's vertices. They are numbered from 0, as *rows*."""

    keys: Array
    ties: Array  # what decides between equal keys
    parent: Array  # the tree vertex that gives each its key; of equals, the first
    tally: Any  # how many are `left` here, and how many have `joined` the tree on all ranks
    vertices: Array  # that of each row
    start: int  # the vertex of row 0, where the rows are a block
    sums_weights: bool  # a key is Dijkstra's sum of a distance and a weight, not Prim's weight alone


@inline
def is_own(state: State, vertex: int) -> bool:
    return state.start <= vertex < state.start + len(state.keys)


@inline
def key_by(state: State, distance: float, weight: float) -> float:
    """The key that an edge of this weight offers, from a tree vertex at this distance."""
    return extend(distance, weight) if state.sums_weights else like(state.keys, weight)


@inline
def improve(state: State, row: int, key: float, joined: int) -> bool:
    """Give a row this key, through the vertex that has just `joined`, if that is a better way in. True if it is."""
    if key < state.keys[row] or (key == state.keys[row] and joined < state.parent[row]):
        state.keys[row] = key
        state.parent[row] = joined
        state.ties[row] = 0 if state.sums_weights else min(joined, state.vertices[row])
        return True
    return False


@inline
def closer(state: State, row: int, rival: int) -> int:
    """The one that comes first by key, tie and vertex. Either may be -1, for none."""
    if row < 0 or rival < 0:
        return max(row, rival)
    key, rival_key = state.keys[u64(row)], state.keys[u64(rival)]
    if key != rival_key:
        return row if key < rival_key else rival
    return row if (state.ties[row], state.vertices[row]) < (state.ties[rival], state.vertices[rival]) else rival
