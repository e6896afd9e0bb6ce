"""Reading fields as numbers. These loops see every byte of a file, so they add booleans where that saves a branch."""

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, i64, u64
from mpigraph.kernels.decimals import nearest_float
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import lowest_one
from mpigraph.kernels.words import ONES, word_at
from mpigraph.readings.cells import MARKERS
from mpigraph.readings.decimal_marks import COMMA, COMMA_OR_GROUP, NEEDLESS_ZERO, POINT, POINT_OR_GROUP

# What a field can be. The two kinds that an int64 holds come first.
INTEGER = 0  # spelled just as its value would be written, so that the value can serve as a vertex's name
PADDED_INTEGER = 1  # spelled otherwise, such as 007, +7 or -0
FLOAT = 2
LONG_FLOAT = 3  # a float that needs a slower parser: it has too many digits, or `nearest_float` is not certain of it
HUGE_INTEGER = 4  # beyond 64 bits
NO_VALUE = 5  # one of the MARKERS
NOT_A_NUMBER = 6

# Each marker has at most eight bytes, and so can be compared as one word.
_MARKER_WORDS = np.array([int.from_bytes(marker.encode()) for marker in MARKERS], np.uint64)

# For each count of digits from 0 to 8: ten to that power, and the most that so many digits can follow within 64 bits.
_TENS = np.array([10**count for count in range(9)], np.uint64)
_ROOM = np.array([2**64 // 10**count - 1 for count in range(9)], np.uint64)

_ZERO, _PLUS, _MINUS, _DOT, _COMMA, _E = b"0+-.,e"
_SPACE, _TAB, _CR, _LF = b" \t\r\n"
_UPPER_A, _UPPER_Z = b"AZ"
LOWER_CASE_BIT = 0x20  # setting it turns an ASCII letter into lower case
_TYPOGRAPHIC_MINUS = tuple("\N{MINUS SIGN}".encode())  # three bytes

_MAX_EXPONENT = 99999  # far beyond any float's; stopping there keeps a long exponent from overflowing
_MAX_PLAIN_DIGITS = 9  # so many always fit in an int32


@kernel
def parse_numbers(text: Array, starts: Array, ends: Array, kinds: Array, integers: Array, floats: Array) -> int:
    """Classify the fields and fill in the values that are quick to get exactly. Returns the spellings of marks seen."""
    marks = 0
    for i in range(len(starts)):
        kinds[i], integers[i], floats[i], mark = _parse_number(text, i64(starts[i]), i64(ends[i]))
        marks |= mark
    return marks


@kernel
def parse_integers(text: Array, starts: Array, ends: Array, integers: Array) -> bool:
    """Whether every field is an INTEGER. If so, their values are filled in."""
    for i in range(len(starts)):
        start = i64(starts[i])
        end = i64(ends[i])
        negative = text[u64(start)] == _MINUS
        first_digit = start + negative
        at, magnitude, overflow = _append_digits(text, first_digit, end, u64(0))
        padded = text[u64(first_digit)] == _ZERO and end - start > 1
        if at != end or at == first_digit or padded or overflow or _exceeds_int64(magnitude, negative):
            return False
        integers[i] = -i64(magnitude) if negative else i64(magnitude)
    return True


@kernel
def parse_plain_integers(text: Array, delimiter: int, columns: Array) -> int:
    """The commonest large file in one pass: lines of unpadded integers below a billion, with single separators.

    The text ends with a line feed, and needs no scan. Where the delimiter is a space, a tab will do as well. Fills
    `columns[column, line]` and returns the number of lines, or -1 at the first sign of anything else.
    """
    width = len(columns)
    other_delimiter = _TAB if delimiter == _SPACE else delimiter
    line = 0
    at = 0
    while at < len(text):
        for column in range(width):
            start = at
            at, value, _ = _append_digits(text, start, len(text), u64(0))
            length = at - start
            if (length == 0) | (length > _MAX_PLAIN_DIGITS) | ((text[u64(start)] == _ZERO) & (length > 1)):
                return -1
            columns[u64(column), u64(line)] = value
            if column < width - 1:
                if (text[u64(at)] != delimiter) & (text[u64(at)] != other_delimiter):
                    return -1
                at += 1
        at += text[u64(at)] == _CR
        if text[u64(at)] != _LF:
            return -1
        at += 1
        line += 1
    return line


@inline
def _parse_number(text: Array, start: int, end: int) -> tuple[int, int, float, int]:
    """A field's kind, its value as an integer and as a float, and the spelling of its mark. What it lacks is 0."""
    first_digit, negative = _sign(text, start, end)

    # The digits on both sides of a decimal mark make up one integer, the mantissa.
    at, mantissa, overflow = _append_digits(text, first_digit, end, u64(0))
    whole_digits = at - first_digit
    decimals = 0
    mark = 0
    if at < end and (text[at] == _DOT or text[at] == _COMMA):
        mark = POINT if text[at] == _DOT else COMMA
        first_decimal = at + 1
        at, mantissa, decimals_overflow = _append_digits(text, first_decimal, end, mantissa)
        overflow |= decimals_overflow
        decimals = at - first_decimal
        if decimals == 3 and at == end and 1 <= whole_digits <= 3 and text[first_digit] != _ZERO:
            mark = POINT_OR_GROUP if mark == POINT else COMMA_OR_GROUP
            mark |= NEEDLESS_ZERO * (text[end - 1] == _ZERO)
    if whole_digits + decimals == 0:
        kind = NO_VALUE if _is_marker(text, start, end) else NOT_A_NUMBER
        return kind, 0, 0.0, 0

    if at == end and mark == 0:
        if overflow or _exceeds_int64(mantissa, negative):
            return HUGE_INTEGER, 0, 0.0, 0
        value = -i64(mantissa) if negative else i64(mantissa)
        has_unusual_sign = first_digit != start + negative  # a plus, or a typographic minus
        padded = has_unusual_sign or (text[first_digit] == _ZERO and end - start > 1)
        kind = PADDED_INTEGER if padded else INTEGER
        return kind, value, float(value), 0

    valid, exponent = _exponent(text, at, end)
    if not valid:
        return NOT_A_NUMBER, 0, 0.0, 0
    certain, magnitude = nearest_float(mantissa, exponent - decimals)
    if overflow or not certain:
        return LONG_FLOAT, 0, 0.0, mark
    return FLOAT, 0, -magnitude if negative else magnitude, mark


@inline
def _sign(text: Array, at: int, end: int) -> tuple[int, bool]:
    """The position after any sign, and whether the sign is a minus."""
    first, second, third = _TYPOGRAPHIC_MINUS
    if end - at > 3 and text[at] == first and text[at + 1] == second and text[at + 2] == third:
        return at + 3, True
    if at < end and (text[at] == _MINUS or text[at] == _PLUS):
        return at + 1, text[at] == _MINUS
    return at, False


@inline
def _exceeds_int64(magnitude: np.uint64, negative: bool) -> bool:
    """Negative integers reach one further than positive ones."""
    return magnitude > u64(INT64_MAX) + u64(negative)


@inline
def _digit(text: Array, at: int) -> np.uint8:
    """A digit's value. Any other byte gives 10 or more, since those below "0" wrap round."""
    return np.uint8(text[u64(at)] - _ZERO)


@inline
def _append_digits(text: Array, at: int, end: int, value: np.uint64) -> tuple[int, np.uint64, bool]:
    """Append a run of digits to `value`, eight at a time. Returns its end, the value and whether that overflowed."""
    overflow = False
    count = 8
    while count == 8:
        # This turns the bytes "0" to "9" into 0 to 9, and any other byte into something larger.
        digits = word_at(text, at, end) ^ (ONES * u64(_ZERO))
        # A byte above 9 has its high bit set, or gets it by adding 118. The first such byte ends the run.
        non_digits = (digits | (digits + ONES * u64(118))) & (ONES * u64(128))
        count = lowest_one(non_digits) >> 3  # 8 if there is none
        overflow |= value > _ROOM[u64(count)]
        # Shift out the 8 - count bytes after the run, which brings in as many leading zeros. That takes two shifts,
        # since a single one by 64 bits would be undefined.
        half_shift = u64(32 - 4 * count)
        value = value * _TENS[u64(count)] + _eight_digits(digits << half_shift << half_shift)
        at += count
    return at, value, overflow


@inline
def _eight_digits(digits: np.uint64) -> np.uint64:
    """The number with these digits, one in each byte, of which the lowest byte is the leading digit.

    Each multiplication joins all pairs of neighbours at once: 1 2 3 4 5 6 7 8, then 12 34 56 78, then 1234 5678.
    """
    pairs = ((digits * u64(10 << 8 | 1)) >> u64(8)) & u64(0x00FF00FF00FF00FF)
    fours = ((pairs * u64(100 << 16 | 1)) >> u64(16)) & u64(0x0000FFFF0000FFFF)
    return (fours * u64(10000 << 32 | 1)) >> u64(32)


@inline
def _exponent(text: Array, at: int, end: int) -> tuple[bool, int]:
    """Whether the rest of a field is empty or an exponent such as e-5; and if so, its value."""
    if at == end:
        return True, 0
    if (text[at] | LOWER_CASE_BIT) != _E or at + 1 == end:
        return False, 0
    negative = text[at + 1] == _MINUS
    has_sign = negative or text[at + 1] == _PLUS
    first_digit = at + 1 + has_sign
    valid = first_digit < end
    exponent = 0
    for position in range(first_digit, end):
        digit = _digit(text, position)
        valid &= bool(digit < 10)
        exponent = min(10 * exponent + i64(digit), _MAX_EXPONENT)
    return valid, -exponent if negative else exponent


@inline
def _is_marker(text: Array, start: int, end: int) -> bool:
    word = u64(0)
    for byte in text[start : min(end, start + 8)]:
        word = (word << u64(8)) | _comparable(byte)
    found = False
    for marker in _MARKER_WORDS:
        found |= word == marker
    return found and end - start <= 8


@inline
def _comparable(byte: int) -> np.uint64:
    """A byte in lower case. A zero byte would vanish at the head of a word, so it becomes one that no marker has."""
    if _UPPER_A <= byte <= _UPPER_Z:
        return u64(byte | LOWER_CASE_BIT)
    if byte == 0:
        return u64(0xFF)
    return u64(byte)
