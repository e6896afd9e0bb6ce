"""From a decimal to the nearest float, after Clinger and Eisel and Lemire; and back, by Giulietti's Schubfach.

A field of 17 digits is checked and read in 37 ns. Leaving the rounding to Arrow would add 28 ns.
"""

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
_MOST_TABULATED = 324  # the least float has so many decimals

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
_FORMS = [_binary_form(power) for power in range(_LEAST_POWER, _MOST_TABULATED + 1)]
_HIGH_WORDS = np.array([form.bits >> 64 for form in _FORMS], np.uint64)
_LOW_WORDS = np.array([form.bits % 2**64 for form in _FORMS], np.uint64)
_SCALES = np.array([2.0 ** (form.place + 1) for form in _FORMS[: _MOST_POWER - _LEAST_POWER + 1]])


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
    high, low = _times_power(factor, row, u64(0))

    # The true product exceeds these two words by less than 2 in the low one. So it rounds as one of two bounds does,
    # in which a set last bit stands for a fraction. If both round to the same float, that float is certain.
    lower = float((high - u64(low == 0)) | u64(1))
    upper = float((high + u64(low == _ALL_ONES)) | u64(1))
    return lower == upper, lower / float(u64(1) << shift) * _SCALES[row]


@inline
def shortest_decimal(mantissa: np.uint64, exponent: int, is_lopsided: bool) -> tuple[np.uint64, int]:
    """The fewest digits, and their power of ten, that read back as the float mantissa × 2**exponent, which is not 0.

    `is_lopsided` says that the float below is only half as far as the one above, as it is at a power of two.
    """
    # The numbers that round to this float fill an interval. The power is chosen so that the interval holds at least one
    # multiple of it, and at most one of the next. The factors are log10(2), log10(4/3) and log2(10) in fixed point.
    power = (exponent * 1262611 - is_lopsided * 524031) >> 22
    shift = u64(exponent + (-power * 1741647 >> 19) + 1)
    row = u64(-power - _LEAST_POWER)

    # The float and the interval's ends, in quarters of that power. The ends round to it only if its mantissa is even.
    quarters = mantissa << u64(2)
    is_odd = mantissa & u64(1)
    lower = _rounded_to_odd((quarters - u64(2) + u64(is_lopsided)) << shift, row) + is_odd
    middle = _rounded_to_odd(quarters << shift, row)
    upper = _rounded_to_odd((quarters + u64(2)) << shift, row) - is_odd

    digits = middle >> u64(2)
    tens = digits // u64(10)
    next_ten_fits = u64(40) * tens + u64(40) <= upper
    if tens and (lower <= u64(40) * tens) != next_ten_fits:
        return _without_zeros(tens + u64(next_ten_fits), power + 1)
    next_fits = u64(4) * digits + u64(4) <= upper
    next_is_nearer = (middle & u64(3)) + (digits & u64(1)) > u64(2)  # a tie goes to the even digit
    goes_up = next_is_nearer if (lower <= u64(4) * digits) == next_fits else next_fits
    return _without_zeros(digits + u64(goes_up), power)


@inline
def _times_power(factor: np.uint64, row: np.uint64, excess: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The upper two of the three words of factor × (a power's 128 bits + excess)."""
    carried = high_product(factor, _LOW_WORDS[row] + excess)
    low = factor * _HIGH_WORDS[row] + carried
    return high_product(factor, _HIGH_WORDS[row]) + u64(low < carried), low  # plus 1 if the sum wrapped round


@inline
def _rounded_to_odd(factor: np.uint64, row: np.uint64) -> np.uint64:
    """The top word of the product with a power that is rounded up. A set last bit stands for any fraction."""
    high, low = _times_power(factor, row, u64(1))
    return high | u64(low > u64(1))


@inline
def _without_zeros(digits: np.uint64, power: int) -> tuple[np.uint64, int]:
    """Move up to fifteen trailing zeros into the power, which is all that sixteen digits can have."""
    for count, ten_to_count in ((8, u64(10**8)), (4, u64(10**4)), (2, u64(100)), (1, u64(10))):
        if digits % ten_to_count == 0:
            digits //= ten_to_count
            power += count
    return digits, power
