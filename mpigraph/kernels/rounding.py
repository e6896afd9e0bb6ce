"""Running a kernel with the CPU set to round floats upward, which costs its vector instructions nothing."""

from collections.abc import Callable
from typing import Any, TypeAlias

from mpigraph.kernels.jit import kernel
from mpigraph.kernels.machine import set_rounding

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
        method.address_for(*arguments)
        _set_rounding(_TO_NEAREST)  # which compiles this one too
        try:
            _set_rounding(_UPWARD)
            return method(*arguments)
        finally:
            _set_rounding(_TO_NEAREST)

    return rounded_upward


@kernel
def _set_rounding(mode: int) -> None:
    """For this thread alone."""
    set_rounding(mode)
