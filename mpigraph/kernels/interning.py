"""Numbering distinct strings as they come, in a hash table with linear probing.

A large table costs three cache misses a string: its slot, the offset of the string found there, and that string's
bytes. So the strings pass through a pipeline, in which each stage prefetches what the next will read.
"""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.errors import InputError
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import high_product, prefetch
from mpigraph.kernels.strings import AHEAD, Strings, span
from mpigraph.kernels.words import copy_bytes, load, word_at

_RING = 4 * AHEAD  # room for the strings in the pipeline, whose four stages are AHEAD apart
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
        tags, places = np.empty((2, _RING), np.uint64)
        for first in range(0, len(codes), _STEP):
            step = slice(first, first + _STEP)
            fields = _Fields(text, starts[step].astype(np.int64), ends[step].astype(np.int64))
            self._reserve(len(fields.starts), int((fields.ends - fields.starts).sum()))
            table = _Table(self._slots, Strings(self._offsets, self._data))
            self.size = _intern(table, self.size, fields, tags, places, codes[step])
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
    larger = np.empty(4 * (used + more), items.dtype)  # the spare pages take no memory until they are written
    larger[:used] = items[:used]
    return larger


@inline
def _tag(text: Array, start: int, end: int) -> np.uint64:
    """A 32-bit hash of text[start:end]."""
    state = u64(end - start)
    at = start
    while at + 8 < end:
        state = _mixed(state ^ load(text, at))
        at += 8
    return _mixed(state ^ _last_word(text, start, end)) * _GOLDEN >> _HALF


@inline
def _mixed(word: np.uint64) -> np.uint64:
    """Folding a product's halves together lets every bit of the word reach every bit of the result."""
    return word * _GOLDEN ^ high_product(word, _GOLDEN)


@inline
def _last_word(text: Array, start: int, end: int) -> np.uint64:
    """The last eight bytes, or all of fewer. They may overlap the word before, which spares a mask."""
    return load(text, end - 8) if end - start >= 8 else word_at(text, start, end)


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
    """Overwrites `old`: its filled slots are first moved together, since a test of each would be mispredicted."""
    filled = 0
    for i in range(len(old)):
        slot = old[u64(filled)] = old[i]
        filled += slot != 0
    for slot in old[:filled]:
        place = _home(slots, slot >> _HALF)
        while slots[place]:
            place = _next_place(slots, place)
        slots[place] = slot


@kernel
def _intern(table: _Table, size: int, fields: _Fields, tags: Array, places: Array, codes: Array) -> int:
    """Fill in the fields' codes, and return how many strings the table then holds.

    `tags` and `places` are rings, for the fields in the pipeline. A field's place is as far as its probing has come.
    """
    slots, strings = table
    text, starts, ends = fields
    count = u64(len(codes))
    ring = u64(_RING)
    for newest in range(len(codes) + 3 * AHEAD):
        i = u64(newest)  # each stage's field. While the pipeline fills, a negative one wraps round past `count`.
        if i < count:
            tags[i % ring] = _tag(text, starts[i], ends[i])
            prefetch(slots, _home(slots, tags[i % ring]))
            prefetch(slots, _home(slots, tags[i % ring]) + u64(2))  # a probe may run into the next cache line
        i -= u64(AHEAD)
        if i < count:
            places[i % ring] = _probe(slots, _home(slots, tags[i % ring]), tags[i % ring])
            prefetch(strings.offsets, _code(slots[places[i % ring]]))
        i -= u64(AHEAD)
        if i < count:
            start = strings.offsets[u64(max(_code(slots[places[i % ring]]), 0))]
            prefetch(strings.data, start)
            prefetch(strings.data, start + ends[i] - starts[i])
        i -= u64(AHEAD)
        if i < count:
            code = _find_or_add(table, size, tags[i % ring], places[i % ring], text, (starts[i], ends[i]))
            codes[i] = code
            size += code == size  # a new string has taken the next code
    return size


@inline
def _find_or_add(
    table: _Table, new_code: int, tag: np.uint64, place: np.uint64, text: Array, field: tuple[int, int]
) -> int:
    """The code of the string in this range of `text`. If it is not in the table yet, it is added under `new_code`."""
    slots, strings = table
    start, end = field
    while slots[place]:
        # Equal tags only make a candidate; the bytes decide.
        if slots[place] >> _HALF == tag and _is_spelled(strings, _code(slots[place]), text, start, end):
            return _code(slots[place])
        place = _next_place(slots, place)
    slots[place] = tag << _HALF | u64(new_code + 1)
    at = strings.offsets[u64(new_code)]
    copy_bytes(text, start, strings.data, at, end - start)
    strings.offsets[u64(new_code + 1)] = at + end - start
    return new_code


@inline
def _is_spelled(strings: Strings, code: int, text: Array, start: int, end: int) -> bool:
    """Whether the string with this code is text[start:end]."""
    at, stop = span(strings, code)
    if stop - at != end - start:
        return False
    done = 0
    while done + 8 < end - start and load(text, start + done) == load(strings.data, at + done):
        done += 8
    return done + 8 >= end - start and _last_word(text, start, end) == _last_word(strings.data, at, stop)
