"""Array types and the conventions that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]

INT64_MAX = 2**63 - 1
FLOAT_TIE = 1e-10  # sums of floats that differ by no more than this share are taken to be equal

# Casts for kernels. They are typed as Any so that mypy lets their results mix with plain integers. An index that is
# cast with u64 spares Numba its check for negative indices.
i64: Any = np.int64
u64: Any = np.uint64

# Positions below this are stored in 32 bits. Tests lower it to reach the 64-bit path.
NARROW_LIMIT = 2**32 - 1


def index_type(count: int) -> type[np.integer[Any]]:
    """The type for positions in range(count); unsigned if narrow, which spares kernels the check for negatives."""
    return np.uint32 if count < NARROW_LIMIT else np.int64


def infinity(dtype: DTypeLike) -> Any:
    """What stands for "no edge" or "unreachable": inf, or an integer type's largest value."""
    kind: Any = np.dtype(dtype)
    return kind.type(np.inf if kind.kind == "f" else np.iinfo(kind).max)


def sum_type(weights: DTypeLike) -> type[np.number[Any]]:
    """The type in which weights of this type are added."""
    return np.float64 if np.dtype(weights).kind == "f" else np.int64


def count(marks: Array) -> int:
    """How many entries are true."""
    return int(np.count_nonzero(marks))


def starts_of(counts: Array) -> Array:
    """Where each run begins when runs of these lengths are laid end to end, and then the total."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.add.accumulate(counts, dtype=np.int64, out=starts[1:])
    return starts


def spans(starts: Array, lengths: Array, step: int = 1) -> Array:
    """Many ranges end to end: range i has lengths[i] items, which begin at starts[i] and lie `step` apart."""
    before = starts_of(lengths)
    # One long range runs through the whole result, and each stretch of it is shifted to where it should begin.
    return np.repeat(starts - step * before[:-1], lengths) + np.arange(0, step * before[-1], step)


def first_of_runs(ordered: Array) -> Array:
    """A mask of the first item in each run of equal items."""
    first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


def distinct(values: Array) -> Array:
    """Sorted distinct values. On large integer arrays a sort is many times quicker than np.unique's hash table."""
    ordered = np.sort(values)
    return ordered[first_of_runs(ordered)]
