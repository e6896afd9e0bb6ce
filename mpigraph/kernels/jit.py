"""The decorators that compile kernels.

Kernels never allocate: the caller passes every array, and gets counts back. That lets them run without Numba's
reference counting, which is faster to compile, to load and to run, and it keeps all memory in NumPy's hands.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mpigraph.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "_nrt": False,  # no reference counting, and so no allocation
    "error_model": "numpy",  # no check for division by zero
    "no_cfunc_wrapper": True,  # C never calls a kernel, so that entry point need not be compiled
}
_HELPER_OPTIONS = _OPTIONS | {"forceinline": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, once for each combination of argument types, and keep the machine code on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = KernelCache(function)
    return dispatcher


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it. Python may call it only if it uses no intrinsic."""
    return cast(Function, numba.extending.register_jitable(**_HELPER_OPTIONS)(function))


def slicing(function: Function) -> Function:
    """As `inline`, for a helper that returns part of an array, which Numba allows only once its text is pasted in."""
    options = _HELPER_OPTIONS | {"_nrt": True}  # only while its types are checked: the pasted text counts no references
    return cast(Function, numba.extending.register_jitable(inline="always", **options)(function))


def in_place_of(original: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile this function wherever a kernel calls `original`, which Python goes on calling as it is."""

    def register(replacement: Function) -> Function:
        numba.extending.overload(original, jit_options=_HELPER_OPTIONS, strict=False)(lambda *_: replacement)
        return replacement

    return register


def by_class(implementations: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """A function for kernels that calls one of these, by the class of its first argument, which is a named tuple."""

    def chosen(*arguments: Any) -> Any:
        return implementations[type(arguments[0])](*arguments)

    def choose(*types: Any) -> Callable[..., Any]:
        return implementations[types[0].instance_class]

    numba.extending.overload(chosen, jit_options=_HELPER_OPTIONS, strict=False)(choose)
    return chosen


def record(**fields: Any) -> Any:
    """Named numbers that a kernel can change in place, as it cannot a named tuple's. Each keeps its first type.

    Kernels write `tally.count`. Python may also write `tally["count"]`.
    """
    layout = np.dtype([(name, type(value)) for name, value in fields.items()], align=True)
    return np.array([tuple(fields.values())], (np.record, layout))[0]
