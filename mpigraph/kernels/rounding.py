"""Running a kernel with the CPU set to round floats upward, which costs its vector instructions nothing."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mpigraph.kernels.jit import kernel

Kernel: TypeAlias = Callable[..., Any]
Rounding: TypeAlias = Callable[[Kernel], Kernel]  # one of the two functions below

_TO_NEAREST, _UPWARD = 1, 2  # as LLVM numbers the modes, on any CPU


def to_nearest(method: Kernel) -> Kernel:
    """The kernel as it is, since this is the CPU's usual mode."""
    return method


def upward(method: Any) -> Kernel:
    """The kernel, wrapped so that floats round upward for the length of each call."""

    def rounded_upward(*arguments: Any) -> Any:
        # The compiler must not run in the changed mode, so it has its turn first.
        method.compile(tuple(map(numba.typeof, arguments)))
        _set_rounding(_TO_NEAREST)  # which compiles this one too
        try:
            _set_rounding(_UPWARD)
            return method(*arguments)
        finally:
            _set_rounding(_TO_NEAREST)

    return rounded_upward


@intrinsic
def _mode_intrinsic(typing: Any, mode: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        prototype = ir.FunctionType(ir.VoidType(), [ir.IntType(32)])
        builder.call(cgutils.get_or_insert_function(builder.module, prototype, "llvm.set.rounding"), args)

    return types.void(types.int32), emit


_set_mode: Any = _mode_intrinsic


@kernel
def _set_rounding(mode: int) -> None:
    """For this thread alone."""
    _set_mode(mode)
