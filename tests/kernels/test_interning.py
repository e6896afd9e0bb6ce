"""The pool that numbers distinct strings."""

import random

import numpy as np
import pytest

from mpigraph.kernels import interning
from mpigraph.kernels.strings import Strings


def test_names_with_equal_tags_stay_apart():
    # Among so many, dozens of pairs share the 32 bits of hash that the table keeps.
    words = np.random.default_rng(4).integers(2**63, size=600_000)
    strings = Strings(8 * np.arange(len(words) + 1), words.view(np.uint8))
    pool = interning.StringPool()
    for _ in range(2):
        assert (pool.add_strings(strings) == np.arange(len(words))).all()
    tags = np.sort(pool._slots[pool._slots != 0] >> np.uint64(32))
    assert (tags[1:] == tags[:-1]).any()
    assert (pool.drain().data == strings.data).all()


@pytest.mark.parametrize("count", [0, 1, 47, 48, 70_000])
def test_codes_are_those_of_a_dictionary(count):
    rng = random.Random(count)
    words = [bytes(rng.choices(b"\0a", [1, 9], k=rng.randrange(27))) for _ in range(count)]
    expected = {}
    pool = interning.StringPool()
    assert pool.add_strings(Strings.of(words)).tolist() == [expected.setdefault(word, len(expected)) for word in words]
    assert pool.drain().tolist() == list(expected)
