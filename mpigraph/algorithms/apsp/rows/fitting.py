"""Whether the type that the caller has asked for can hold a batch's distances."""

from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.errors import InputError


def require_fit(batch: Batch, dtype: np.dtype[Any]) -> None:
    """Whole numbers must be held exactly. Other distances may be rounded to a narrower float, but not to integers."""
    least, greatest = batch.extremes()
    magnitude = max(greatest, -least)
    if dtype.kind != "f":
        _refuse_fractions(batch, dtype)
        limits = np.iinfo(dtype)
        fits = limits.min <= least and greatest < limits.max  # the largest value stands for unreachable
    elif batch.is_integral:
        exact_up_to = 2 ** (np.finfo(dtype).nmant + 1)  # beyond this, a float holds only some whole numbers
        fits = magnitude <= exact_up_to or _survives_round_trip(batch, dtype)
    else:
        fits = magnitude <= float(np.finfo(dtype).max)
    if not fits:
        wider = "int64" if batch.is_integral else "float64"
        extreme = greatest if greatest >= -least else least
        raise InputError(f"{dtype} cannot hold entries such as {extreme:,} exactly. Use --dtype {wider}")


def _refuse_fractions(batch: Batch, dtype: np.dtype[Any]) -> None:
    if batch.is_integral:
        return
    fractions = batch.values[batch.values != np.floor(batch.values)]
    if len(fractions):
        raise InputError(f"{dtype} cannot hold entries such as {fractions[0]}. Use --dtype float64")


def _survives_round_trip(batch: Batch, dtype: np.dtype[Any]) -> bool:
    finite = batch.values[batch.values != batch.unreachable]
    with np.errstate(invalid="ignore"):
        return bool((finite.astype(dtype).astype(finite.dtype) == finite).all())
