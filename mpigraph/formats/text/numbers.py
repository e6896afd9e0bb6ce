"""Reading fields as numbers."""

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.jit import inline, kernel

# What a field can be. Only the first can be written back from its value, and so can serve as an integer name.
INTEGER, PADDED_INTEGER, FLOAT, LONG_FLOAT, HUGE_INTEGER, NO_VALUE, NOT_A_NUMBER = range(7)
POINT, COMMA = 1, 2  # decimal marks, as bits

MARKERS = ("", "-", "na", "nan", "inf", "+inf", "infinity", "∞")
_MARKER_WORDS = np.array([int.from_bytes(marker.encode()) for marker in MARKERS], np.uint64)
_POWERS = np.array([float(10**power) for power in range(23)])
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


@inline
def _parse(text: Array, start: int, end: int) -> tuple[int, int, float, int]:
    at, negative = start, False
    if end - at > 3 and text[at] == 0xE2 and text[at + 1] == 0x88 and text[at + 2] == 0x92:  # a typographic minus
        at, negative = at + 3, True
    elif at < end and (text[at] == _MINUS or text[at] == _PLUS):
        at, negative = at + 1, text[at] == _MINUS

    first, mantissa, overflow, mark, decimals = at, u64(0), False, 0, 0
    while at < end:
        if _digit(text, at) < 10:
            overflow |= mantissa > u64(922337203685477580)
            mantissa = mantissa * u64(10) + u64(_digit(text, at))
            decimals += mark != 0
        elif mark == 0 and (text[at] == _DOT or text[at] == _COMMA):
            mark = POINT if text[at] == _DOT else COMMA
        else:
            break
        at += 1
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
    power = exponent - decimals
    if overflow or mantissa > u64(2**53) or abs(power) >= len(_POWERS):
        return LONG_FLOAT, 0, 0.0, mark
    # Both operands are exact, so the one operation rounds correctly.
    size = float(mantissa) * _POWERS[power] if power >= 0 else float(mantissa) / _POWERS[-power]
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
