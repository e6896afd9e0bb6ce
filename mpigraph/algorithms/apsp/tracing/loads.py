"""Sums of demand that do not depend on their order, and so not on the ranks or the method.

An amount is split into a coarse and a fine part. Each is a whole multiple of a unit that is large enough for all sums
of such parts to be exact. A *load* holds the two as one complex number, so that one addition serves both.
"""

import math
from typing import NamedTuple

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline

_EXACT_BITS = 50  # of a float's 53, which leaves room for a walk that takes an edge several times
_LEAST_EXPONENT = -900  # of the coarse unit, so that the fine one is a normal float


class Units(NamedTuple):
    """Adding one of these to a number, and taking it away again, rounds the number to a multiple of that unit."""

    coarse: float
    fine: float


def units_for(largest: float, count: int) -> Units:
    """For so many amounts of up to this size."""
    coarse = max(math.frexp(largest)[1] + count.bit_length() - _EXACT_BITS, _LEAST_EXPONENT)
    fine = coarse + count.bit_length() - _EXACT_BITS
    return Units(math.ldexp(1.5, 52 + coarse), math.ldexp(1.5, 52 + fine))


@inline
def as_load(amount: float, units: Units) -> complex:
    coarse = (amount + units.coarse) - units.coarse
    fine = ((amount - coarse) + units.fine) - units.fine
    return complex(coarse, fine)


def amounts_of(loads: Array) -> Array:
    return loads.real + loads.imag
