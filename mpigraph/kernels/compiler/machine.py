"""The code of the instructions in kernels/machine.py."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.arrayobj import populate_array

from mpigraph.kernels import machine
from mpigraph.kernels.compiler.emitting import emits

# The options of llvm.prefetch.
_FOR_READING = 0
_INTO_ALL_CACHE_LEVELS = 3
_AS_DATA = 1

_WORD_ALIGNMENT = 8


@emits(machine.prefetch)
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


@emits(machine.items_in_line)
def _items_in_line(typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_constant(types.int64, 8 * machine.CACHE_LINE_BYTES // array.dtype.bitwidth)

    return types.int64(array), emit


@emits(machine.flat)
def _flat(typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole = context.make_array(array)(context, builder, args[0])
        view = context.make_array(signature.return_type)(context, builder)
        populate_array(view, whole.data, [whole.nitems], [whole.itemsize], whole.itemsize, meminfo=None)
        return view._getvalue()

    return (array.copy(ndim=1)(array), emit) if array.layout == "C" else None


@emits(machine.count_ones)
def _count_ones(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), emit


@emits(machine.lowest_one)
def _lowest_one(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero_is_undefined = cgutils.false_bit
        return builder.cttz(args[0], zero_is_undefined)

    return types.int64(types.uint64), emit


@emits(machine.plus)
def _plus(typing: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(*args) if isinstance(first, types.Float) else builder.add(*args)

    return first(first, first), emit


@emits(machine.like)
def _like(typing: Any, array: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.cast(builder, args[1], value, array.dtype)

    return array.dtype(array, value), emit


@emits(machine.leading_zeros)
def _leading_zeros(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero_is_undefined = cgutils.false_bit
        return builder.ctlz(args[0], zero_is_undefined)

    return types.int64(types.uint64), emit


@emits(machine.high_product)
def _high_product(typing: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), emit


@emits(machine.store_release)
def _store_release(typing: Any, words: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        first = context.make_array(words)(context, builder, args[0]).data
        builder.store_atomic(args[1], first, "release", _WORD_ALIGNMENT)

    return types.void(words, types.int64), emit


@emits(machine.load_acquire)
def _load_acquire(typing: Any, words: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = context.make_array(words)(context, builder, args[0]).data
        return builder.load_atomic(first, "acquire", _WORD_ALIGNMENT)

    return types.int64(words), emit


@emits(machine.set_rounding)
def _set_rounding(typing: Any, mode: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        prototype = ir.FunctionType(ir.VoidType(), [ir.IntType(32)])
        builder.call(cgutils.get_or_insert_function(builder.module, prototype, "llvm.set.rounding"), args)

    return types.void(types.int32), emit
