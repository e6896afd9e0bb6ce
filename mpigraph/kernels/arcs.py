"""Sorting arcs by source and then by target, in passes that stay in the cache.

One pass deals the arcs into buckets of consecutive sources. Each bucket is then small enough for the cache, where a
radix sort orders it by target, from the lowest digit up, and at last by source.
"""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, index_type, starts_of, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.ranking import sizes_to_starts

_BUCKET_ARCS = 1 << 14  # a bucket and its copy fit in the second-level cache
_MOST_BUCKETS = 1 << 11  # dealing slows down where the buckets' ends outgrow the cache
_DIGIT_BITS = 12  # the most bits of a target that one pass of the radix sort takes


class Arcs(NamedTuple):
    rows: Array  # each arc's source
    targets: Array
    weights: Array  # as unsigned words, so that one compiled loop serves several types; empty if there are none


class Buckets(NamedTuple):
    arcs: Arcs
    starts: Array  # where each bucket's arcs begin, and then their total
    shift: int  # a row's bucket is row >> shift


def deal(arcs: Arcs, base: int, rows: int, columns: int) -> Buckets:
    """A copy of arcs whose rows count from `base`, in buckets, with rows that count from 0."""
    wanted_buckets = min(len(arcs.rows) // _BUCKET_ARCS + 1, _MOST_BUCKETS)
    shift = (rows // wanted_buckets).bit_length()
    sizes = np.zeros((rows >> shift) + 1, np.int64)
    _count_buckets(arcs.rows, base, shift, sizes)
    targets = np.empty(len(arcs.targets), index_type(columns + 1))
    dealt = Arcs(np.empty(len(targets), index_type(rows)), targets, np.empty_like(arcs.weights))
    buckets = Buckets(dealt, starts_of(sizes), shift)
    _deal(arcs, base, buckets._replace(starts=buckets.starts.copy()))  # it uses the starts up as its cursors
    return buckets


def sort_buckets(buckets: Buckets, rows: int, columns: int) -> Array:
    """Sort the arcs in place, and return where each row's begin."""
    longest = int(np.diff(buckets.starts).max())
    spare = Arcs(*(np.empty_like(column[:longest]) for column in buckets.arcs))
    target_bits = max(columns - 1, 1).bit_length()
    passes = math.ceil(target_bits / _DIGIT_BITS)
    digit_bits = math.ceil(target_bits / passes)  # the passes share the bits evenly
    cursors = np.empty(1 << digit_bits, np.int64)
    offsets = np.zeros(rows + 1, np.int64)
    _sort_buckets(buckets, spare, passes, cursors, offsets)
    return offsets


@kernel
def _count_buckets(rows: Array, base: int, shift: int, sizes: Array) -> None:
    for row in rows:
        sizes[u64((row - base) >> shift)] += 1


@kernel
def _deal(arcs: Arcs, base: int, buckets: Buckets) -> None:
    dealt, cursors, shift = buckets
    for arc in range(len(arcs.rows)):
        row = arcs.rows[arc] - base
        at = u64(cursors[u64(row >> shift)])
        cursors[u64(row >> shift)] = at + u64(1)
        _move(arcs, arc, dealt, at)
        dealt.rows[at] = row


@kernel
def _sort_buckets(buckets: Buckets, spare: Arcs, passes: int, cursors: Array, offsets: Array) -> None:
    """Each pass moves a bucket's arcs between their home and `spare`. There is a cursor for each value of a digit."""
    arcs, starts, shift = buckets
    digit_bits = lowest_one(u64(len(cursors)))
    for bucket in range(len(starts) - 1):
        start, stop = starts[bucket], starts[bucket + 1]
        source = _between(arcs, start, stop)
        target = _between(spare, 0, stop - start)
        for digit in range(passes):
            _sort_by_digit(source, target, digit * digit_bits, cursors)
            source, target = target, source
        if passes % 2 == 0:  # the pass by row must end at home, and so begin in `spare`
            for arc in range(stop - start):
                _move(source, arc, target, arc)
            source = target
        # A row's cursor is the offset after its own, which it reaches as the row fills.
        first = bucket << shift
        _sort_by_row(source, arcs, start, offsets[first + 1 : first + 1 + (1 << shift)], first)


@inline
def _between(arcs: Arcs, start: int, stop: int) -> Arcs:
    return Arcs(arcs.rows[start:stop], arcs.targets[start:stop], arcs.weights[start:stop])


@inline
def _move(source: Arcs, arc: int, target: Arcs, at: int) -> None:
    target.rows[u64(at)] = source.rows[u64(arc)]
    target.targets[u64(at)] = source.targets[u64(arc)]
    if len(source.weights):
        target.weights[u64(at)] = source.weights[u64(arc)]


@inline
def _sort_by_digit(source: Arcs, target: Arcs, shift: int, cursors: Array) -> None:
    """A stable counting sort, by the digit of each arc's target that begins at bit `shift`."""
    mask = len(cursors) - 1
    for digit in range(len(cursors)):
        cursors[digit] = 0
    for arc in range(len(source.rows)):
        cursors[u64(i64(source.targets[arc]) >> shift & mask)] += 1
    sizes_to_starts(cursors, 0)
    for arc in range(len(source.rows)):
        digit = u64(i64(source.targets[arc]) >> shift & mask)
        at = cursors[digit]
        cursors[digit] = at + 1
        _move(source, arc, target, at)


@inline
def _sort_by_row(source: Arcs, target: Arcs, start: int, cursors: Array, first_row: int) -> None:
    """A stable counting sort into `target`, from place `start` on. The cursors must be zero."""
    for arc in range(len(source.rows)):
        cursors[u64(source.rows[arc] - first_row)] += 1
    sizes_to_starts(cursors, start)
    for arc in range(len(source.rows)):
        row = u64(source.rows[arc] - first_row)
        at = cursors[row]
        cursors[row] = at + 1
        _move(source, arc, target, at)
