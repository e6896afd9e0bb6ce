"""Ranking integers and strings among their distinct values, by a radix sort from the most significant bit."""

import math
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, first_of_runs, index_type, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import leading_zeros, prefetch
from mpigraph.kernels.strings import AHEAD, Strings, common_prefix, span

_DIGIT_BITS = 12  # the most whose buckets still fit in the cache
_FEW = 24  # up to so many keys, an insertion sort is quicker
_SIGN = u64(1 << 63)

# The columns of a table of runs of items. A run of strings has a depth: how many first bytes they are known to share.
_START, _STOP, _DEPTH = range(3)


class _Items(NamedTuple):
    keys: Array
    order: Array  # each key's index in the input


class _Alphabet(NamedTuple):
    """The bytes that occur, numbered from 1 in their order. Names use few, so a key holds more than eight of them.

    A string's key is made of its next symbols, and of zeros after its end.
    """

    symbols: Array  # for each byte
    bits: int  # of a symbol
    key_length: int  # in symbols


class _Scratch(NamedTuple):
    spare: _Items
    cursors: Array  # for each bucket
    stack: Array  # the start and the stop of each bucket that is still to be sorted


def rank_integers(values: Array) -> tuple[Array, Array]:
    """The distinct values in order, and each value's index among them. Overwrites `values`, which are int64."""
    keys = values.view(np.uint64)
    keys ^= _SIGN  # so that negative values come first
    items = _Items(keys, np.arange(len(keys), dtype=index_type(len(keys))))
    _sort(items, np.array([[0, len(keys), 0]]))
    is_first = first_of_runs(keys)
    ordered = keys[is_first]
    ordered ^= _SIGN
    return ordered.view(np.int64), _ranks(items.order, is_first)


def rank_strings(strings: Strings) -> tuple[Array, Array]:
    """The index of each distinct string, in the strings' order; and each string's rank among the distinct ones.

    Each round sorts the *ties*, the runs of strings that are alike so far, by the first bytes in which they differ.
    """
    count = strings.size
    items = _Items(np.empty(count, np.uint64), np.arange(count, dtype=index_type(count)))
    is_first = np.ones(count, bool)  # whether a string differs from the one before it
    ties = np.array([[0, count, 0]])
    alphabet = _alphabet_of(strings)
    while count and len(ties):
        _load_keys(strings, alphabet, items, ties)
        _sort(items, ties)
        most_ties = int(_lengths(ties).sum()) // 2  # a tie has two strings or more
        remaining = np.empty((most_ties, 3), np.int64)
        tie_count = _find_ties(items.keys, alphabet, ties, is_first, remaining)
        ties = remaining[:tie_count]
    return items.order[is_first], _ranks(items.order, is_first)


