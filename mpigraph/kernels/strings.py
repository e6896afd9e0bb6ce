"""Byte strings laid end to end: picking, comparing and searching them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, starts_of, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one, prefetch
from mpigraph.kernels.words import copy_bytes, word_at

AHEAD = 16  # how many strings early a prefetch is issued: enough to cover a trip to memory


@dataclass(frozen=True)
class Spans:
    """Strings that lie anywhere in their data: string i is data[starts[i] : starts[i] + lengths[i]]."""

    data: Array
    starts: Array
    lengths: Array

    @staticmethod
    def repeated(string: bytes, count: int) -> "Spans":
        return Spans(Strings.of([string]).data, np.zeros(count, np.int64), np.full(count, len(string)))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, part: slice) -> "Spans":
        return Spans(self.data, self.starts[part], self.lengths[part])

    def put(self, target: Array, cursors: Array, ending: int) -> None:
        """Write each string and then the byte `ending` at its own cursor, which moves past them."""
        _put(self.data, self.starts, self.lengths, target, cursors, ending)


class Strings(NamedTuple):
    """String i is data[offsets[i]:offsets[i + 1]], as in an Arrow array of large strings."""

    offsets: Array
    data: Array

    @staticmethod
    def of(items: Sequence[bytes]) -> "Strings":
        lengths = np.fromiter(map(len, items), np.int64, len(items))
        return Strings(starts_of(lengths), np.frombuffer(bytearray().join(items), np.uint8))

    @staticmethod
    def cut_from(text: Array, starts: Array, lengths: Array) -> "Strings":
        """A copy of each text[start : start + length]."""
        return Strings._copied(text, starts.astype(np.int64, copy=False), starts_of(lengths))

    @staticmethod
    def _copied(text: Array, starts: Array, offsets: Array) -> "Strings":
        strings = Strings(offsets, np.empty(offsets[-1], np.uint8))
        _copy(text, starts, strings)
        return strings

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    def spans(self) -> Spans:
        return Spans(self.data, self.offsets[:-1], np.diff(self.offsets))

    def located(self, indices: Array) -> Spans:
        """As `take`, without a copy of the bytes."""
        starts, offsets = self._places_of(indices)
        return Spans(self.data, starts, np.diff(offsets))

    def take(self, indices: Array) -> "Strings":
        return Strings._copied(self.data, *self._places_of(indices))

    def _places_of(self, indices: Array) -> tuple[Array, Array]:
        """Where these strings begin, and their offsets if they were laid end to end."""
        starts = np.empty(len(indices), np.int64)
        offsets = np.empty(len(indices) + 1, np.int64)
        _locate(self.offsets, indices, starts, offsets)
        return starts, offsets

    def tolist(self) -> list[bytes]:
        data = self.data.tobytes()
        return [data[start:end] for start, end in pairwise(self.offsets.tolist())]

    def count_below(self, wanted: "Strings") -> Array:
        """For each wanted string, how many of these, which are sorted, come before it."""
        counts = np.empty(wanted.size, np.int64)
        _bisect(self, wanted, counts)
        return counts

    def bytes_used(self) -> Array:
        """Marks those of the 256 bytes that occur."""
        is_used = np.zeros(256, bool)
        _mark_bytes(self.data[: self.offsets[-1]], is_used)
        return is_used

    def holding(self, *, anywhere: bytes = b"", first: bytes = b"", last: bytes = b"") -> Array:
        """Marks the strings that hold one of the given bytes in the given place."""
        table = np.zeros((3, 256), bool)  # for each of the three places, whether each byte is wanted there
        for row, wanted in zip(table, (anywhere, first, last), strict=True):
            row[list(wanted)] = True
        marks = np.empty(self.size, bool)
        # One loop over all bytes is quicker than a loop for each string, and as a rule finds nothing.
        is_anywhere = bool(anywhere) and self.bytes_used()[table[0]].any()
        _mark(self, table, is_anywhere, marks)
        return marks


@inline
def span(strings: Strings, index: int) -> tuple[int, int]:
    """Where a string begins and ends in `data`."""
    return strings.offsets[u64(index)], strings.offsets[u64(index) + u64(1)]


@inline
def common_prefix(first: Array, first_at: int, second: Array, second_at: int, limit: int) -> int:
    """For how many bytes, up to `limit`, two texts agree from these positions."""
    done = 0
    while done < limit:
        ours = word_at(first, first_at + done, first_at + limit)
        theirs = word_at(second, second_at + done, second_at + limit)
        if ours != theirs:
            return done + (lowest_one(ours ^ theirs) >> 3)  # the byte that holds the first differing bit
        done += 8
    return limit


@kernel
def _locate(offsets: Array, indices: Array, starts: Array, new_offsets: Array) -> None:
    total = new_offsets[0] = 0
    for i in range(len(indices)):
        prefetch(offsets, indices[min(i + 2 * AHEAD, len(indices) - 1)])
        index = u64(indices[i])
        starts[i] = offsets[index]
        total += offsets[index + u64(1)] - offsets[index]
        new_offsets[i + 1] = total


@kernel
def _copy(text: Array, starts: Array, strings: Strings) -> None:
    for i in range(len(starts)):
        at, end = span(strings, i)
        soon = starts[min(i + AHEAD, len(starts) - 1)]
        prefetch(text, soon)
        prefetch(text, soon + end - at)  # that string is likely to be as long as this one
        copy_bytes(text, starts[i], strings.data, at, end - at)


@kernel
def _put(text: Array, starts: Array, lengths: Array, target: Array, cursors: Array, ending: int) -> None:
    for i in range(len(starts)):
        soon = starts[min(i + AHEAD, len(starts) - 1)]
        prefetch(text, soon)
        prefetch(text, soon + lengths[i])
        copy_bytes(text, starts[i], target, cursors[i], lengths[i])
        target[u64(cursors[i] + lengths[i])] = ending
        cursors[i] += lengths[i] + 1


@kernel
def _mark_bytes(data: Array, is_used: Array) -> None:
    for i in range(len(data)):
        is_used[data[i]] = True


@kernel
def _mark(strings: Strings, table: Array, is_anywhere: bool, marks: Array) -> None:
    anywhere, first, last = table[0], table[1], table[2]
    for i in range(len(marks)):
        start, end = span(strings, i)
        found = start < end and (first[strings.data[start]] or last[strings.data[end - 1]])
        for at in range(u64(start), u64(end if is_anywhere else start)):
            found |= anywhere[strings.data[at]]
        marks[i] = found


@kernel
def _bisect(ordered: Strings, wanted: Strings, counts: Array) -> None:
    for i in range(len(counts)):
        low, high = 0, len(ordered.offsets) - 1
        while low < high:
            middle = (low + high) >> 1
            before = _precedes(ordered, middle, wanted, i)
            low = middle + 1 if before else low
            high = high if before else middle
        counts[i] = low


@inline
def _precedes(first: Strings, first_index: int, second: Strings, second_index: int) -> bool:
    first_at, first_end = span(first, first_index)
    second_at, second_end = span(second, second_index)
    shorter = min(first_end - first_at, second_end - second_at)
    shared = common_prefix(first.data, first_at, second.data, second_at, shorter)
    if shared == shorter:
        return first_end - first_at < second_end - second_at
    return first.data[u64(first_at + shared)] < second.data[u64(second_at + shared)]
