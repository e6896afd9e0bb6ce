"""Single machine instructions that Python has no words for. Only kernels can call them; the list is at the end.

Each is a Numba intrinsic: a function of its arguments' types, which returns a signature and a function that emits LLVM
instructions.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mpigraph.kernels.cache import cpu_features

CACHE_LINE_BYTES = 64

# The options of llvm.prefetch.
_FOR_READING = 0
_INTO_ALL_CACHE_LEVELS = 3
_AS_DATA = 1

_WORD_ALIGNMENT = 8


def vector_bits() -> int:
    """The width of the vector registers that kernels are compiled for."""
    features = cpu_features()[2].split(",")
    if "+avx512bw" in features:
        return 512
    if "+avx2" in features:
        return 256
    return 128


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        items = context.make_array(array)(context, builder, args[0])
        item = cgutils.get_item_pointer(context, builder, array, items, [args[1]])
        address = builder.bitcast(item, cgutils.voidptr_t)
        word = ir.IntType(32)
        prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(function, [address, word(_FOR_READING), word(_INTO_ALL_CACHE_LEVELS), word(_AS_DATA)])

    return types.void(array, types.int64), emit


@intrinsic
def _items_in_line(typing: Any, array: Any) -> Any:
    """To Numba, `array.itemsize` is a variable. This is a constant, so a short loop over cache lines is unrolled."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_constant(types.int64, 8 * CACHE_LINE_BYTES // array.dtype.bitwidth)

    return types.int64(array), emit


@intrinsic
def _count_ones(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), emit


@intrinsic
def _lowest_one(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero_is_undefined = cgutils.false_bit
        return builder.cttz(args[0], zero_is_undefined)

    return types.int64(types.uint64), emit


@intrinsic
def _plus(typing: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(*args) if isinstance(first, types.Float) else builder.add(*args)

    return first(first, first), emit


@intrinsic
def _like(typing: Any, array: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.cast(builder, args[1], value, array.dtype)

    return array.dtype(array, value), emit


@intrinsic
def _swap_bytes(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bswap(args[0])

    return types.uint64(types.uint64), emit


@intrinsic
def _leading_zeros(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero_is_undefined = cgutils.false_bit
        return builder.ctlz(args[0], zero_is_undefined)

    return types.int64(types.uint64), emit


@intrinsic
def _high_product(typing: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), emit


@intrinsic
def _store_release(typing: Any, words: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        first = context.make_array(words)(context, builder, args[0]).data
        builder.store_atomic(args[1], first, "release", _WORD_ALIGNMENT)

    return types.void(words, types.int64), emit


@intrinsic
def _load_acquire(typing: Any, words: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = context.make_array(words)(context, builder, args[0]).data
        return builder.load_atomic(first, "acquire", _WORD_ALIGNMENT)

    return types.int64(words), emit


prefetch: Any = _prefetch  # prefetch(array, i): start loading array[i]; harmless past the end
items_in_line: Any = _items_in_line  # items_in_line(array): how many of its items fill a cache line
count_ones: Any = _count_ones  # count_ones(word): how many bits are set
lowest_one: Any = _lowest_one  # lowest_one(word): the position of the lowest set bit, or 64 if none is
plus: Any = _plus  # plus(a, b): the sum in a's type, where Numba would widen it and spoil vectorising
like: Any = _like  # like(array, x): x in the array's type
swap_bytes: Any = _swap_bytes  # swap_bytes(word): the first byte highest, so that words compare as text does
leading_zeros: Any = _leading_zeros  # leading_zeros(word): how many bits stand above the highest set one
high_product: Any = _high_product  # high_product(a, b): the upper half of the 128-bit product
store_release: Any = _store_release  # store_release(words, x): words[0] = x, but not before any earlier read or write
load_acquire: Any = _load_acquire  # load_acquire(words): words[0], read afresh, and before any later read or write
