"""One step's flow along the edges, in integers.

The ranks of all vertices add up to 1, which is WHOLE *units*. What flows along an edge is rounded to whole units.
Integers add up to the same in any order, so it does not matter how the edges are split over the ranks.
"""

from collections.abc import Callable

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.bands import ARCS_AHEAD, BAND_BITS, Bands, in_bands
from mpigraph.graph.build import sort_arcs
from mpigraph.graph.edges import Edges
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks

WHOLE = 2.0**61  # so that even the sum of all changes, which can be 2, fits an int64
TYPICAL_STEPS = 50  # for cost formulas; a rule of thumb

# Takes the units that each own vertex sends for each unit of an edge's weight, and returns the units that each
# receives. It is collective. Without weights the shares are whole units already.
Product = Callable[[Array], Array]


@inline
def in_units(amount: float) -> int:
    """Rounded to the nearest, so that no rank is lost on average."""
    return i64(amount + 0.5)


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


class ArcBlock:
    """Any of the graph's arcs, whose tails and heads are numbered apart, and the owners of both. All is collective."""

    def __init__(self, blocks: Blocks, arcs: Edges) -> None:
        tails, (arcs.sources,) = numbered(blocks.total, arcs.sources)
        heads, (arcs.targets,) = numbered(blocks.total, arcs.targets)
        offsets, neighbours, weights = sort_arcs(arcs, base=0, rows=len(tails), columns=len(heads))
        self._bands, self._weights = in_bands(Lists(offsets, neighbours, first=0), weights, len(heads))
        self._owners_of_tails = Owners(blocks, tails)
        self._owners_of_heads = Owners(blocks, heads)

    def product(self, shares: Array) -> Array:
        partial_sums = pushed(self._bands, self._weights, self._owners_of_tails.fetch(shares))
        sums = np.zeros(len(shares), np.int64)
        self._owners_of_heads.add_to(sums, partial_sums)
        return sums


@kernel
def _push(bands: Bands, weights: Array | None, shares: Array, sums: Array) -> None:
    starts, tails, heads, _ = bands
    for band in range(len(starts) - 1):
        band_sums = sums[band << BAND_BITS :]
        for arc in range(u64(starts[band]), u64(starts[band + 1])):
            prefetch(band_sums, heads[arc + u64(ARCS_AHEAD)])
            if weights is None:
                band_sums[heads[arc]] += shares[tails[arc]]
            else:
                band_sums[heads[arc]] += in_units(shares[tails[arc]] * weights[arc])


@kernel
def _add_at(sums: Array, rows: Array, values: Array) -> None:
    for i in range(len(rows)):
        sums[u64(rows[i])] += values[i]
