"""What a kernel's machine code is made from: its bytecode, its helpers, its constants, and the compiler's own files.

Their digest keys the cache, so an edit compiles again just the kernels that it can change. It is taken from the objects
in memory and not from their source, which may have been edited since it was imported.
"""

import functools
import hashlib
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from mpigraph.kernels.signatures import Group, Signature

_COMPILER = Path(__file__).with_name("compiler")
_SHAPING_ALL_CODE = ("build", "entry")  # files of the compiler; the rest emit some instructions each


class Helper(NamedTuple):
    """What is compiled where a kernel calls some object."""

    code: Callable[..., Any] | Mapping[type, Callable[..., Any]]  # a mapping goes by the first argument's class
    is_pasted: bool = False  # as text, before types are known; or else LLVM inlines it
    may_be_overridden: bool = False  # by a method of the first argument
    is_borrowed: bool = False  # a user's, whose mistakes must raise exceptions


HELPERS: dict[Any, Helper] = {}  # by the object that kernels call
INSTRUCTIONS: set[Any] = set()


class _Description(NamedTuple):
    """Of one function by itself."""

    digest: str
    callees: list[Callable[..., Any]]


def kernel_digest(function: Callable[..., Any], signature: Signature = None) -> str:
    reached = [function, *_methods_in(signature)]
    for caller in reached:  # which grows
        reached += [callee for callee in _description(caller).callees if callee not in reached]
    digests = [_description(each).digest for each in reached]
    return _digest([*digests, *map(_compiler_file_digest, _SHAPING_ALL_CODE)])


def _methods_in(signature: Signature) -> Iterator[Callable[..., Any]]:
    """Those that a kernel can call on its arguments."""
    if isinstance(signature, Group):
        for kind in signature.kind.__mro__[:-2]:  # which ends with tuple and object
            yield from (value for value in vars(kind).values() if isinstance(value, FunctionType) and value in HELPERS)
        for member in signature.members:
            yield from _methods_in(member)


def _digest(parts: list[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()


@functools.cache
def _compiler_file_digest(name: str) -> str:
    return hashlib.sha256((_COMPILER / f"{name}.py").read_bytes()).hexdigest()


@functools.cache
def _description(function: Any) -> _Description:
    """Numba freezes the value of each global that a function names, so those values belong to it."""
    code = function.__code__
    constants = [constant for constant in code.co_consts if constant is None or constant is not function.__doc__]
    values = [constants, function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    values += _values_of(list(names_in(code)), function.__globals__)
    helpers = [HELPERS[value].code for value in values if callable(value) and value in HELPERS]
    callees = [each for helper in helpers for each in (helper.values() if isinstance(helper, Mapping) else [helper])]
    return _Description(_digest([code.co_code.hex(), repr(code.co_names), *map(described, values)]), callees)


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)


def _values_of(names: list[str], namespace: dict[str, Any]) -> Iterator[Any]:
    """Bytecode lists globals and attributes together, so `lanes.add` is found by trying each name on the module."""
    for value in (namespace[name] for name in names if name in namespace):
        yield value
        if isinstance(value, ModuleType) and value.__name__ not in ("numpy", "math"):
            yield from (vars(value)[name] for name in names if name in vars(value))


def described(value: Any) -> str:
    """Text that differs if the value would compile differently, and is the same in every process."""
    if value is None or isinstance(value, int | float | str | bytes):
        return repr(value)
    if isinstance(value, np.ndarray | np.generic):
        return f"{value.dtype.descr} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, tuple | list):
        return f"{getattr(value, '_fields', '')}({', '.join(map(described, value))})"
    if isinstance(value, frozenset):
        return repr(sorted(map(described, value)))
    if isinstance(value, CodeType):
        return described([value.co_code, value.co_names, value.co_consts])
    if isinstance(value, np.dtype):
        return repr(value.descr)
    if isinstance(value, type):
        return f"{value.__module__}.{value.__qualname__} {getattr(value, '_fields', '')}"
    return _described_function(value) if callable(value) else getattr(value, "__name__", type(value).__name__)


def _described_function(function: Any) -> str:
    if function in INSTRUCTIONS:
        return _described_instruction(function)
    if function not in HELPERS:  # one of Python's or NumPy's own
        return getattr(function, "__name__", type(function).__name__)
    code, *settings = HELPERS[function]
    if isinstance(code, Mapping):
        return repr([f"{described(kind)} {each.__module__}.{each.__name__}" for kind, each in code.items()])
    return f"{code.__module__}.{code.__name__} {settings}"


def _described_instruction(declared: Any) -> str:
    """Its emitter may read any public integer of the file that declares it."""
    namespace = vars(sys.modules[declared.__module__])
    constants = [value for name, value in namespace.items() if name[0].isupper() and type(value) is int]
    return f"{declared.__name__} {constants} {_compiler_file_digest(declared.__module__.rpartition('.')[2])}"
