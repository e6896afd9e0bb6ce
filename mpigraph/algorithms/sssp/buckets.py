"""One rank's vertices that wait to be scanned, in two piles: the *near* ones of the current bucket, and the *far* rest.

Each bucket is cut from the far pile when it is due, so its width can change from one bucket to the next. A vertex whose
distance falls is simply added again. Its older entry is known by its distance, and skipped.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import prefetch


class Pile(NamedTuple):
    slots: Array
    distances: Array  # that they had when they were added
    tally: Any  # the entries are those from `head` up to `tail`


class Buckets(NamedTuple):
    near: Pile
    far: Pile
    bounds: Any  # `horizon` is the greatest distance that counts as near; no far entry is less than `far_least`
    crowded: int  # a pile that reaches beyond this is cleared of old entries
    unreached: Any


def new_buckets(rows: int, most_added: int, index: np.dtype[Any], unreached: Any) -> Buckets:
    """For so many vertices, where up to `most_added` entries may be added between two calls of `make_room`."""

    def pile() -> Pile:
        room = 3 * rows + most_added + 1
        return Pile(np.empty(room, index), np.empty(room, unreached.dtype), record(head=0, tail=0))

    return Buckets(pile(), pile(), record(horizon=unreached, far_least=unreached), 2 * rows, unreached)


@inline
def length(pile: Pile) -> int:
    return pile.tally.tail - pile.tally.head


@inline
def make_room(buckets: Buckets, distance: Array) -> None:
    if buckets.near.tally.tail > buckets.crowded:
        _drop_outdated(buckets.near, distance)
    if buckets.far.tally.tail > buckets.crowded:
        _drop_outdated(buckets.far, distance)


@inline
def _drop_outdated(pile: Pile, distance: Array) -> None:
    """Leaves at most one entry for each vertex."""
    kept = 0
    for entry in range(pile.tally.head, pile.tally.tail):
        prefetch(distance, pile.slots[u64(min(entry + 32, pile.tally.tail - 1))])
        slot, then = pile.slots[u64(entry)], pile.distances[u64(entry)]
        put(pile, kept, slot, then)
        kept += distance[slot] == then
    pile.tally.head = 0
    pile.tally.tail = kept


@inline
def put(pile: Pile, entry: int, slot: int, distance: float) -> None:
    """Write an entry, which counts only once the tail has moved past it. So no branch is needed to add one or not."""
    pile.slots[u64(entry)] = slot
    pile.distances[u64(entry)] = distance


@inline
def cut_bucket(buckets: Buckets, distance: Array, horizon: float) -> None:
    """Sort all entries anew, into those up to `horizon` and those beyond."""
    near, far = buckets.near, buckets.far
    make_room(buckets, distance)
    _drop_outdated(near, distance)
    for entry in range(near.tally.head, near.tally.tail):
        put(far, far.tally.tail, near.slots[entry], near.distances[entry])
        far.tally.tail += 1
    nears = fars = 0
    far_least = buckets.unreached
    for entry in range(far.tally.tail):
        slot, then = far.slots[entry], far.distances[entry]
        is_near = then <= horizon
        put(near, nears, slot, then)
        nears += is_near
        put(far, fars, slot, then)
        fars += not is_near
        far_least = min(far_least, max(then, buckets.unreached if is_near else then))
    near.tally.head = 0
    near.tally.tail = nears
    far.tally.tail = fars
    _drop_outdated(near, distance)  # or else the scan would prefetch their lists
    buckets.bounds.horizon = horizon
    buckets.bounds.far_least = far_least
