"""Numbering distinct strings as they come, in a hash table with linear probing.

A large table costs three cache misses a string: its slot, the offset of the string found there, and that string's
bytes. So strings go in batches, and each of the three is prefetched for a whole batch before any of it is used.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.errors import InputError
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import high_product, prefetch
from mpigraph.kernels.strings import Strings, common_prefix, span
from mpigraph.kernels.words import copy_bytes, word_at

_BATCH = 128  # its prefetched lines fit in the first-level cache
_STEP = 1 << 16  # strings for which room is made at once, as if all were new
_MOST_STRINGS = 2**31  # a slot has 32 bits of hash to choose a place with, and half of the places stay empty
_GOLDEN = u64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio: its multiples spread evenly
_HALF = u64(32)
_LOW_HALF = u64(2**32 - 1)


class _Table(NamedTuple):
    slots: Array  # 0 if empty; or a string's tag (half of its hash) in the high half, and its code + 1 in the low one
    strings: Strings  # by code, with room for more


class _Fields(NamedTuple):
    """The strings to look up: field i is text[starts[i]:ends[i]]."""

    text: Array
    starts: Array
    ends: Array


class StringPool:
    """Distinct strings, each with a code: its place in the order in which they first came."""

    def __init__(self) -> None:
        self._clear()

    def _clear(self) -> None:
        self.size = 0
        self._slots = np.zeros(2, np.uint64)
        self._offsets = np.zeros(1, np.int64)
        self._data = np.empty(0, np.uint8)

    @property
    def strings(self) -> Strings:
        return Strings(self._offsets[: self.size + 1], self._data[: self._offsets[self.size]])

    def add(self, text: Array, starts: Array, ends: Array) -> Array:
        """The code of each text[start:end]."""
        codes = np.empty(len(starts), np.uint32)
        tags = np.empty(_BATCH, np.uint64)
        candidates = np.empty(_BATCH, np.int64)
        for first in range(0, len(codes), _STEP):
            step = slice(first, first + _STEP)
            fields = _Fields(text, starts[step].astype(np.int64), ends[step].astype(np.int64))
            self._reserve(len(fields.starts), int((fields.ends - fields.starts).sum()))
            table = _Table(self._slots, Strings(self._offsets, self._data))
            self.size = _intern(table, self.size, fields, tags, candidates, codes[step])
        return codes

    def add_strings(self, strings: Strings) -> Array:
        return self.add(strings.data, strings.offsets[:-1], strings.offsets[1:])

    def drain(self) -> Strings:
        """Hand over the strings, and free the table."""
        strings = self.strings
        self._clear()
        return strings

    def _reserve(self, count: int, length: int) -> None:
        """Make room for `count` more strings, of `length` bytes in all."""
        total = self.size + count
        used_bytes = int(self._offsets[self.size])
        if total > _MOST_STRINGS:
            raise InputError(f"one rank holds more than {_MOST_STRINGS:,} distinct names. Run on more ranks")
        self._offsets = _with_room(self._offsets, self.size + 1, count)
        self._data = _with_room(self._data, used_bytes, length)
        if 5 * total > 3 * len(self._slots):  # probes grow long in a table that is more than 60% full
            slot_count = 1 << (2 * total - 1).bit_length()  # the least power of two that leaves half of them empty
            slots = np.zeros(slot_count, np.uint64)
            _rehash(self._slots, slots)
            self._slots = slots


def _with_room(items: Array, used: int, more: int) -> Array:
    """The array itself if `more` items fit behind the `used` ones, or else a longer copy."""
    if used + more <= len(items):
        return items
    larger = np.empty(2 * (used + more), items.dtype)
    larger[:used] = items[:used]
    return larger


@inline
def _tag(text: Array, start: int, end: int) -> np.uint64:
    """A 32-bit hash of text[start:end]."""
    state = u64(end - start)
    while start < end:
        state ^= word_at(text, start, end)
        # Folding the product's halves together lets every bit of the word reach every bit of the state.
        state = state * _GOLDEN ^ high_product(state, _GOLDEN)
        start += 8
    return state * _GOLDEN >> _HALF


@inline
def _home(slots: Array, tag: np.uint64) -> np.uint64:
    """The place at which probing for a tag begins.

    Places rise with the tags, so that moving to a larger table needs no string and writes in order.
    """
    return tag * u64(len(slots)) >> _HALF


@inline
def _next_place(slots: Array, place: np.uint64) -> np.uint64:
    return (place + u64(1)) & u64(len(slots) - 1)


@inline
def _probe(slots: Array, place: np.uint64, tag: np.uint64) -> np.uint64:
    """The first place from here on that is empty or bears this tag."""
    while (slots[place] != 0) & (slots[place] >> _HALF != tag):
        place = _next_place(slots, place)
    return place


@inline
def _code(slot: np.uint64) -> int:
    """The code of the string in this slot, or -1 if it is empty."""
    return i64(slot & _LOW_HALF) - 1


@kernel
def _rehash(old: Array, slots: Array) -> None:
    for slot in old:
        if slot:
            place = _home(slots, slot >> _HALF)
            while slots[place]:
                place = _next_place(slots, place)
            slots[place] = slot


@kernel
def _intern(table: _Table, size: int, fields: _Fields, tags: Array, candidates: Array, codes: Array) -> int:
    """Fill in the fields' codes, and return how many strings the table then holds.

    Three loops prefetch a batch's slots, offsets and bytes, and the fourth does the work. `tags` and `candidates` are
    scratch space for a batch; a candidate is the code of the first string that bears a field's tag.
    """
    slots, strings = table
    for first in range(0, len(codes), _BATCH):
        count = min(_BATCH, len(codes) - first)
        starts, ends = fields.starts[first:], fields.ends[first:]
        for i in range(count):
            tags[i] = _tag(fields.text, starts[i], ends[i])
            prefetch(slots, _home(slots, tags[i]))
        for i in range(count):
            place = _probe(slots, _home(slots, tags[i]), tags[i])
            candidates[i] = max(_code(slots[place]), 0)
            prefetch(strings.offsets, candidates[i])
        for i in range(count):
            start = strings.offsets[u64(candidates[i])]
            prefetch(strings.data, start)
            prefetch(strings.data, start + ends[i] - starts[i])
        for i in range(count):
            code = _find_or_add(table, size, tags[i], fields.text, (starts[i], ends[i]))
            codes[first + i] = code
            size += code == size  # a new string has taken the next code
    return size


@inline
def _find_or_add(table: _Table, new_code: int, tag: np.uint64, text: Array, field: tuple[int, int]) -> int:
    """The code of the string in this range of `text`. If it is not in the table yet, it is added under `new_code`."""
    slots, strings = table
    start, end = field
    length = end - start
    place = _probe(slots, _home(slots, tag), tag)
    while slots[place]:
        # Equal tags only make a candidate; the bytes decide.
        at, stop = span(strings, _code(slots[place]))
        if stop - at == length and common_prefix(text, start, strings.data, at, length) == length:
            return _code(slots[place])
        place = _probe(slots, _next_place(slots, place), tag)
    slots[place] = tag << _HALF | u64(new_code + 1)
    at = strings.offsets[new_code]
    copy_bytes(text, start, strings.data, at, length)
    strings.offsets[new_code + 1] = at + length
    return new_code
