"""Handling text eight bytes at a time, as 64-bit words. The first byte is the lowest, as on x86 and ARM."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, instruction

ONES = u64(0x0101010101010101)  # times a byte, gives that byte eight times
_HIGH_BITS = u64(0x8080808080808080)
_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)  # _MASKS[k] keeps a word's first k bytes


@instruction
def load(text: Array, at: Any) -> Any:
    """The word at any byte. All eight bytes must exist."""


@instruction
def store(text: Array, at: Any, word: Any) -> None:
    """Write a word at any byte. All eight bytes must exist."""


@instruction
def load_few(text: Array, at: Any, count: Any) -> Any:
    """A word of so many bytes, padded with zeros."""


@instruction
def copy_bytes(source: Array, start: Any, target: Array, at: Any, count: Any) -> None:
    """Between arrays that do not overlap."""


@inline
def word_at(text: Array, at: int, end: int) -> np.uint64:
    """The first eight bytes of text[at:end], padded with zeros. `at` must not be beyond `end`."""
    count = min(end - at, 8)
    if at + 8 <= len(text):
        return load(text, at) & _MASKS[u64(count)]
    return load_few(text, at, count)


@inline
def bytes_below(word: np.uint64, limit: int) -> np.uint64:
    """The high bit of each byte below `limit`, which is at most 128.

    Subtracting `limit` from such a byte wraps round, and sets a high bit that was clear. The borrow may set false ones
    in later bytes, so only the first is sure.
    """
    return (word - ONES * u64(limit)) & ~word & _HIGH_BITS


@inline
def bytes_equal(word: np.uint64, byte: int) -> np.uint64:
    """As `bytes_below`, for the bytes that equal `byte`."""
    return bytes_below(word ^ ONES * u64(byte), 1)
