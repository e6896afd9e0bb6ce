"""The code of the instructions in kernels/lanes.py."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from mpigraph.kernels import lanes
from mpigraph.kernels.compiler.emitting import emits
from mpigraph.kernels.lanes import LANES


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"lanes of {dtype}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Of a row's lanes, where the first two arguments are a contiguous array of LANES columns and the row's number."""
    kind = signature.args[0]
    rows = context.make_array(kind)(context, builder, args[0])
    first_row = builder.bitcast(rows.data, context.get_value_type(_Lanes(kind.dtype)).as_pointer())
    return builder.gep(first_row, [args[1]])


def _in_every_lane(context: Any, builder: Any, value: Any, given: Any, wanted: _Lanes) -> Any:
    """A number goes into lane 0, from which a shuffle fills them all."""
    if isinstance(given, _Lanes):
        return value
    number = context.cast(builder, value, given, wanted.dtype)
    in_first_lane = builder.insert_element(context.get_value_type(wanted)(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(in_first_lane, in_first_lane, ir.VectorType(ir.IntType(32), LANES)(None))


@emits(lanes.load)
def _load(typing: Any, rows: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)  # which promises no alignment

    return (_Lanes(rows.dtype)(rows, types.int64), emit) if rows.layout == "C" else None


@emits(lanes.store)
def _store(typing: Any, rows: Any, row: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        lanes = _in_every_lane(context, builder, args[2], values, _Lanes(rows.dtype))
        builder.store(lanes, _address(context, builder, signature, args), align=1)

    return (types.void(rows, types.int64, values), emit) if rows.layout == "C" else None


@emits(lanes.repeated)
def _repeated(typing: Any, rows: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _in_every_lane(context, builder, args[1], number, signature.return_type)

    return _Lanes(rows.dtype)(rows, number), emit


@emits(lanes.widened)
def _widened(typing: Any, rows: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if values.dtype == rows.dtype:
            return args[1]
        return builder.sext(args[1], context.get_value_type(signature.return_type))

    return _Lanes(rows.dtype)(rows, values), emit


def _operation(instructions: Callable[[Any, Any, Any, Any], Any], result: Any = None) -> Any:
    """For `instructions(builder, dtype, first, second)`. By default its result is lanes too."""

    def operate(typing: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return instructions(builder, first.dtype, args[0], _in_every_lane(context, builder, args[1], second, first))

        return (result or first)(first, second), emit

    return operate


def _compared(builder: Any, dtype: Any, relation: str, first: Any, second: Any) -> Any:
    if isinstance(dtype, types.Float):
        return builder.fcmp_ordered(relation, first, second)
    compare = builder.icmp_signed if dtype.signed else builder.icmp_unsigned
    return compare(relation, first, second)


def _add(builder: Any, dtype: Any, first: Any, second: Any) -> Any:
    return builder.fadd(first, second) if isinstance(dtype, types.Float) else builder.add(first, second)


def _least(builder: Any, dtype: Any, first: Any, second: Any) -> Any:
    return builder.select(_compared(builder, dtype, "<", second, first), second, first)


def _apart(builder: Any, dtype: Any, first: Any, second: Any) -> Any:
    prototype = ir.FunctionType(first.type, [first.type])
    absolute = cgutils.get_or_insert_function(builder.module, prototype, f"llvm.fabs.v{LANES}f{dtype.bitwidth}")
    return builder.call(absolute, [builder.fsub(first, second)])


def _at_most(builder: Any, dtype: Any, first: Any, second: Any) -> Any:
    bits = builder.bitcast(_compared(builder, dtype, "<=", first, second), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


@emits(lanes.put_where)
def _put_where(typing: Any, values: Any, marks: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_marked = builder.bitcast(builder.trunc(args[1], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(is_marked, _in_every_lane(context, builder, args[2], number, values), args[0])

    return values(values, types.uint64, number), emit


@emits(lanes.total)
def _total(typing: Any, values: Any) -> Any:
    """The upper half of the lanes is added to the lower, again and again."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = args[0]
        while (half := sums.type.count // 2) > 0:
            places = ir.VectorType(ir.IntType(32), half)
            lower, upper = (builder.shuffle_vector(sums, sums, places(list(range(i, i + half)))) for i in (0, half))
            sums = builder.fadd(lower, upper)
        return builder.extract_element(sums, ir.IntType(32)(0))

    return values.dtype(values), emit


emits(lanes.add)(_operation(_add))
emits(lanes.least)(_operation(_least))
emits(lanes.at_most)(_operation(_at_most, types.uint64))
emits(lanes.subtract)(_operation(lambda builder, _, first, second: builder.fsub(first, second)))
emits(lanes.multiply)(_operation(lambda builder, _, first, second: builder.fmul(first, second)))
emits(lanes.divide)(_operation(lambda builder, _, first, second: builder.fdiv(first, second)))
emits(lanes.apart)(_operation(_apart))
