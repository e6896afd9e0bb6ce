"""Rounding a decimal mantissa and exponent to the nearest float, by the methods of Clinger and of Eisel and Lemire."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import u64
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import high_product, leading_zeros

# A float holds the integers up to 2**53 exactly, and the powers of ten up to 10**22.
_MOST_EXACT_MANTISSA = u64(2**53)
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])

# Between these powers of ten, no 64-bit mantissa overflows or becomes subnormal.
_LEAST_POWER = -300
_MOST_POWER = 280

_ALL_ONES = u64(2**64 - 1)


class _BinaryForm(NamedTuple):
    """A power of ten, in binary."""

    bits: int  # its leading 128 bits, rounded down
    place: int  # the first of them is worth 2**place


def _binary_form(power: int) -> _BinaryForm:
    fraction_bits = 1200  # below the point: enough to give the least power 128 significant bits
    if power >= 0:
        scaled = 10**power << fraction_bits
    else:
        scaled = (1 << fraction_bits) // 10**-power
    length = scaled.bit_length()
    return _BinaryForm(bits=scaled >> (length - 128), place=length - 1 - fraction_bits)


# For each power from the least: 10**power is about (high word × 2**64 + low word) / 2**128 × scale.
_FORMS = [_binary_form(power) for power in range(_LEAST_POWER, _MOST_POWER + 1)]
_HIGH_WORDS = np.array([form.bits >> 64 for form in _FORMS], np.uint64)
_LOW_WORDS = np.array([form.bits % 2**64 for form in _FORMS], np.uint64)
_SCALES = np.array([2.0 ** (form.place + 1) for form in _FORMS])


@inline
def nearest_float(mantissa: np.uint64, power: int) -> tuple[bool, float]:
    """Whether the float nearest to mantissa × 10**power is certain, as nearly all are; and if so, that float."""
    if mantissa <= _MOST_EXACT_MANTISSA and abs(power) < len(_EXACT_POWERS):
        # Clinger: both operands are exact, so the one operation rounds correctly.
        exact = _EXACT_POWERS[abs(power)]
        if power >= 0:
            return True, float(mantissa) * exact
        return True, float(mantissa) / exact
    if mantissa == 0 or not _LEAST_POWER <= power <= _MOST_POWER:
        return False, 0.0

    # Eisel and Lemire: shift the mantissa until it fills a word, and multiply it by the power's 128 bits. Of the
    # product's three words, `high` and `low` are the upper two.
    row = u64(power - _LEAST_POWER)
    shift = u64(leading_zeros(mantissa))
    factor = mantissa << shift
    carried = high_product(factor, _LOW_WORDS[row])
    low = factor * _HIGH_WORDS[row] + carried
    high = high_product(factor, _HIGH_WORDS[row]) + u64(low < carried)  # plus 1 if the sum above wrapped round

    # The true product exceeds these two words by less than 2 in the low one. So it rounds as one of two bounds does,
    # in which a set last bit stands for a fraction. If both round to the same float, that float is certain.
    lower = float((high - u64(low == 0)) | u64(1))
    upper = float((high + u64(low == _ALL_ONES)) | u64(1))
    return lower == upper, lower / float(u64(1) << shift) * _SCALES[row]
