"""A last row or column of totals, as spreadsheets and pandas' `margins` add."""

import math

from mpigraph.errors import InputError
from mpigraph.readings.reading import Reading

_LABELS = ("total", "totals", "sum", "grand total", "all")
_ROUNDING = 1e-3  # the numbers may have been rounded after they were added


def is_called_total(label: str) -> bool:
    return label.lower() in _LABELS


def refuse_if_total(how: Reading, label: str, own_sum: float, sum_with_others: float) -> None:
    """For a row or column that `is_called_total`, and may still be a vertex of that name."""
    if own_sum and math.isclose(2 * own_sum, sum_with_others, rel_tol=_ROUNDING):
        raise InputError(f"{how.origin}: {label!r} holds the totals of the others, and is no vertex. Remove it")
