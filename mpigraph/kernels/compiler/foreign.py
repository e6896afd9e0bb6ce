"""The code of the instructions in kernels/foreign.py."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from mpigraph.kernels import foreign
from mpigraph.kernels.compiler.emitting import emits

_WORD = ir.IntType(64)


def _caller(result: Any) -> Any:
    """It calls a C function whose result has this Numba type."""

    def call(typing: Any, address: Any, arguments: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            values = cgutils.unpack_tuple(builder, args[1], len(arguments))
            typed_values = zip(values, arguments, strict=True)
            words = [context.cast(builder, value, kind, types.int64) for value, kind in typed_values]
            prototype = ir.FunctionType(context.get_value_type(result), [_WORD] * len(words))
            return builder.call(builder.inttoptr(args[0], prototype.as_pointer()), words)

        return result(types.int64, arguments), emit

    return call


@emits(foreign.call_kernel)
def _call_kernel(typing: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        convention = context.call_conv
        callee = builder.inttoptr(args[0], convention.get_function_type(types.none, arguments.types).as_pointer())
        values = cgutils.unpack_tuple(builder, args[1], len(arguments))
        status, _ = convention.call_function(builder, callee, types.none, arguments.types, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)

    return types.void(types.int64, arguments), emit


@emits(foreign.address_of)
def _address_of(typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ptrtoint(context.make_array(array)(context, builder, args[0]).data, _WORD)

    return types.int64(array), emit


emits(foreign.call_for_int)(_caller(types.int32))
emits(foreign.call_for_float)(_caller(types.float64))
