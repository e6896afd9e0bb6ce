"""Sorting arcs by source and then by target, in passes that stay in the cache.

One pass deals the arcs into buckets of consecutive sources. Each bucket is then small enough for the cache, where a
radix sort orders it by target, from the lowest digit up, and at last by source.
"""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, index_type, starts_of, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one, prefetch
from mpigraph.kernels.ranking import sizes_to_starts

_BUCKET_ARCS = 1 << 14  # a bucket and its copy fit in the second-level cache
_MOST_BUCKETS = 1 << 11  # dealing slows down where the buckets' ends outgrow the cache
_DIGIT_BITS = 12  # the most bits of a target that one pass of the radix sort takes
_STRETCHES_PER_BLOCK = 256  # so few stretches hold the end of a block, and the branch that finds it is predicted
_AHEAD = 16  # arcs by which a prefetch leads the end of a bucket: a cache line of 32-bit words


class Arcs(NamedTuple):
    rows: Array  # each arc's source
    targets: Array
    weights: Array  # as unsigned words, so that one compiled loop serves several types; empty if there are none


class Buckets(NamedTuple):
    arcs: Arcs
    starts: Array  # where each bucket's arcs begin, and then their total
    shift: int  # a row's bucket is row >> shift


class Owners(NamedTuple):
    """Finds the block that holds a row, nearly always by one look at a table."""

    bounds: Array  # where each block begins, and then the number of rows
    guesses: Array  # for each stretch of 2**shift rows, the block of its first
    shift: int

    @staticmethod
    def of(bounds: Array) -> "Owners":
        rows = int(bounds[-1])
        shift = (rows // (_STRETCHES_PER_BLOCK * len(bounds))).bit_length()
        return Owners(bounds, bounds.searchsorted(np.arange(0, rows, 1 << shift), "right") - 1, shift)


@inline
def _owner(owners: Owners, row: int) -> np.uint64:
    owner = u64(owners.guesses[u64(row) >> u64(owners.shift)])
    while row >= owners.bounds[owner + u64(1)]:
        owner += u64(1)
    return owner


@kernel
def count_by_owner(rows: Array, owners: Owners, counts: Array) -> None:
    for row in rows:
        counts[_owner(owners, row)] += 1


@kernel
def group_by_owner(arcs: Arcs, owners: Owners, cursors: Array, grouped: Arcs) -> None:
    """Copy each arc to its owner's cursor, which moves on."""
    for arc in range(len(arcs.rows)):
        owner = _owner(owners, arcs.rows[arc])
        at = cursors[owner]
        cursors[owner] = at + 1
        grouped.rows[u64(at)] = arcs.rows[arc]
        _move(arcs, arc, grouped, at)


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
    spares = tuple(Arcs(*(np.empty_like(column[:longest]) for column in buckets.arcs)) for _ in range(2))
    target_bits = max(columns - 1, 1).bit_length()
    passes = math.ceil(target_bits / _DIGIT_BITS)
    digit_bits = math.ceil(target_bits / passes)  # the passes share the bits evenly
    cursors = np.empty(1 << digit_bits, np.int64)
    offsets = np.zeros(rows + 1, np.int64)
    _sort_buckets(buckets, spares, passes, cursors, offsets)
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
        prefetch(dealt.rows, at + u64(_AHEAD))
        prefetch(dealt.targets, at + u64(_AHEAD))
        if len(dealt.weights):
            prefetch(dealt.weights, at + u64(_AHEAD))


@kernel
def _sort_buckets(buckets: Buckets, spares: tuple[Arcs, ...], passes: int, cursors: Array, offsets: Array) -> None:
    """A bucket's arcs go to the two spares in turn, and at last back home. Each value of a digit has a cursor."""
    arcs, starts, shift = buckets
    digit_bits = lowest_one(u64(len(cursors)))
    for bucket in range(len(starts) - 1):
        start, stop = starts[bucket], starts[bucket + 1]
        source = _between(arcs, start, stop)
        for digit in range(passes):
            target = _between(spares[digit % 2], 0, stop - start)
            _sort_by_digit(source, target, digit * digit_bits, cursors)
            source = target
        # A row's cursor is the offset after its own, which it reaches as the row fills.
        first = bucket << shift
        _sort_by_row(source, arcs, start, offsets[first + 1 : first + 1 + (1 << shift)], first)


@inline
def _between(arcs: Arcs, start: int, stop: int) -> Arcs:
    return Arcs(arcs.rows[start:stop], arcs.targets[start:stop], arcs.weights[start:stop])


@inline
def _move(source: Arcs, arc: int, target: Arcs, at: int) -> None:
    """All but the row, which only some passes need."""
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
        target.rows[u64(at)] = source.rows[arc]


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
