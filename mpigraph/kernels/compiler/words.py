"""The code of the instructions in kernels/words.py."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from mpigraph.kernels import words
from mpigraph.kernels.compiler.emitting import emits

_WORD = ir.IntType(64)


def _address(context: Any, builder: Any, kind: Any, text: Any, at: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, text).data, [at])


def _is_text(*kinds: Any) -> bool:
    """Whether these are types of contiguous byte arrays. An intrinsic refuses any other by returning None."""
    return all(kind.dtype == types.uint8 and kind.layout == "C" for kind in kinds)


@emits(words.load)
def _load(typing: Any, text: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, text, *args)
        return builder.load(builder.bitcast(address, _WORD.as_pointer()), align=1)

    return (types.uint64(text, types.int64), emit) if _is_text(text) else None


@emits(words.store)
def _store(typing: Any, text: Any, at: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, text, *args[:2])
        builder.store(args[2], builder.bitcast(address, _WORD.as_pointer()), align=1)

    return (types.void(text, types.int64, types.uint64), emit) if _is_text(text) else None


@emits(words.load_few)
def _load_few(typing: Any, text: Any, at: Any, count: Any) -> Any:
    # A loop over the bytes would be unrolled into each caller, and slow it down even where it never runs.
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = cgutils.alloca_once_value(builder, _WORD(0))
        address = _address(context, builder, text, *args[:2])
        cgutils.raw_memcpy(builder, builder.bitcast(word, cgutils.voidptr_t), address, args[2], 1)
        return builder.load(word)

    return (types.uint64(text, types.int64, types.int64), emit) if _is_text(text) else None


@emits(words.copy_bytes)
def _copy_bytes(typing: Any, source: Any, start: Any, target: Any, at: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        origin = _address(context, builder, source, *args[:2])
        cgutils.raw_memcpy(builder, _address(context, builder, target, *args[2:4]), origin, args[4], 1)

    signature = types.void(source, types.int64, target, types.int64, types.int64)
    return (signature, emit) if _is_text(source, target) else None
