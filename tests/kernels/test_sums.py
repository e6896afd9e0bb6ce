"""Sums that neither round nor overflow."""

from fractions import Fraction

import numpy as np

from mpigraph.kernels.sums import exact_sum


def test_floats_of_any_magnitude_are_summed_exactly():
    floats = [1e300, 0.1, -1e300, 5e-324, -2.5, 0.0]
    assert exact_sum(np.array(floats)) == sum(map(Fraction, floats))


def test_integers_are_summed_beyond_64_bits():
    assert exact_sum(np.array([2**63 - 1] * 3 + [-7])) == 3 * (2**63 - 1) - 7
