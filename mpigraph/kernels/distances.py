"""Adding a weight to a distance without wrapping round."""

import numpy as np

from mpigraph.arrays import INT64_MAX
from mpigraph.kernels.jit import inline


@inline
def extend(distance: float, weight: float) -> float:
    """distance + weight, for a distance that is not negative. An integer sum that would overflow is "unreachable"."""
    if isinstance(distance, float):
        return distance + weight
    return distance + min(weight, INT64_MAX - distance)


@inline
def extend_signed(distance: float, weight: float) -> float:
    """The same for any signs. Integers stop at ±INT64_MAX.

    Floats round up. Rounded to nearest, (d + w) - w can fall below d, and a cycle of weight zero would look negative.
    """
    if isinstance(distance, float):
        total = distance + weight
        added = total - distance
        lost = (distance - (total - added)) + (weight - added)  # exact, by Knuth's two-sum
        return np.nextafter(total, np.inf) if lost > 0 else total
    if distance >= 0:
        return distance + min(weight, INT64_MAX - distance)
    return distance + max(weight, -INT64_MAX - distance)