def _alphabet_of(strings: Strings) -> _Alphabet:
    symbols = np.cumsum(strings.bytes_used(), dtype=np.uint64)
    bits = max(int(symbols[-1]).bit_length(), 1)
    return _Alphabet(symbols, bits, 64 // bits)


def _lengths(runs: Array) -> Array:
    return runs[:, _STOP] - runs[:, _START]


def _sort(items: _Items, runs: Array) -> None:
    """Sort each run of the items by key, in place."""
    longest = int(_lengths(runs).max())
    spare = _Items(np.empty(longest, np.uint64), np.empty(longest, items.order.dtype))
    # Each digit of a key leaves at most one bucket for each of its values waiting.
    digits = math.ceil(64 / _DIGIT_BITS)
    buckets = 1 << _DIGIT_BITS
    stack = np.empty((digits * buckets, 2), np.int64)
    _sort_runs(items, runs, _Scratch(spare, np.empty(buckets, np.int64), stack))


def _ranks(order: Array, is_first: Array) -> Array:
    """Each input's rank, from the sorted order and the marks on the first of equal items."""
    ranks = np.empty_like(order)
    _scatter_ranks(order, is_first, ranks)
    return ranks


@kernel
def _sort_runs(items: _Items, runs: Array, scratch: _Scratch) -> None:
    """Distribute a run into buckets, and each bucket in turn, with a stack in place of recursion."""
    stack = scratch.stack
    for run in range(len(runs)):
        stack[0, _START] = runs[run, _START]
        stack[0, _STOP] = runs[run, _STOP]
        waiting = 1
        while waiting:
            waiting -= 1
            start, stop = stack[waiting, _START], stack[waiting, _STOP]
            part = _Items(items.keys[start:stop], items.order[start:stop])
            if stop - start <= _FEW:
                _insertion_sort(part)
                continue
            at = start
            for bucket in range(_distribute(part, scratch)):
                end = start + scratch.cursors[bucket]
                stack[waiting, _START] = at
                stack[waiting, _STOP] = end
                waiting += end - at > 1  # only a bucket of several items stays on the stack; this needs no branch
                at = end


@inline
def _insertion_sort(items: _Items) -> None:
    keys, order = items
    for i in range(1, len(keys)):
        key, index = keys[i], order[i]
        at = u64(i)
        while at > 0 and keys[at - u64(1)] > key:
            keys[at] = keys[at - u64(1)]
            order[at] = order[at - u64(1)]
            at -= u64(1)
        keys[at] = key
        order[at] = index


@inline
def _distribute(items: _Items, scratch: _Scratch) -> int:
    """Group by the highest bits in which keys differ. Returns the number of buckets; the cursors hold their ends."""
    keys, order = items
    spare, cursors, _ = scratch
    differing = u64(0)
    for i in range(len(keys)):
        differing |= keys[i] ^ keys[0]
    if differing == 0:
        return 0
    top = 64 - leading_zeros(differing)  # the keys differ only in so many low bits
    log2_items = 63 - leading_zeros(u64(len(keys)))
    bits = min(_DIGIT_BITS, top, log2_items)  # no more buckets than items
    shift = u64(top - bits)
    mask = u64((1 << bits) - 1)

    for bucket in range(1 << bits):
        cursors[bucket] = 0
    for i in range(len(keys)):
        spare.keys[i] = keys[i]
        spare.order[i] = order[i]
        cursors[keys[i] >> shift & mask] += 1
    sizes_to_starts(cursors[: 1 << bits], 0)
    for i in range(len(keys)):
        key = spare.keys[i]
        at = u64(cursors[key >> shift & mask])
        cursors[key >> shift & mask] = at + u64(1)
        keys[at] = key
        order[at] = spare.order[i]
    return 1 << bits


@inline
def sizes_to_starts(cursors: Array, start: int) -> None:
    """Replace the sizes of buckets by where each begins."""
    for bucket in range(len(cursors)):
        size = cursors[bucket]
        cursors[bucket] = start
        start += size


@kernel
def _load_keys(strings: Strings, alphabet: _Alphabet, items: _Items, ties: Array) -> None:
    """Move each tie's depth past the bytes that all of its strings share, and take their keys from there."""
    keys, order = items
    for tie in range(len(ties)):
        start, stop, depth = ties[tie, _START], ties[tie, _STOP], ties[tie, _DEPTH]
        model, model_end = span(strings, order[start])  # the others are compared with the first
        shared = model_end - model - depth
        for i in range(start + 1, stop):
            if shared == 0:
                break
            _prefetch_string(strings, order, i, depth)
            at, end = span(strings, order[i])
            limit = min(shared, end - at - depth)
            shared = common_prefix(strings.data, model + depth, strings.data, at + depth, limit)
        depth += shared
        ties[tie, _DEPTH] = depth
        for i in range(start, stop):
            _prefetch_string(strings, order, i, depth - shared)
            at, end = span(strings, order[i])
            keys[i] = _key(alphabet, strings.data, at + depth, end)


@inline
def _key(alphabet: _Alphabet, text: Array, start: int, end: int) -> np.uint64:
    symbols, bits, key_length = alphabet
    key = u64(0)
    shift = u64(bits * key_length)
    for at in range(u64(start), u64(min(end, start + key_length))):
        shift -= u64(bits)
        key |= symbols[text[at]] << shift
    return key


@inline
def _prefetch_string(strings: Strings, order: Array, i: int, depth: int) -> None:
    """While string i is handled, start loading the bytes of a later one, and the offset of one still later."""
    last = len(order) - 1
    prefetch(strings.offsets, order[u64(min(i + 2 * AHEAD, last))])
    start, end = span(strings, order[u64(min(i + AHEAD, last))])
    prefetch(strings.data, start + depth)
    prefetch(strings.data, end)


@kernel
def _find_ties(keys: Array, alphabet: _Alphabet, ties: Array, is_first: Array, remaining: Array) -> int:
    """Mark where the sorted keys change, and list the runs of equal keys whose strings may go on. Returns how many."""
    last_symbol = u64((1 << alphabet.bits) - 1)
    count = 0
    for tie in range(len(ties)):
        start, stop = ties[tie, _START], ties[tie, _STOP]
        for i in range(start + 1, stop):
            is_first[u64(i)] = keys[u64(i)] != keys[u64(i - 1)]
        while start < stop:
            end = start + 1
            if keys[u64(start)] & last_symbol:  # or else the string has ended, and its ties are equal to it
                while end < stop and not is_first[u64(end)]:
                    end += 1
            if end - start > 1:
                remaining[count, _START] = start
                remaining[count, _STOP] = end
                remaining[count, _DEPTH] = ties[tie, _DEPTH] + alphabet.key_length
                count += 1
            start = end
    return count


@kernel
def _scatter_ranks(order: Array, is_first: Array, ranks: Array) -> None:
    rank = -1
    for i in range(len(order)):
        prefetch(ranks, order[min(i + 2 * AHEAD, len(order) - 1)])
        rank += is_first[i]
        ranks[order[i]] = rank
