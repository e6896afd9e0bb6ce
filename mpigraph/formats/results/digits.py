"""Spelling numbers as Arrow does, floats in the fewest digits that read back exactly.

Through Arrow's cast and join, a line of three integers takes 105 ns and one of three floats 290 to 340 ns. Here they
take 65 and 140 to 160 ns, and a small run is spared the import of Arrow.

A column is written from its last number to its first, and each number from its last digit. So no length need be known
beforehand, and digits can be stored eight at a time: the surplus falls where nothing has been written yet.
"""

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.decimals import shortest_decimal
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import leading_zeros
from mpigraph.kernels.strings import Strings
from mpigraph.kernels.words import ONES, store

_MOST_BYTES = 25  # of a number, such as -0.0000012345678901234567
_POINT, _MINUS, _PLUS, _ZERO, _E = b".-+0e"
_INF, _NAN = (u64(int.from_bytes(word.rjust(8), "little")) for word in (b"inf", b"nan"))
_TENS = np.array([10**power for power in range(20)], np.uint64)

# A float is written without an exponent if that would lie between these.
_LEAST_PLAIN, _MOST_PLAIN = -6, 9


def spell_numbers(values: Array) -> Strings:
    """The strings do not begin at the start of their data: at least eight bytes there are free."""
    text = Strings(np.empty(len(values) + 1, np.int64), np.empty(_MOST_BYTES * len(values) + 16, np.uint8))
    text.offsets[-1] = len(text.data)
    if values.dtype.kind == "f":
        floats = values if values.dtype == np.float32 else values.astype(np.float64, copy=False)
        form = np.finfo(floats.dtype)
        _spell_floats(floats.view(f"u{floats.itemsize}").astype(np.uint64), form.nmant, form.nexp, text)
    else:
        _spell_integers(values.astype(np.uint64), values.dtype.kind == "i", text)
    return text


@kernel
def _spell_integers(words: Array, is_signed: bool, text: Strings) -> None:
    at = len(text.data)
    for i in range(len(words) - 1, -1, -1):
        word = words[u64(i)]
        is_negative = is_signed & (i64(word) < 0)
        magnitude = u64(0) - word if is_negative else word
        at = _put_digits(text.data, at, magnitude, _digit_count(magnitude))
        at = put_if(text.data, at, _MINUS, is_negative)
        text.offsets[u64(i)] = at


@kernel
def _spell_floats(words: Array, fraction_bits: int, exponent_bits: int, text: Strings) -> None:
    """The words hold IEEE 754's sign, exponent and fraction, so that one variant serves floats of both widths."""
    implied_one = 1 << fraction_bits
    not_finite = (1 << exponent_bits) - 1
    bias = (not_finite >> 1) + fraction_bits
    at = len(text.data)
    for i in range(len(words) - 1, -1, -1):
        word = i64(words[u64(i)])
        fraction = word & (implied_one - 1)
        exponent = word >> fraction_bits & not_finite
        is_negative = word >> (fraction_bits + exponent_bits) != 0
        if exponent == not_finite:
            store(text.data, at - 8, _NAN if fraction else _INF)
            at -= 3
            is_negative &= fraction == 0
        elif exponent == 0 and fraction == 0:
            at = put_if(text.data, at, _ZERO, True)
        else:
            mantissa = fraction + implied_one if exponent else fraction
            is_lopsided = fraction == 0 and exponent > 1
            digits, power = shortest_decimal(u64(mantissa), max(exponent, 1) - bias, is_lopsided)
            at = _put_decimal(text.data, at, digits, power)
        at = put_if(text.data, at, _MINUS, is_negative)
        text.offsets[u64(i)] = at


# Each of the next three writes in front of `at`, and returns where its text begins.


@inline
def _put_decimal(data: Array, at: int, digits: np.uint64, power: int) -> int:
    """Write digits × 10**power."""
    count = _digit_count(digits)
    exponent = power + count - 1
    if not _LEAST_PLAIN <= exponent <= _MOST_PLAIN:
        at = _put_digits(data, at, u64(abs(exponent)), _digit_count(u64(abs(exponent))))
        at = put_if(data, at, _MINUS if exponent < 0 else _PLUS, True)
        at = put_if(data, at, _E, True)
        power = 1 - count
    decimals = max(-power, 0)
    at = _put_digits(data, at, digits, decimals)
    at = put_if(data, at, _POINT, decimals > 0)
    whole = digits * _TENS[u64(max(power, 0))] // _TENS[u64(min(decimals, count))]
    return _put_digits(data, at, whole, max(count + power, 1))


@inline
def _put_digits(data: Array, at: int, value: np.uint64, count: int) -> int:
    """Write the value's last so many digits, with leading zeros if it has fewer."""
    start = at - count
    while at > start:
        store(data, at - 8, _eight_digits(value % u64(10**8)))
        value //= u64(10**8)
        at -= 8
    return start


@inline
def put_if(data: Array, at: int, byte: int, is_wanted: bool) -> int:
    data[u64(at - 1)] = byte
    return at - is_wanted


@inline
def _digit_count(value: np.uint64) -> int:
    value |= u64(1)  # 0 has one digit too
    estimate = (64 - leading_zeros(value)) * 1233 >> 12  # 1233 / 4096 is about log10(2)
    return estimate + (value >= _TENS[u64(estimate)])


@inline
def _eight_digits(value: np.uint64) -> np.uint64:
    """A number below 10**8 as a word of text. Each step halves all groups of digits at once: 8, then 4, 2 and 1.

    Within a group, a multiplication and a shift stand for the division by 100 or by 10.
    """
    fours = value // u64(10**4) | value % u64(10**4) << u64(32)
    hundreds = fours * u64(10486) >> u64(20) & u64(0x0000007F0000007F)
    pairs = hundreds | fours - hundreds * u64(100) << u64(16)
    tens = pairs * u64(103) >> u64(10) & u64(0x000F000F000F000F)
    return (tens | pairs - tens * u64(10) << u64(8)) + ONES * u64(_ZERO)
