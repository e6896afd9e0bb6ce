"""Sines, cosines and arcsines by their Taylor series. A C library's own differ in the last bit from CPU to CPU."""

import math

import numpy as np

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline

# Highest power first. On the ranges in use, the terms that are left out are below a float64's precision.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(10)))
_COSINE = [(-1) ** k / math.factorial(2 * k) for k in reversed(range(10))]
_ARCSINE = tuple(math.comb(2 * k, k) / (4**k * (2 * k + 1)) for k in reversed(range(25)))


def sine_and_cosine(degrees: Array) -> tuple[Array, Array]:
    """In degrees, taking off whole quarter turns is exact."""
    degrees = np.fmod(degrees, 360)
    quarters = np.rint(degrees / 90)
    angle = (degrees - 90 * quarters) * (math.pi / 180)
    sine = angle * np.polyval(_SINE, angle * angle)
    cosine = np.polyval(_COSINE, angle * angle)
    turned = [sine, cosine, -sine, -cosine]  # the sine, after each further quarter turn
    quadrant = quarters.astype(np.int64)
    return np.choose(quadrant % 4, turned), np.choose((quadrant + 1) % 4, turned)


@inline
def sine(angle: float) -> float:
    """For 0 to π/2, within a few last bits."""
    series = 0.0
    for coefficient in _SINE:
        series = series * (angle * angle) + coefficient
    return angle * series


@inline
def arcsine(sine: float) -> float:
    """For 0 to 1. The series is slow above a half, so there it goes by half of the complementary angle."""
    is_steep = sine > 0.5
    small = math.sqrt((1 - sine) / 2) if is_steep else sine
    series = 0.0
    for coefficient in _ARCSINE:
        series = series * (small * small) + coefficient
    return math.pi / 2 - 2 * (small * series) if is_steep else small * series
