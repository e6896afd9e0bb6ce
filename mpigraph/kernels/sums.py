"""Exact sums, which are the same in any order and so at any rank count."""

from fractions import Fraction

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import kernel

_BATCH = 1 << 30  # so many 32-bit halves cannot overflow a bin


def exact_sum(values: Array) -> Fraction:
    """The sum of integers, or of the finite ones among floats, without rounding or overflow."""
    total = Fraction(0)
    for start in range(0, len(values), _BATCH):
        batch = values[start : start + _BATCH]
        if values.dtype.kind == "f":
            bins = np.zeros((2048, 2), np.int64)
            _bin_by_exponent(np.ascontiguousarray(batch, np.float64).view(np.int64), bins)
            used = np.flatnonzero(bins[:-1].any(axis=1)).tolist()
            total += Fraction(sum(((int(bins[e, 0]) << 32) + int(bins[e, 1])) << e for e in used), 1 << 1075)
        else:
            high, low = _add_halves(np.ascontiguousarray(batch, np.int64))
            total += (high << 32) + low
    return total


@kernel
def _add_halves(values: Array) -> tuple[int, int]:
    high = low = 0
    for i in range(len(values)):
        high += values[i] >> 32
        low += values[i] & 0xFFFFFFFF
    return high, low


@kernel
def _bin_by_exponent(floats: Array, bins: Array) -> None:
    for bits in floats:
        exponent, mantissa = (bits >> 52) & 0x7FF, bits & ((1 << 52) - 1)
        if exponent:
            mantissa |= 1 << 52
        if bits < 0:
            mantissa = -mantissa
        bins[max(exponent, 1), 0] += mantissa >> 32
        bins[max(exponent, 1), 1] += mantissa & 0xFFFFFFFF
