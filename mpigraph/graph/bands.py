"""A layout for a step in which every arc carries a value."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, starts_of, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.grouping import group_sizes
from mpigraph.kernels.jit import kernel

BAND_BITS = 14
ARCS_AHEAD = 24  # at which a head's sum is fetched into the first-level cache


class Bands(NamedTuple):
    """A rank's arcs, grouped by *bands* of 2¹⁴ heads, and within each by their tails.

    A band's sums stay in the second-level cache, while the tails' shares stream by in order. On a Kronecker graph that
    took little over half the time of fetching each share from memory, even with prefetching.
    """

    starts: Array  # of each band's arcs
    tails: Array
    heads: Array  # counted from their band's first
    head_count: int


def in_bands(outgoing: Lists, weights: Array | None, head_count: int) -> tuple[Bands, Array | None]:
    """The tails are the lists' rows. Also returns the weights in the bands' order."""
    arc_count = len(outgoing.neighbours)
    starts = starts_of(group_sizes(outgoing.neighbours, (head_count >> BAND_BITS) + 1, BAND_BITS))
    tails = np.empty(arc_count, outgoing.neighbours.dtype)
    bands = Bands(starts, tails, np.zeros(arc_count + ARCS_AHEAD, np.uint16), head_count)
    dealt_weights = None if weights is None else np.empty_like(weights)
    _deal(outgoing, weights, starts.copy(), bands, dealt_weights)
    return bands, dealt_weights


@kernel
def _deal(outgoing: Lists, weights: Array | None, places: Array, bands: Bands, dealt_weights: Array | None) -> None:
    offsets, heads, _ = outgoing
    for row in range(len(offsets) - 1):
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            band = u64(heads[arc]) >> u64(BAND_BITS)
            place = u64(places[band])
            places[band] += 1
            bands.tails[place] = row
            bands.heads[place] = heads[arc] % (1 << BAND_BITS)
            if weights is not None and dealt_weights is not None:
                dealt_weights[place] = weights[arc]
