"""One step's flow along the edges, in integers.

The ranks of all vertices add up to 1, which is WHOLE *units*. What flows along an edge is rounded to whole units.
Integers add up to the same in any order, so it does not matter how the edges are split over the ranks.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, starts_of, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.grouping import group_sizes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks

WHOLE = 2.0**61  # so that even the sum of all changes, which can be 2, fits an int64
TYPICAL_STEPS = 50  # for cost formulas; a rule of thumb
_BAND_BITS = 14
_ARCS_AHEAD = 24  # at which a head's sum is fetched into the first-level cache

# Takes the units that each own vertex sends for each unit of an edge's weight, and returns the units that each
# receives. It is collective. Without weights the shares are whole units already.
Product = Callable[[Array], Array]


@inline
def in_units(amount: float) -> int:
    """Rounded to the nearest, so that no rank is lost on average."""
    return i64(amount + 0.5)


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
    starts = starts_of(group_sizes(outgoing.neighbours, (head_count >> _BAND_BITS) + 1, _BAND_BITS))
    tails = np.empty(arc_count, outgoing.neighbours.dtype)
    bands = Bands(starts, tails, np.zeros(arc_count + _ARCS_AHEAD, np.uint16), head_count)
    dealt_weights = None if weights is None else np.empty_like(weights)
    _deal(outgoing, weights, starts.copy(), bands, dealt_weights)
    return bands, dealt_weights


def pushed(bands: Bands, weights: Array | None, shares: Array) -> Array:
    """For each head, the units that its arcs bring from their tails' `shares`."""
    sums = np.zeros(bands.head_count, np.int64)
    _push(bands, weights, shares, sums)
    return sums


class Owners:
    """The way between some vertices, in rising order, and the ranks that own them. Every method is collective."""

    def __init__(self, blocks: Blocks, vertices: Array) -> None:
        self._route = blocks.route_sorted(vertices)
        self._rows = self._route.send(vertices).astype(np.int64) - blocks.start

    def fetch(self, own_values: Array) -> Array:
        return self._route.reply(own_values[self._rows])

    def add_to(self, own_sums: Array, values: Array) -> None:
        _add_at(own_sums, self._rows, self._route.send(values))


@kernel
def _deal(outgoing: Lists, weights: Array | None, places: Array, bands: Bands, dealt_weights: Array | None) -> None:
    offsets, heads, _ = outgoing
    for row in range(len(offsets) - 1):
        for arc in range(u64(offsets[row]), u64(offsets[row + 1])):
            band = u64(heads[arc]) >> u64(_BAND_BITS)
            place = u64(places[band])
            places[band] += 1
            bands.tails[place] = row
            bands.heads[place] = heads[arc] % (1 << _BAND_BITS)
            if weights is not None and dealt_weights is not None:
                dealt_weights[place] = weights[arc]


@kernel
def _push(bands: Bands, weights: Array | None, shares: Array, sums: Array) -> None:
    starts, tails, heads, _ = bands
    for band in range(len(starts) - 1):
        band_sums = sums[band << _BAND_BITS :]
        for arc in range(u64(starts[band]), u64(starts[band + 1])):
            prefetch(band_sums, heads[arc + u64(_ARCS_AHEAD)])
            if weights is None:
                band_sums[heads[arc]] += shares[tails[arc]]
            else:
                band_sums[heads[arc]] += in_units(shares[tails[arc]] * weights[arc])


@kernel
def _add_at(sums: Array, rows: Array, values: Array) -> None:
    for i in range(len(rows)):
        sums[u64(rows[i])] += values[i]
