"""Exact sums, which are the same in any order and so at any rank count.

Kernels add the high and the low 32 bits of 64-bit integers apart, so that neither sum overflows, and Python joins them.
A float is an integer, its mantissa, times a power of two. So floats are added as integers, in a bin for each exponent.
"""

from fractions import Fraction

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import kernel

_BATCH = 1 << 30  # so many 32-bit halves cannot overflow a bin
_HALF_BITS = 32
_LOW_HALF = (1 << _HALF_BITS) - 1

# A float64 is mantissa × 2 ** (exponent - _EXPONENT_BIAS). The highest exponent marks infinities and NaNs.
_MANTISSA_BITS = 52
_EXPONENTS = 2048
_EXPONENT_BIAS = 1023 + _MANTISSA_BITS


def exact_sum(values: Array) -> Fraction:
    """The sum of integers, or of the finite ones among floats, without rounding or overflow."""
    add_up = _sum_floats if values.dtype.kind == "f" else _sum_integers
    total = Fraction(0)
    for start in range(0, len(values), _BATCH):
        total += add_up(values[start : start + _BATCH])
    return total


def _sum_integers(values: Array) -> Fraction:
    high, low = _add_halves(np.ascontiguousarray(values, np.int64))
    return Fraction(_joined(high, low))


def _sum_floats(values: Array) -> Fraction:
    bins = np.zeros((_EXPONENTS, 2), np.int64)
    _bin_by_exponent(np.ascontiguousarray(values, np.float64).view(np.int64), bins)
    finite_bins = bins[:-1]
    scaled_sum = 0
    for exponent in np.flatnonzero(finite_bins.any(axis=1)).tolist():
        high, low = finite_bins[exponent].tolist()
        scaled_sum += _joined(high, low) << exponent
    return Fraction(scaled_sum, 1 << _EXPONENT_BIAS)


def _joined(high: int, low: int) -> int:
    return (high << _HALF_BITS) + low


@kernel
def _add_halves(values: Array) -> tuple[int, int]:
    high = low = 0
    for i in range(len(values)):
        high += values[i] >> _HALF_BITS
        low += values[i] & _LOW_HALF
    return high, low


@kernel
def _bin_by_exponent(floats: Array, bins: Array) -> None:
    """Add the halves of each float's mantissa to its exponent's bin. The floats come as their bits."""
    for bits in floats:
        exponent = (bits >> _MANTISSA_BITS) & (_EXPONENTS - 1)
        mantissa = bits & ((1 << _MANTISSA_BITS) - 1)
        if exponent:
            mantissa |= 1 << _MANTISSA_BITS  # the leading one, which is not stored
        if bits < 0:
            mantissa = -mantissa
        scale = max(exponent, 1)  # subnormal floats have exponent 0, but the scale of exponent 1
        bins[scale, 0] += mantissa >> _HALF_BITS
        bins[scale, 1] += mantissa & _LOW_HALF
