"""Turning up to LANES rows into lanes, where each vertex has its entries from all rows side by side, and back."""

from typing import Any

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.machine import like, prefetch

_BAND = 32  # vertices at a time: their lanes stay in the first-level cache while each row takes its turn


@kernel
def rows_to_lanes(rows: Array, unreachable: Any, lanes: Array, new_unreachable: Any) -> None:
    """lanes[v, i] = rows[i, v], in the lanes' type. Lanes without a row become unreachable."""
    entries = lanes.reshape(-1)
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
    entries = lanes.reshape(-1)
    for start in range(0, len(vertices), _BAND):
        band = vertices[start : start + _BAND]
        for lane in range(len(rows)):
            run = rows[lane, start : start + _BAND]
            prefetch(rows[lane], start + 2 * _BAND)
            for j in range(len(run)):
                run[j] = entries[u64(band[j] * LANES + lane)]
