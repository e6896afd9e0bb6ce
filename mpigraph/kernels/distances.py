"""Adding a weight to a distance without wrapping round, and writing a distance as an integer."""

from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import like


@inline
def extend(distance: float, weight: float) -> float:
    """distance + weight, for a distance that is not negative. An integer sum that would overflow is "unreachable"."""
    if isinstance(distance, float):
        return distance + weight
    return distance + min(weight, INT64_MAX - distance)


@inline
def extend_signed(distance: float, weight: float) -> float:
    """The same for any signs. Integers stop at ±INT64_MAX.

    Floats round up. Rounded to nearest, (d + w) - w can fall below d, and a cycle of weight zero would look negative.
    """
    if isinstance(distance, float):
        total = distance + weight
        added = total - distance
        lost = (distance - (total - added)) + (weight - added)  # exact, by Knuth's two-sum
        return np.nextafter(total, np.inf) if lost > 0 else total
    if distance >= 0:
        return distance + min(weight, INT64_MAX - distance)
    return distance + max(weight, -INT64_MAX - distance)


@inline
def as_word(value: float) -> int:
    """A 64-bit integer that sorts as the value does, for a vote."""
    if isinstance(value, float):
        return _flip_negative(np.float64(value).view(np.int64))
    return i64(value)


@inline
def from_word(values: Array, word: int) -> float:
    """The inverse of `as_word`, in the type of `values`."""
    if isinstance(like(values, 0), float):
        return np.int64(_flip_negative(word)).view(np.float64)
    return like(values, word)


@inline
def _flip_negative(bits: Any) -> Any:
    """The bits of positive floats sort as the floats do, but those of negative ones sort backwards.

    So this inverts all bits but the sign, if that is set. Doing so twice gives the original.
    """
    return bits ^ (bits >> 63 & INT64_MAX)
