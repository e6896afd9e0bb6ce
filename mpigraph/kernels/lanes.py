"""LANES numbers side by side, as a value that a kernel can keep in vector registers throughout a loop.

An array would be written back to memory at each step. Each function works lane by lane, and a plain number as its
second operand stands in every lane. The results do not depend on how wide the CPU's vectors are. The list of functions
is at the end, and only kernels can call them.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from mpigraph.arrays import Array
from mpigraph.kernels import machine
from mpigraph.kernels.jit import inline

LANES = 32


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


@intrinsic
def _load(typing: Any, rows: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)  # which promises no alignment

    return (_Lanes(rows.dtype)(rows, types.int64), emit) if rows.layout == "C" else None


@intrinsic
def _store(typing: Any, rows: Any, row: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        lanes = _in_every_lane(context, builder, args[2], values, _Lanes(rows.dtype))
        builder.store(lanes, _address(context, builder, signature, args), align=1)

    return (types.void(rows, types.int64, values), emit) if rows.layout == "C" else None


@intrinsic
def _repeated(typing: Any, rows: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _in_every_lane(context, builder, args[1], number, signature.return_type)

    return _Lanes(rows.dtype)(rows, number), emit


@intrinsic
def _widened(typing: Any, rows: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if values.dtype == rows.dtype:
            return args[1]
        return builder.sext(args[1], context.get_value_type(signature.return_type))

    return _Lanes(rows.dtype)(rows, values), emit


def _operation(instructions: Callable[[Any, Any, Any, Any], Any], result: Any = None) -> Any:
    """The intrinsic for `instructions(builder, dtype, first, second)`. By default its result is lanes too."""

    @intrinsic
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


@intrinsic
def _put_where(typing: Any, values: Any, marks: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_marked = builder.bitcast(builder.trunc(args[1], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(is_marked, _in_every_lane(context, builder, args[2], number, values), args[0])

    return values(values, types.uint64, number), emit


@intrinsic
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


@inline
def prefetch(rows: Array, row: int) -> None:
    """Begin to fetch a row's lanes into the cache."""
    for lane in range(0, LANES, machine.items_in_line(rows)):
        machine.prefetch(rows[row], lane)


load: Any = _load  # load(rows, i): row i of an array that has LANES columns; of a flat one, the i-th LANES items
store: Any = _store  # store(rows, i, a)
repeated: Any = _repeated  # repeated(rows, x): x in every lane, in the type of the rows
widened: Any = _widened  # widened(rows, a): a in the type of the rows, which is its own or a wider signed integer
add: Any = _operation(_add)  # add(a, b)
least: Any = _operation(_least)  # least(a, b)
at_most: Any = _operation(_at_most, types.uint64)  # at_most(a, b): a word whose bit i says whether a[i] <= b[i]
put_where: Any = _put_where  # put_where(a, marks, x): a, with x in the lanes whose bits are set in the word `marks`
# These are for floats alone.
subtract: Any = _operation(lambda builder, _, first, second: builder.fsub(first, second))  # subtract(a, b)
multiply: Any = _operation(lambda builder, _, first, second: builder.fmul(first, second))  # multiply(a, b)
divide: Any = _operation(lambda builder, _, first, second: builder.fdiv(first, second))  # divide(a, b)
total: Any = _total  # total(a): the sum of the lanes
apart: Any = _operation(_apart)  # apart(a, b): |a - b|
