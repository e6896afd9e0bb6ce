"""Rounding a decimal mantissa and exponent to the nearest float, by the methods of Clinger and of Eisel and Lemire."""

import numpy as np

from mpigraph.arrays import u64
from mpigraph.kernels.jit import inline
from mpigraph.kernels.words import high_product, leading_zeros

_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_LEAST_POWER, _MOST_POWER = -300, 280  # with these, no 64-bit mantissa overflows or becomes subnormal
_ALL_ONES = u64(2**64 - 1)


def _binary_form(power: int) -> tuple[int, int]:
    """The leading 128 bits of 10**power, rounded down, and the place of the first of them."""
    scale = 1200  # bits below the point: enough to give the least power 128 of its own
    scaled = (10**power << scale) if power >= 0 else (1 << scale) // 10**-power
    return scaled >> scaled.bit_length() - 128, scaled.bit_length() - 1 - scale


_FORMS = [_binary_form(power) for power in range(_LEAST_POWER, _MOST_POWER + 1)]
_HIGH_WORDS = np.array([bits >> 64 for bits, _ in _FORMS], np.uint64)
_LOW_WORDS = np.array([bits % 2**64 for bits, _ in _FORMS], np.uint64)
_SCALES = np.array([2.0 ** (place + 1) for _, place in _FORMS])


@inline
def nearest_float(mantissa: np.uint64, power: int) -> tuple[bool, float]:
    """Whether the float nearest to mantissa × 10**power is certain, as nearly all are; and if so, that float."""
    if mantissa <= u64(2**53) and abs(power) < len(_EXACT_POWERS):
        # Both operands are exact, so the one operation rounds correctly.
        exact = _EXACT_POWERS[abs(power)]
        return True, float(mantissa) * exact if power >= 0 else float(mantissa) / exact
    if mantissa == 0 or not _LEAST_POWER <= power <= _MOST_POWER:
        return False, 0.0

    row = u64(power - _LEAST_POWER)
    shift = u64(leading_zeros(mantissa))
    factor = mantissa << shift
    carried = high_product(factor, _LOW_WORDS[row])
    low = factor * _HIGH_WORDS[row] + carried
    high = high_product(factor, _HIGH_WORDS[row]) + u64(low < carried)
    # The true product exceeds these two words by less than 2 in the low one. So it rounds as one of two bounds does,
    # in which a set last bit stands for a fraction.
    lower = float((high - u64(low == 0)) | u64(1))
    upper = float((high + u64(low == _ALL_ONES)) | u64(1))
    return lower == upper, lower / float(u64(1) << shift) * _SCALES[row]
