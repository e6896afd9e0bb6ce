"""Users' functions, as helpers of kernels.

Numba freezes the globals that a function names, and a notebook changes them between calls. So what is compiled is a
copy that keeps today's values, and there is one such copy for each code and each set of values.
"""

import dis
import functools
import io
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from itertools import pairwise
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from mpigraph.kernels.dependencies import HELPERS, Helper, described, names_in

_MOST_ARRAY_BYTES = 10**6  # Numba refers to a larger array by its address, which a later run would not have
_NO_CHANCE = "random numbers would differ with the number of ranks. Give a seeded array of them as a field"

_copies: dict[object, FunctionType] = {}


def borrowed(function: Any) -> Callable[..., Any]:
    """The copy, whose indices and divisions are checked. The plain functions that it calls are borrowed too."""
    function = getattr(function, "py_func", function)  # of one that the user has given to Numba
    code = function.__code__
    steps = list(_instructions_in(code))
    used = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    if "print" in used:
        raise TypeError("print does not work in compiled code. Keep what you want to see in a field")
    if any(one.opname == "LOAD_GLOBAL" and other.argval == "random" for one, other in pairwise(steps)):
        raise TypeError(_NO_CHANCE)
    namespace = {name: _frozen(function.__globals__[name]) for name in used if name in function.__globals__}
    enclosed = [_frozen(cell.cell_contents) for cell in function.__closure__ or ()]
    values = [_frozen(function.__defaults__), *enclosed, *(namespace[name] for name in sorted(namespace))]
    key = code, *(value if isinstance(value, FunctionType) else described(value) for value in values)
    if key not in _copies:
        namespace["__name__"] = function.__module__ or "__main__"
        _copies[key] = _rebuilt(marshal.dumps(code), namespace, function.__defaults__, enclosed)
    return _copies[key]


class Functions(NamedTuple):
    """The form in which a kernel takes functions: as methods of a subclass, which call them on a tuple of arguments."""

    unused: int = 0


def as_argument(**functions: Callable[..., Any]) -> Functions:
    """They must be helpers, or borrowed."""
    return _class_of(tuple(functions.items()))()


@functools.cache
def _class_of(functions: tuple[tuple[str, Callable[..., Any]], ...]) -> type[Functions]:
    methods = {name: _as_method(function) for name, function in functions}
    return type("_".join(methods), (Functions,), methods | {"made_from": functions})


def _as_method(function: Callable[..., Any]) -> Callable[..., Any]:
    def method(self: Functions, arguments: Any) -> Any:
        return function(*arguments)

    HELPERS[method] = Helper(method)
    return method


def pickled(value: Any) -> bytes:
    """For a compiler's process, which can import neither borrowed functions nor the classes that are made of them."""
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type) and issubclass(value, Functions):
            return _class_of, (vars(value)["made_from"],)
        if isinstance(value, ModuleType):
            return import_module, (value.__name__,)
        if isinstance(value, FunctionType) and value in HELPERS and HELPERS[value].is_borrowed:
            enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
            namespace = {name: item for name, item in value.__globals__.items() if name != "__builtins__"}
            return _rebuilt, (marshal.dumps(value.__code__), namespace, value.__defaults__, enclosed)
        return NotImplemented


def _rebuilt(code: bytes, namespace: dict[str, Any], defaults: Any, enclosed: list[Any]) -> FunctionType:
    copy = FunctionType(marshal.loads(code), namespace, None, defaults, tuple(map(CellType, enclosed)))
    HELPERS[copy] = Helper(copy, is_borrowed=True)
    return copy


def names_used_by(function: Any) -> set[str]:
    """The globals and the attributes that a borrowed function mentions, or one that it calls."""
    values = [*function.__globals__.values(), *(cell.cell_contents for cell in function.__closure__ or ())]
    callees = [value for value in values if isinstance(value, FunctionType) and value in HELPERS]
    return set(names_in(function.__code__)).union(*map(names_used_by, callees))


def returns_a_value(function: Any) -> bool:
    """Whether any of its ways out gives something other than a plain None."""
    for before, step in pairwise(dis.get_instructions(getattr(function, "py_func", function))):
        follows_none = before.opname == "LOAD_CONST" and before.argval is None and not step.is_jump_target
        if step.opname == "RETURN_VALUE" and not follows_none:
            return True
        if step.opname == "RETURN_CONST" and step.argval is not None:  # as Python 3.12 and 3.13 have it
            return True
    return False


def _instructions_in(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions_in(constant)


def _frozen(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(item, int | float) for item in value):
        value = np.array(value)  # Numba takes no global list
    if isinstance(value, np.ndarray):
        if value.nbytes > _MOST_ARRAY_BYTES:
            raise TypeError("a function uses an array of more than 1 MB. Give each vertex its item as a field")
        return value.copy()
    if isinstance(value, tuple):
        for item in value:
            _require_steady(item)
        return value
    function = getattr(value, "py_func", value)
    if isinstance(function, FunctionType) and _package_of(function) != "numpy":
        return borrowed(function)
    _require_steady(value)
    return value


def _require_steady(value: Any) -> None:
    """Compiled code is kept by what its function names. So that must not be able to change without its name."""
    home = value.__name__ if isinstance(value, ModuleType) else str(getattr(value, "__module__", ""))
    if "random" in f"{home} {getattr(value, '__qualname__', '')}".lower():
        raise TypeError(_NO_CHANCE)
    is_exception = isinstance(value, type) and issubclass(value, Exception)
    if _package_of(value) not in ("numpy", *sys.stdlib_module_names) and not is_exception:
        name = getattr(value, "__name__", type(value).__name__)
        raise TypeError(f"a function uses {name!r}. Name only numbers, arrays and functions, as by from ... import ...")


def _package_of(value: Any) -> str:
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    return str(name or type(value).__module__).partition(".")[0]
