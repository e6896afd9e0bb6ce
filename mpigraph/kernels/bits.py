"""Sets of integers as bitmaps, and numbering a set's members in order.

A bitmap is an array of 64-bit words. Member i is bit i & 63 of word i >> 6.
"""

import numpy as np

from mpigraph.arrays import Array, distinct, index_type, starts_of, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import count_ones, lowest_one

SPARSE = 256  # values are numbered by sorting if their range is so many times their number: a bitmap would be larger


def bitmap(size: int) -> Array:
    """An empty set, with room for range(size)."""
    return np.zeros(size // 64 + 1, np.uint64)


@inline
def add_bit(words: Array, member: int) -> None:
    at = u64(member)
    words[at >> u64(6)] |= u64(1) << (at & u64(63))


@inline
def remove_bit(words: Array, member: int) -> None:
    at = u64(member)
    words[at >> u64(6)] &= ~(u64(1) << (at & u64(63)))


@inline
def clear_word(words: Array, member: int) -> None:
    """Remove a member and those that share its word: for emptying a set whose members are known."""
    words[u64(member) >> u64(6)] = 0


@inline
def has_bit(words: Array, member: int) -> bool:
    at = u64(member)
    return (words[at >> u64(6)] >> (at & u64(63))) & u64(1) != 0


@kernel
def add_bits(words: Array, members: Array, base: int) -> None:
    """Add each of members - base."""
    for member in members:
        add_bit(words, member - base)


def members_of(words: Array, dtype: type = np.int64) -> Array:
    members: Array = np.empty(int(np.bitwise_count(words).sum()), dtype)
    _list_members(words, members)
    return members


def numbered(size: int, *columns: Array, roughly: bool = False) -> tuple[Array, list[Array]]:
    """The distinct values in columns from range(size), in order, and each column as indices into them.

    `roughly` allows the whole range where most of it occurs, which spares the renumbering.
    """
    if size > SPARSE * sum(map(len, columns)):
        members = distinct(np.concatenate(columns)).astype(index_type(size))
        return members, [members.searchsorted(column).astype(index_type(len(members))) for column in columns]
    words = bitmap(size)
    for column in columns:
        add_bits(words, column, 0)
    members = members_of(words, index_type(size))
    most_occur = 4 * len(members) > 3 * size
    if roughly and most_occur:
        return np.arange(size, dtype=members.dtype), list(columns)
    numbers = [np.empty(len(column), index_type(len(members))) for column in columns]
    for column, result in zip(columns, numbers, strict=True):
        number_members(words, column, 0, result)
    return members, numbers


def number_members(words: Array, members: Array, base: int, numbers: Array) -> None:
    """Set numbers[i] to how many members of the set lie below members[i] - base. The two arrays may be one."""
    _number_members(words, starts_of(np.bitwise_count(words)), members, base, numbers)


@kernel
def _list_members(words: Array, members: Array) -> None:
    count = 0
    for index in range(len(words)):
        word = words[index]
        while word:
            members[count] = index * 64 + lowest_one(word)
            count += 1
            word &= word - u64(1)  # clears the lowest set bit


@kernel
def _number_members(words: Array, before: Array, members: Array, base: int, numbers: Array) -> None:
    """`before` counts, for each word, the members in all earlier words."""
    for i in range(len(members)):
        at = u64(members[i] - base)
        below = (u64(1) << (at & u64(63))) - u64(1)
        numbers[i] = before[at >> u64(6)] + count_ones(words[at >> u64(6)] & below)
