"""The shape of a grid of ranks. The command line needs it before NumPy may be imported."""

import math


def grid_shape(ranks: int) -> tuple[int, int]:
    """The squarest r × c = ranks, with r >= c."""
    columns = max(divisor for divisor in range(1, math.isqrt(ranks) + 1) if ranks % divisor == 0)
    return ranks // columns, columns
