"""Positive floats with an exponent of their own, as a grid of 600 × 600 has more shortest paths than float64 can count.

A *wide* number is a record, and stands for mantissa × 2 ** exponent. The exponent moves only in large steps, so on most
graphs it stays 0, and the arithmetic is that of plain floats.
"""

import math
from typing import Any

import numpy as np

from mpigraph.kernels.jit import inline

WIDE = np.dtype([("mantissa", np.float64), ("exponent", np.int64)])
_STEP = 256
_LARGEST_MANTISSA = 2.0**_STEP
_VANISHING = -4000  # an exponent that makes any mantissa 0


@inline
def set_wide(number: Any, mantissa: float, exponent: int) -> None:
    number.mantissa = mantissa
    number.exponent = exponent


@inline
def scaled(mantissa: float, exponent: int) -> float:
    """As a plain float, which must not overflow."""
    return mantissa if exponent == 0 else math.ldexp(mantissa, max(exponent, _VANISHING))


@inline
def add_wide(total: Any, term: Any) -> None:
    """A `total` of zero must not have the greater exponent."""
    if total.exponent >= term.exponent:
        total.mantissa += scaled(term.mantissa, term.exponent - total.exponent)
    else:
        set_wide(total, scaled(total.mantissa, total.exponent - term.exponent) + term.mantissa, term.exponent)
    if total.mantissa > _LARGEST_MANTISSA:
        set_wide(total, total.mantissa / _LARGEST_MANTISSA, total.exponent + _STEP)
