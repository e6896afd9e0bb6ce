"""The types of a kernel's arguments, as far as its machine code depends on them."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

_NUMBER_TYPES = {bool: np.bool_, int: np.int64, float: np.float64}


class Number(NamedTuple):
    dtype: np.dtype[Any]


class Record(NamedTuple):
    dtype: np.dtype[Any]


class Items(NamedTuple):
    """An array."""

    dtype: np.dtype[Any]
    dimensions: int
    layout: str  # "C" or "F" if it is contiguous in that order, or else "A"
    is_writable: bool
    is_aligned: bool


class Group(NamedTuple):
    """A tuple, plain or named. A kernel's arguments are a plain one."""

    kind: Any
    members: tuple[Any, ...]


Signature: TypeAlias = Number | Record | Items | Group | None


def signature_of(value: Any) -> Signature:
    """Python's numbers count as NumPy's of 64 bits, so that both share a variant."""
    if value is None:
        return None
    if isinstance(value, tuple):
        return Group(type(value), tuple(map(signature_of, value)))
    if isinstance(value, np.ndarray) and value.dtype.isnative and not hasattr(value, "mask"):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return Items(value.dtype, value.ndim, layout, flags.writeable, flags.aligned)
    if isinstance(value, np.void):
        return Record(value.dtype)
    if isinstance(value, np.bool_ | np.integer | np.float32 | np.float64):
        return Number(value.dtype)
    if type(value) in _NUMBER_TYPES:
        return Number(np.dtype(_NUMBER_TYPES[type(value)]))
    raise TypeError(f"a kernel takes numbers, records, plain arrays in native byte order and tuples, not {value!r:.80}")


def landmarks_of(value: Any) -> Iterator[Any]:
    """What an entry compares later arguments with, in the order in which it meets them: each class, and each dtype."""
    yield type(value)
    if isinstance(value, tuple):
        for member in value:
            yield from landmarks_of(member)
    elif isinstance(value, np.ndarray | np.void):
        yield value.dtype


def spelled(signature: Signature) -> str:
    """As text that is the same in every process, and under every release of NumPy."""
    if signature is None:
        return "None"
    if isinstance(signature, Group):
        kind = signature.kind
        members = ", ".join(map(spelled, signature.members))
        return f"{kind.__module__}.{kind.__qualname__}{getattr(kind, '_fields', '')}({members})"
    dtype, *details = signature
    return f"{type(signature).__name__}{dtype.descr if dtype.names else dtype.str}{dtype.isalignedstruct:d}{details}"
