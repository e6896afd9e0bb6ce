"""Turning up to LANES rows into lanes, where each vertex has its entries from all rows side by side, and back.

It is quickest to go vertex by vertex, as the CPU then sees a stream for each row and fetches them all ahead. But rows
whose length is a round number compete for the same few places in the cache. Those go a band of vertices at a time.
"""

from typing import Any

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import flat, like, prefetch

_BAND = 32  # vertices: their lanes stay in the first-level cache while each row takes its turn
_ROUND_BYTES = 1024  # rows that are a multiple of this apart share 4 of that cache's 64 sets


@kernel
def rows_to_lanes(rows: Array, unreachable: Any, lanes: Array, new_unreachable: Any) -> None:
    """lanes[v, i] = rows[i, v], in the lanes' type. Lanes without a row become unreachable."""
    if _can_stream(rows):
        for vertex in range(rows.shape[1]):
            for lane in range(LANES):
                value = rows[lane, vertex]
                lanes[vertex, lane] = new_unreachable if value == unreachable else like(lanes, value)
        return
    entries = flat(lanes)
    for start in range(0, rows.shape[1], _BAND):
        band = entries[start * LANES : (start + _BAND) * LANES]
        if len(rows) < LANES:
            band[:] = new_unreachable
        for lane in range(len(rows)):
            run = rows[lane, start : start + _BAND]
            for j in range(len(run)):
                band[u64(j * LANES + lane)] = new_unreachable if run[j] == unreachable else like(lanes, run[j])


@kernel
def lanes_to_rows(lanes: Array, vertices: Array, rows: Array) -> None:
    """rows[i, j] = lanes[vertices[j], i]."""
    if _can_stream(rows):
        for column in range(len(vertices)):
            vertex = u64(vertices[column])
            for lane in range(LANES):
                rows[lane, column] = lanes[vertex, lane]
        return
    entries = flat(lanes)
    for start in range(0, len(vertices), _BAND):
        band = vertices[start : start + _BAND]
        for lane in range(len(rows)):
            run = rows[lane, start : start + _BAND]
            prefetch(rows[lane], start + 2 * _BAND)
            for j in range(len(run)):
                run[j] = entries[u64(band[j] * LANES + lane)]


@inline
def _can_stream(rows: Array) -> bool:
    return len(rows) == LANES and rows.strides[0] % _ROUND_BYTES != 0
