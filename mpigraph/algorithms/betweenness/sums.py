"""Sums of flows in fixed point, which are the same in any order, and so at any rank count and after any checkpoint."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.jit import inline

_WORD_BITS = 62  # which leaves an int64 a bit to spare


class Sums(NamedTuple):
    """Each sum is two integers: coarse units, and what the terms had left over, in fine units. Nothing is carried."""

    words: Array  # [item, coarse or fine]
    coarse_units: float  # in a flow of 1
    fine_units: float  # in a coarse unit


def zero_sums(items: int, order: int) -> Sums:
    """No sum exceeds n², and none has more than n terms. So for a million vertices, a fine unit is 2⁻⁶⁴."""
    order_bits = order.bit_length()
    return Sums(np.zeros((items, 2), np.int64), 2.0 ** (_WORD_BITS - 2 * order_bits), 2.0 ** (_WORD_BITS - order_bits))


def as_floats(words: Array, order: int) -> Array:
    _, coarse_units, fine_units = zero_sums(0, order)
    return (words[:, 0] + words[:, 1] / fine_units) / coarse_units


@inline
def add_flow(sums: Sums, item: int, flow: float) -> None:
    units = flow * sums.coarse_units
    coarse = i64(units)
    sums.words[u64(item), 0] += coarse
    sums.words[u64(item), 1] += i64((units - coarse) * sums.fine_units)
