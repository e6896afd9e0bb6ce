"""Sorting all vertices by their keys, across the ranks."""

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.errors import InputError
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.sorting import sorting_route


def positions_by_key(blocks: Blocks, keys: Array) -> Array:
    """This rank's share of all positions, sorted by their keys, which are not negative, and then by position."""
    # One word holds a key in its high bits and a position in the low ones, so that sorting words sorts by both.
    position_bits = max(blocks.total - 1, 0).bit_length()
    key_limit = 1 << (64 - position_bits)
    if blocks.team.max(keys.max(initial=0)) >= key_limit:
        raise InputError(f"with so many vertices, an order can have at most {key_limit:,} layers. Split the graph")
    words = np.sort((keys.view(np.uint64) << u64(position_bits)) | blocks.mine().view(np.uint64))
    share = np.sort(sorting_route(blocks.team, words).send(words))
    share &= u64((1 << position_bits) - 1)
    return share.view(np.int64)
