"""Arrays that a caller gives for all vertices, edges or rows: whole on every rank, or in shares that lie end to end.

The second includes a result's distributed array, and a column of a table that only rank 0 has. All is collective.
"""

from typing import Any

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.errors import InputError
from mpigraph.graph.edges import weight_type
from mpigraph.interop.columns import as_array, weight_column
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team


def own_numbers(blocks: Blocks, given: Any, what: str, items: str) -> Array:
    """This rank's block of finite numbers, in a type for weights. `what` and `items` are an error's words."""
    with blocks.team.together():
        numbers = weight_column(getattr(given, "local", given), what)
    return own_block(blocks, numbers.astype(weight_type(blocks.team, [numbers])), what, items)


def is_mask(team: Team, given: Any) -> bool:
    first = given[0] if isinstance(given, list | tuple) and given else None
    kind = str(getattr(given, "dtype", getattr(given, "type", "")))  # as NumPy, pandas, Polars or Arrow name it
    return team.any(isinstance(first, bool | np.bool_) or kind.lower() in ("bool", "boolean"))


def own_mask(blocks: Blocks, given: Any, what: str, items: str) -> Array:
    with blocks.team.together():
        mask = as_array(getattr(given, "local", given), what)
        if mask.ndim != 1 or (len(mask) and mask.dtype != bool):
            raise InputError(f"{what} are no mask. Give True or False for each of the {blocks.total:,} {items}")
    return own_block(blocks, mask.astype(bool), what, items)


def own_block(blocks: Blocks, given: Array, what: str, items: str) -> Array:
    """All ranks' arrays must have one type."""
    counts = blocks.team.counts(len(given))
    if (counts == blocks.total).all():
        return given[blocks.start : blocks.stop]
    if counts.sum() != blocks.total:
        found = counts[0] if (counts == counts[0]).all() else counts.sum()
        raise InputError(f"{what} have {found:,} items, but there are {blocks.total:,} {items}. Give one for each")
    return Blocks(blocks.team, starts_of(counts)).route_to(blocks).send(given)
