"""The decorators that mark compiled code. They need no Numba: only compiler/ imports it, and only to fill the cache.

Kernels never allocate: the caller passes every array, and gets counts back. So their machine code needs nothing of
Numba's at run time, and all memory stays in NumPy's hands.
"""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeVar

import numpy as np

from mpigraph.kernels.dependencies import HELPERS, INSTRUCTIONS, Helper
from mpigraph.kernels.variants import Entry, entry_for, raise_pickled

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel:
    """A function that is compiled once for each combination of argument types. Each of those is a *variant*."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        self._entries: list[Entry] = []

    def __call__(self, *arguments: Any) -> Any:
        # An entry checks the types itself, in machine code, and runs nothing unless they are its own.
        for entry in self._entries:
            result = entry(arguments)
            if result is not NotImplemented:
                break
        else:
            result = self._new_entry(arguments)(arguments)
        if type(result) is bytes:
            raise_pickled(result)
        return result

    def address_for(self, *arguments: Any) -> int:
        """Load or compile the variant for these arguments now. Another kernel can give the result to `call_kernel`."""
        for entry in self._entries:
            address = entry(arguments, only_checking=True)
            if address is not NotImplemented:
                return address
        return self._new_entry(arguments)(arguments, only_checking=True)

    def _new_entry(self, arguments: tuple[Any, ...]) -> Entry:
        entry = entry_for(self.py_func, arguments)
        self._entries.append(entry)
        return entry


def kernel(function: Callable[..., Any]) -> Kernel:
    """For a function that Python calls, by position only. It returns nothing, a number, or a tuple of numbers."""
    compiled = Kernel(function)
    HELPERS[compiled] = Helper(function)  # to another kernel it is a helper
    return compiled


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it. Python may call it only if it uses no instruction."""
    HELPERS[function] = Helper(function)
    return function


def slicing(function: Function) -> Function:
    """As `inline`, for a helper that returns part of an array, which Numba allows only once its text is pasted in."""
    HELPERS[function] = Helper(function, is_pasted=True)
    return function


def in_place_of(original: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile this function wherever a kernel calls `original`, which Python goes on calling as it is."""

    def register(replacement: Function) -> Function:
        HELPERS[original] = Helper(replacement)
        return replacement

    return register


def by_class(implementations: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """A function for kernels that calls one of these, by the class of its first argument, which is a named tuple."""

    def chosen(*arguments: Any) -> Any:
        return implementations[type(arguments[0])](*arguments)

    HELPERS[chosen] = Helper(implementations)
    return chosen


def by_method(default: Function) -> Function:
    """A function for kernels that calls its first argument's method of the same name, or else does as `default`.

    That argument is a named tuple, and its method is marked `inline`. So one kernel is compiled anew for each class.
    """
    HELPERS[default] = Helper(default, may_be_overridden=True)
    return default


def instruction(declaration: Callable[..., Any]) -> Any:
    """Declare something that Python has no words for. The file of the same name in compiler/ emits its code."""

    @functools.wraps(declaration)
    def only_for_kernels(*_: Any) -> NoReturn:
        raise TypeError(f"only a kernel can call {declaration.__name__}")

    INSTRUCTIONS.add(only_for_kernels)
    return only_for_kernels


def record(**fields: Any) -> Any:
    """Named numbers that a kernel can change in place, as it cannot a named tuple's. Each keeps its first type.

    Kernels write `tally.count`. Python may also write `tally["count"]`.
    """
    kinds: Any = tuple((name, type(value)) for name, value in fields.items())
    layout = _layout(kinds)
    return np.array([tuple(fields.values())], layout)[0]


@functools.cache
def _layout(fields: tuple[tuple[str, Any], ...]) -> np.dtype[Any]:
    """It is kept, since an entry knows the same object at a glance, but must compare the fields of an equal one."""
    return np.dtype((np.record, np.dtype(list(fields), align=True)))
