"""The decorators that compile kernels.

Kernels never allocate: the caller passes every array, and gets counts back. That lets them run without Numba's
reference counting, which is faster to compile, to load and to run, and it keeps all memory in NumPy's hands.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from mpigraph.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, once for each combination of argument types, and keep the machine code on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = KernelCache(function)
    return dispatcher


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it. Python cannot call it."""
    return cast(Function, numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function))
