"""Reading fields as numbers."""

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.formats.text.decimals import nearest_float
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.words import ONES, word_at

# What a field can be. Only the first can be written back from its value, and so can serve as an integer name.
# A LONG_FLOAT is one whose rounding `nearest_float` cannot vouch for.
INTEGER, PADDED_INTEGER, FLOAT, LONG_FLOAT, HUGE_INTEGER, NO_VALUE, NOT_A_NUMBER = range(7)
POINT, COMMA = 1, 2  # decimal marks, as bits

MARKERS = ("", "-", "na", "nan", "inf", "+inf", "infinity", "∞")
_MARKER_WORDS = np.array([int.from_bytes(marker.encode()) for marker in MARKERS], np.uint64)
_TENS = np.array([10**count for count in range(9)], np.uint64)
_ROOM = np.array([2**64 // 10**count - 1 for count in range(9)], np.uint64)  # the most that so many digits can follow
_ZERO, _PLUS, _MINUS, _DOT, _COMMA, _E = b"0+-.,e"


@kernel
def parse_numbers(text: Array, starts: Array, ends: Array, kinds: Array, integers: Array, floats: Array) -> int:
    """Classify the fields and fill in the values that are quick to get exactly. Returns the decimal marks seen."""
    marks = 0
    for i in range(len(starts)):
        kinds[i], integers[i], floats[i], mark = _parse(text, i64(starts[i]), i64(ends[i]))
        marks |= mark
    return marks


@inline
def _digit(text: Array, at: int) -> np.uint8:
    return np.uint8(text[u64(at)] - _ZERO)


@kernel
def parse_integers(text: Array, starts: Array, ends: Array, integers: Array) -> bool:
    """Whether every field is an INTEGER. If so, their values are filled in."""
    for i in range(len(starts)):
        start, end = i64(starts[i]), i64(ends[i])
        negative = text[u64(start)] == _MINUS
        first = start + negative
        at, size, overflow = _digits(text, first, end, u64(0))
        padded = text[u64(first)] == _ZERO and end - start > 1
        if at != end or at == first or padded or overflow or size > u64(2**63 - 1) + u64(negative):
            return False
        integers[i] = -i64(size) if negative else i64(size)
    return True


@inline
def _digits(text: Array, at: int, end: int, value: np.uint64) -> tuple[int, np.uint64, bool]:
    """Append a run of digits to `value`, eight at a time. Returns its end, the value and whether that overflowed."""
    overflow, count = False, 8
    while count == 8:
        digits = word_at(text, at, end) ^ ONES * u64(_ZERO)
        # Adding 118 carries a byte above 9 into its high bit.
        others = (digits | digits + ONES * u64(118)) & ONES * u64(128)
        count = lowest_one(others) >> 3
        overflow |= value > _ROOM[u64(count)]
        half_shift = u64(32 - 4 * count)  # a single shift by 64 bits would be undefined
        value = value * _TENS[u64(count)] + _eight_digits(digits << half_shift << half_shift)
        at += count
    return at, value, overflow


@inline
def _eight_digits(digits: np.uint64) -> np.uint64:
    """The number with these digits, one in each byte. Each multiplication joins all pairs of neighbours at once."""
    pairs = (digits * u64(10 << 8 | 1) >> u64(8)) & u64(0x00FF00FF00FF00FF)
    fours = (pairs * u64(100 << 16 | 1) >> u64(16)) & u64(0x0000FFFF0000FFFF)
    return fours * u64(10000 << 32 | 1) >> u64(32)


@inline
def _parse(text: Array, start: int, end: int) -> tuple[int, int, float, int]:
    at, negative = start, False
    if end - at > 3 and text[at] == 0xE2 and text[at + 1] == 0x88 and text[at + 2] == 0x92:  # a typographic minus
        at, negative = at + 3, True
    elif at < end and (text[at] == _MINUS or text[at] == _PLUS):
        at, negative = at + 1, text[at] == _MINUS

    first, mark, decimals = at, 0, 0
    at, mantissa, overflow = _digits(text, at, end, u64(0))
    if at < end and (text[at] == _DOT or text[at] == _COMMA):
        mark = POINT if text[at] == _DOT else COMMA
        fraction = at + 1
        at, mantissa, too_long = _digits(text, fraction, end, mantissa)
        overflow |= too_long
        decimals = at - fraction
    if at - first == (mark != 0):
        return NO_VALUE if _is_marker(text, start, end) else NOT_A_NUMBER, 0, 0.0, 0

    if at == end and mark == 0:
        if overflow or mantissa > u64(2**63 - 1) + u64(negative):
            return HUGE_INTEGER, 0, 0.0, 0
        value = -i64(mantissa) if negative else i64(mantissa)
        padded = first - start != negative or (text[first] == _ZERO and end - start > 1)
        return PADDED_INTEGER if padded else INTEGER, value, float(value), 0

    valid, exponent = _exponent(text, at, end)
    if not valid:
        return NOT_A_NUMBER, 0, 0.0, 0
    certain, size = nearest_float(mantissa, exponent - decimals)
    if overflow or not certain:
        return LONG_FLOAT, 0, 0.0, mark
    return FLOAT, 0, -size if negative else size, mark


@inline
def _exponent(text: Array, at: int, end: int) -> tuple[bool, int]:
    if at == end:
        return True, 0
    if text[at] | 0x20 != _E or at + 1 == end:
        return False, 0
    negative = text[at + 1] == _MINUS
    at += 1 + (negative or text[at + 1] == _PLUS)
    exponent, valid = 0, at < end
    for position in range(at, end):
        valid &= bool(_digit(text, position) < 10)
        exponent = min(10 * exponent + i64(_digit(text, position)), 99999)
    return valid, -exponent if negative else exponent


@inline
def _is_marker(text: Array, start: int, end: int) -> bool:
    word, found = u64(0), False
    for byte in text[start : min(end, start + 8)]:
        word = word << u64(8) | u64(byte | 0x20 if 65 <= byte <= 90 else byte or 0xFF)
    for marker in _MARKER_WORDS:
        found |= word == marker
    return found and end - start <= 8


@kernel
def parse_plain_integers(text: Array, delimiter: int, columns: Array) -> int:
    """The commonest large file in one pass: lines of unpadded integers below a billion, with single separators.

    Fills `columns` and returns the number of lines, or -1 at the first sign of anything else.
    """
    width, row, at, size = len(columns), u64(0), u64(0), u64(len(text))
    one, other = u64(1), 9 if delimiter == 32 else delimiter
    while at < size:
        for column in range(width):
            start, value = at, u64(0)
            while _digit(text, at) < 10:
                value = value * u64(10) + u64(_digit(text, at))
                at += one
            length = at - start
            if length - one > u64(8) or ((text[start] == _ZERO) & (length > one)):
                return -1
            columns[column, row] = value
            if column < width - 1:
                if (text[at] != delimiter) & (text[at] != other):
                    return -1
                at += one
        at += u64(text[at] == 13)
        if text[at] != 10:
            return -1
        at += one
        row += one
    return i64(row)
