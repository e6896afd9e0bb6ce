"""Sets of slots that cost nothing for the slots outside them: a bitmap, and a list of its words that are in use.

Members come out word by word. So those of a large set come in runs, which suits the cache and the branch predictor.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, index_type, u64
from mpigraph.kernels.bits import bitmap
from mpigraph.kernels.jit import inline, record
from mpigraph.kernels.machine import lowest_one


class SlotSet(NamedTuple):
    words: Array
    used: Array  # the places of the words that are not 0, and room for one more
    tally: Any  # the `size` of that list
    taken: Array  # where members are listed as they are taken out


def slot_set(slots: int) -> SlotSet:
    words = bitmap(slots)
    return SlotSet(words, np.empty(len(words) + 1, np.int64), record(size=0), np.empty(slots, index_type(slots)))


@inline
def add(members: SlotSet, slot: int) -> None:
    members.tally.size = add_if(members, members.tally.size, slot, True)


@inline
def add_if(members: SlotSet, size: int, slot: int, is_wanted: bool) -> int:
    """For an inner loop, which keeps `tally.size` in a register. Returns the new size, and takes no branch."""
    place = u64(slot) >> u64(6)
    word = members.words[place]
    members.words[place] = word | u64(is_wanted) << (u64(slot) & u64(63))
    members.used[u64(size)] = place
    return size + ((word == 0) & is_wanted)


@inline
def take_out(members: SlotSet, start: int, stop: int, is_inside: bool) -> int:
    """Move the members in range(start, stop), or else those outside it, to `taken`. Returns how many they are."""
    count = kept = 0
    for place in members.used[: members.tally.size]:
        base = 64 * place
        in_range = _lowest_bits(stop - base) & ~_lowest_bits(start - base)
        leaving = members.words[place] & (in_range if is_inside else ~in_range)
        members.words[place] ^= leaving
        members.used[kept] = place
        kept += members.words[place] != 0
        while leaving:
            members.taken[u64(count)] = base + i64(lowest_one(leaving))
            count += 1
            leaving &= leaving - u64(1)  # clears the lowest set bit
    members.tally.size = kept
    return count


@inline
def _lowest_bits(count: int) -> np.uint64:
    """A word of so many ones, where the count may lie outside 0 to 64."""
    return ~u64(0) if count >= 64 else (u64(1) << u64(max(count, 0))) - u64(1)
