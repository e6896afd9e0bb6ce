"""Single machine instructions that Python has no words for. Only kernels can call them."""

from typing import Any

from mpigraph.arrays import Array
from mpigraph.kernels.jit import instruction

CACHE_LINE_BYTES = 64


@instruction
def prefetch(array: Array, index: Any) -> None:
    """Start loading array[index]. It is harmless past the end."""


@instruction
def items_in_line(array: Array) -> Any:
    """How many of its items fill a cache line. Unlike `itemsize` it is a constant, so loops over it are unrolled."""


@instruction
def flat(array: Array) -> Any:
    """A contiguous array's items in one dimension. `reshape` would call a function of Numba's at run time."""


@instruction
def count_ones(word: Any) -> Any:
    """How many bits are set."""


@instruction
def lowest_one(word: Any) -> Any:
    """The position of the lowest set bit, or 64 if none is."""


@instruction
def plus(first: Any, second: Any) -> Any:
    """The sum in the first one's type, where Numba would widen it and spoil vectorising."""


@instruction
def like(array: Array, value: Any) -> Any:
    """The value in the array's type."""


@instruction
def leading_zeros(word: Any) -> Any:
    """How many bits stand above the highest set one."""


@instruction
def high_product(first: Any, second: Any) -> Any:
    """The upper half of the 128-bit product."""


@instruction
def store_release(words: Array, value: Any) -> None:
    """words[0] = value, but not before any earlier read or write."""


@instruction
def load_acquire(words: Array) -> Any:
    """words[0], read afresh, and before any later read or write."""


@instruction
def set_rounding(mode: Any) -> None:
    """Set how this thread rounds floats, by the number that LLVM gives the mode."""
