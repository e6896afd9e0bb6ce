"""The compiled parsers of numbers, against Python's own float and int."""

import math
import random
from decimal import Decimal, localcontext

import numpy as np
from judging import edges_of

import mpigraph as mg
from mpigraph.formats.text import numbers
from mpigraph.kernels.strings import Strings

EXTREME_FLOATS = [
    "0.0",
    "0e999",
    "4.9e-324",
    "1.7976931348623157e308",
    "1e23",
    "18446744073709551615.",
    "1e-300",
    "1e280",
]
NOT_PLAIN_INTEGERS = ["-0", "00", "01", "-01", "+1", "-", "1-", "1:", "1/", "1.0", "12345678x", "1é"]


def fields_of(words):
    """The text, starts and ends of words with nothing between them, so that a reader that overruns goes wrong."""
    offsets, data = Strings.of([word.encode() for word in words])
    text = np.append(data, np.uint8(ord("\n")))
    return text, offsets[:-1].astype(np.uint32), offsets[1:].astype(np.uint32)


def decimals(rng):
    """Floats as programs write them, and then some halfway between two floats, where rounding is hardest."""
    value = rng.uniform(1, 10) * 10.0 ** rng.choice([0, 1, -3, rng.randrange(-320, 308)])
    yield repr(value)
    yield f"{-value:.18e}"
    yield f"{value:.{rng.randrange(25)}E}"
    digits = "".join(rng.choices("0123456789", k=rng.randrange(1, 24)))
    point = rng.randrange(len(digits) + 1)
    yield f"{digits[:point]}.{digits[point:]}"

    with localcontext(prec=800):
        halfway = (Decimal(value) + Decimal(math.nextafter(value, 0))) / 2
    yield f"{halfway:.18e}"
    yield f"{odd_of_54_bits(rng) << rng.randrange(4)}.0"
    yield f"{odd_of_54_bits(rng) * 125}e-3"  # an eighth of it


def odd_of_54_bits(rng):
    """A float has 53 bits, so this lies halfway between two, as it does times any power of two."""
    return 2 * rng.randrange(2**52, 2**53) + 1


def test_floats_are_rounded_correctly(write):
    rng = random.Random(1)
    words = [word for _ in range(3000) for word in decimals(rng)] + EXTREME_FLOATS
    path = write("floats.txt", "".join(f"{i} {i + 1} {word}\n" for i, word in enumerate(words)))
    weights = [weight for _, _, weight in edges_of(mg.read(path))]
    assert weights == list(map(float, words))


def test_usual_floats_need_no_second_reading():
    rng = random.Random(2)
    values = [rng.choice([1.5, rng.random(), rng.random() * 1e9]) for _ in range(3000)]
    words = [repr(value) for value in values] + [f"{value:.18e}" for value in values]
    kinds = np.empty(len(words), np.uint8)
    integers = np.empty(len(words), np.int64)
    floats = np.empty(len(words), np.float64)
    numbers.parse_numbers(*fields_of(words), kinds, integers, floats)
    assert (kinds == numbers.FLOAT).all()
    assert floats.tolist() == values + values


def test_only_plain_64_bit_integers_are_integer_names():
    limits = [10**power for power in range(22)] + [2**63, 2**64]
    plain = [str(sign * (limit + step)) for limit in limits for step in (-1, 0, 1) for sign in (1, -1)]
    for word in plain + NOT_PLAIN_INTEGERS:
        values = np.zeros(2, np.int64)
        is_integer = word in plain and -(2**63) <= int(word) < 2**63
        assert numbers.parse_integers(*fields_of([word, "7"]), values) == is_integer, word
        if is_integer:
            assert values.tolist() == [int(word), 7]
