"""Sets of slots that cost nothing for the slots outside them: a bitmap, and a list of its words that are in use.

Members come out word by word. So those of a large set come in runs, which suits the cache and the branch predictor.
"""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, index_type, u64
from mpigraph.kernels.jit import inline, record, slicing
from mpigraph.kernels.machine import count_ones, lowest_one
from mpigraph.kernels.sorting import sort_pairs

_TALLY = record(size=0).dtype
_AT_A_TIME = 4  # members of a word that are listed without a branch


class SlotSet(NamedTuple):
    words: Array
    used: Array  # the places of the words that are not 0, and room for one more
    tally: Any  # the `size` of that list
    taken: Array  # where members are listed as they are taken out


def slot_set(slots: int) -> SlotSet:
    return one_of(slot_sets(1, slots), 0)


def slot_sets(count: int, slots: int) -> SlotSet:
    """Several sets in one, for `one_of`. They share their `taken`, and take memory only as they are used."""
    words = np.zeros((count, slots // 64 + 1), np.uint64)
    used = np.empty((count, slots // 64 + 2), np.int64)
    return SlotSet(words, used, np.zeros(count, _TALLY), np.empty(slots + _AT_A_TIME, index_type(slots)))


@slicing
def one_of(sets: SlotSet, number: int) -> SlotSet:
    return SlotSet(sets.words[number], sets.used[number], sets.tally[number], sets.taken)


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
def take_all(members: SlotSet) -> int:
    return take_out(members, 0, 0, False)


@inline
def take_in_order(members: SlotSet) -> int:
    used = members.used[: members.tally.size]
    sort_pairs(used, used)
    return take_all(members)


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
        count = _list_bits(leaving, base, members.taken, count)
    members.tally.size = kept
    return count


@inline
def _list_bits(word: np.uint64, base: int, listed: Array, start: int) -> int:
    """Returns where the list ends. A loop for each bit would often mispredict its end, so some more are written."""
    stop = start + i64(count_ones(word))
    while True:
        for place in range(_AT_A_TIME):
            listed[u64(start + place)] = base + i64(lowest_one(word))
            word &= word - u64(1)  # clears the lowest set bit
        start += _AT_A_TIME
        if start >= stop:
            return stop


@inline
def _lowest_bits(count: int) -> np.uint64:
    """A word of so many ones, where the count may lie outside 0 to 64."""
    bits = u64(max(min(count, 64), 0))
    half = bits >> u64(1)  # a single shift by 64 would be undefined
    return (u64(1) << half << (bits - half)) - u64(1)
