"""Handling text eight bytes at a time, as 64-bit words. The first byte is the lowest, as on x86 and ARM."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline

ONES = u64(0x0101010101010101)  # times a byte, gives that byte eight times
_HIGH_BITS = u64(0x8080808080808080)
_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)  # _MASKS[k] keeps a word's first k bytes
_WORD = ir.IntType(64)


def _address(context: Any, builder: Any, kind: Any, text: Any, at: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, text).data, [at])


def _is_text(*kinds: Any) -> bool:
    """Whether these are types of contiguous byte arrays. An intrinsic refuses any other by returning None."""
    return all(kind.dtype == types.uint8 and kind.layout == "C" for kind in kinds)


@intrinsic
def _load(typing: Any, text: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, text, *args)
        return builder.load(builder.bitcast(address, _WORD.as_pointer()), align=1)

    return (types.uint64(text, types.int64), emit) if _is_text(text) else None


@intrinsic
def _load_few(typing: Any, text: Any, at: Any, count: Any) -> Any:
    # A loop over the bytes would be unrolled into each caller, and slow it down even where it never runs.
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = cgutils.alloca_once_value(builder, _WORD(0))
        address = _address(context, builder, text, *args[:2])
        cgutils.raw_memcpy(builder, builder.bitcast(word, cgutils.voidptr_t), address, args[2], 1)
        return builder.load(word)

    return (types.uint64(text, types.int64, types.int64), emit) if _is_text(text) else None


@intrinsic
def _copy_bytes(typing: Any, source: Any, start: Any, target: Any, at: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        origin = _address(context, builder, source, *args[:2])
        cgutils.raw_memcpy(builder, _address(context, builder, target, *args[2:4]), origin, args[4], 1)

    signature = types.void(source, types.int64, target, types.int64, types.int64)
    return (signature, emit) if _is_text(source, target) else None


load: Any = _load  # load(text, at): the word at any byte; all eight bytes must exist
load_few: Any = _load_few  # load_few(text, at, count): a word of so many bytes, padded with zeros
copy_bytes: Any = _copy_bytes  # copy_bytes(source, start, target, at, count): between arrays that do not overlap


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
