"""Shuffling by hashes."""

import numpy as np
import pytest

from mpigraph.kernels.hashing import shuffled


@pytest.mark.parametrize("size", [1, 2, 3, 16, 17, 1000])
def test_shuffling_is_a_permutation(size):
    assert sorted(shuffled(5, size, np.arange(size))) == list(range(size))
