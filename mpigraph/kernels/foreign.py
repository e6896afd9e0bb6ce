"""Calling C functions from kernels. An address that is passed as an argument leaves the kernel fit to be cached."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_WORD = ir.IntType(64)


def _caller(result: Any) -> Any:
    """An intrinsic that calls a C function whose result has this Numba type."""

    @intrinsic
    def call(typing: Any, address: Any, arguments: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            values = cgutils.unpack_tuple(builder, args[1], len(arguments))
            typed_values = zip(values, arguments, strict=True)
            words = [context.cast(builder, value, kind, types.int64) for value, kind in typed_values]
            prototype = ir.FunctionType(context.get_value_type(result), [_WORD] * len(words))
            return builder.call(builder.inttoptr(args[0], prototype.as_pointer()), words)

        return result(types.int64, arguments), emit

    return call


@intrinsic
def _address_of(typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ptrtoint(context.make_array(array)(context, builder, args[0]).data, _WORD)

    return types.int64(array), emit


call_for_int: Any = _caller(types.int32)  # call_for_int(address, arguments): each argument goes as a 64-bit word
call_for_float: Any = _caller(types.float64)  # the same, for a function that returns a double
address_of: Any = _address_of  # address_of(array): where its first item lies
