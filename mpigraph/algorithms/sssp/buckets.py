"""One rank's vertices that wait to be scanned, in two piles: the *near* ones of the current bucket, and the *far* rest.

Unlike the textbook's version, this has no array of buckets. Each is cut from the far pile when it is due, so its width
can change from one bucket to the next.

A vertex whose distance falls is simply added again. An entry holds the distance that its vertex had when it was added,
so the older one is known to be *outdated*, and is skipped.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import prefetch

_ENTRIES_AHEAD = 32  # whose distances are on their way from memory, while a pile is cleared of outdated ones
LONG_PILE = 1 << 14  # entries; a shorter one stays in the cache, and is soon passed over. Tests lower it.
_SAMPLED_ENTRIES = 8  # the least of so many is where the remote ones begin, so about one entry in nine stays


class Pile(NamedTuple):
    """A queue of entries, in no order of distance."""

    slots: Array
    distances: Array  # that they had when they were added
    tally: Any  # a record: the entries are those from `head` up to `tail`


class Buckets(NamedTuple):
    near: Pile
    far: Pile  # before its head lie the *remote* entries, which a cut passes over only once the horizon comes to them
    bounds: Any  # a record; see `new_buckets`
    long_pile: int
    crowded_at: int  # a pile whose tail is beyond this is cleared of outdated entries
    unreached: Any  # the distance of a vertex that has had no offer


def new_buckets(rows: int, most_added: int, index: np.dtype[Any], unreached: Any) -> Buckets:
    """For so many vertices, where up to `most_added` entries may be added between two calls of `clear_if_crowded`."""
    crowded_at = 2 * rows  # at most `rows` entries are current, so clearing drops at least half
    # Beyond that a pile may get the added ones, the near ones in `cut_bucket`, and one that is written but not kept.
    room = crowded_at + most_added + rows + 1

    def empty_pile() -> Pile:
        return Pile(np.empty(room, index), np.empty(room, unreached.dtype), record(head=0, tail=0))

    bounds = record(
        horizon=unreached,  # the greatest distance that is near
        far_least=unreached,  # no far entry is less
        remote_least=unreached,  # the same for the remote ones
        long_at=LONG_PILE,  # the length of the far pile at which more entries are made remote
    )
    return Buckets(empty_pile(), empty_pile(), bounds, LONG_PILE, crowded_at, unreached)


@inline
def length(pile: Pile) -> int:
    """The number of entries, outdated ones included."""
    return pile.tally.tail - pile.tally.head


@inline
def write_entry(pile: Pile, entry: int, slot: int, distance: float) -> None:
    """An entry counts only once the tail has moved past it.

    So a loop can write every candidate, and add a condition to the tail, as 0 or 1. A branch would be mispredicted.
    """
    pile.slots[u64(entry)] = slot
    pile.distances[u64(entry)] = distance


@inline
def cut_bucket(buckets: Buckets, distance: Array, horizon: float) -> None:
    """Sort all entries anew: those up to `horizon` into the near pile, and those beyond into the far one."""
    near, far = buckets.near, buckets.far
    clear_if_crowded(buckets, distance)
    if horizon >= buckets.bounds.remote_least:
        _recall_remote(buckets)

    # The horizon may move back as well as on, so what is left of the near pile first joins the far one.
    _drop_outdated(near, distance)
    for entry in range(near.tally.head, near.tally.tail):
        write_entry(far, far.tally.tail, near.slots[entry], near.distances[entry])
        far.tally.tail += 1

    # Each entry is written to both piles, and kept in one.
    near_tail, far_tail = 0, far.tally.head
    far_least = buckets.bounds.remote_least
    for entry in range(far.tally.head, far.tally.tail):
        slot, added_at = far.slots[entry], far.distances[entry]
        is_near = added_at <= horizon
        write_entry(near, near_tail, slot, added_at)
        near_tail += is_near
        write_entry(far, far_tail, slot, added_at)
        far_tail += not is_near
        distance_if_far = max(added_at, buckets.unreached if is_near else added_at)  # or else `unreached`
        far_least = min(far_least, distance_if_far)
    near.tally.head = 0
    near.tally.tail = near_tail
    far.tally.tail = far_tail

    _drop_outdated(near, distance)  # or else the scan would prefetch their lists
    buckets.bounds.horizon = horizon
    buckets.bounds.far_least = far_least
    if length(far) > buckets.bounds.long_at:
        _set_aside_remote(buckets)


@inline
def _set_aside_remote(buckets: Buckets) -> None:
    """Move most of a long far pile before its head. With hubs, passing over it all would take a third of the time."""
    far, bounds = buckets.far, buckets.bounds
    head = far.tally.head
    boundary = bounds.remote_least
    if head == 0:
        for entry in range(0, far.tally.tail, far.tally.tail // _SAMPLED_ENTRIES + 1):
            boundary = min(boundary, far.distances[entry])
    for entry in range(head, far.tally.tail):  # each is swapped with the head, which moves on only if it is remote
        slot, added_at = far.slots[entry], far.distances[entry]
        write_entry(far, entry, far.slots[u64(head)], far.distances[u64(head)])
        write_entry(far, head, slot, added_at)
        head += added_at >= boundary
    far.tally.head = head
    bounds.remote_least = boundary
    bounds.long_at = 2 * length(far) + buckets.long_pile


@inline
def _recall_remote(buckets: Buckets) -> None:
    buckets.far.tally.head = 0
    buckets.bounds.remote_least = buckets.unreached
    buckets.bounds.long_at = buckets.long_pile


@inline
def clear_if_crowded(buckets: Buckets, distance: Array) -> None:
    """Make sure that both piles have room for more entries."""
    if buckets.near.tally.tail > buckets.crowded_at:
        _drop_outdated(buckets.near, distance)
    if buckets.far.tally.tail > buckets.crowded_at:
        _recall_remote(buckets)
        _drop_outdated(buckets.far, distance)


@inline
def _drop_outdated(pile: Pile, distance: Array) -> None:
    """Move the current entries to the front. That leaves at most one for each vertex."""
    kept = 0
    for entry in range(pile.tally.head, pile.tally.tail):
        prefetch(distance, pile.slots[u64(min(entry + _ENTRIES_AHEAD, pile.tally.tail - 1))])
        slot, added_at = pile.slots[u64(entry)], pile.distances[u64(entry)]
        write_entry(pile, kept, slot, added_at)
        kept += distance[slot] == added_at
    pile.tally.head = 0
    pile.tally.tail = kept
