"""Ranking strings and integers, against Python's sorted."""

import random

import numpy as np
import pytest

from mpigraph.kernels.ranking import rank_integers, rank_strings
from mpigraph.kernels.strings import Strings

COUNTS = [0, 1, 24, 25, 9000]


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("letters", [b"\0", b"\0a\xff", b"\0\1a\xff", bytes(range(255)), bytes(range(256))], ids=len)
def test_strings_are_ranked_as_sorted_ranks_them(count, letters):
    rng = random.Random(count)
    stems = [bytes(rng.choices(letters, k=rng.randrange(70))) for _ in range(8)]
    words = [rng.choice(stems) + bytes(rng.choices(letters, k=rng.randrange(10))) for _ in range(count)]
    order, ranks = rank_strings(Strings.of(words))
    ordered = [words[index] for index in order]
    assert ordered == sorted(set(words))
    assert [ordered[rank] for rank in ranks] == words


@pytest.mark.parametrize("count", COUNTS)
def test_integers_are_ranked_as_sorted_ranks_them(count):
    rng = random.Random(count)
    values = [rng.randrange(-(2**63), 2**63) >> rng.randrange(64) for _ in range(count)]
    ordered, ranks = rank_integers(np.array(values, np.int64))
    assert ordered.tolist() == sorted(set(values))
    assert ordered[ranks].tolist() == values
