"""SciPy's condensed distances: the entries above a symmetric matrix's diagonal, row after row."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mpigraph.arrays import Array, infinity, sum_type
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading

_BYTES_AN_ENTRY = 24  # for the rows, and for their mirror image on its way


def condensed_rows(team: Team, length: int, dtype: Any, origin: str) -> Blocks:
    """The rows of the square matrix. Collective."""
    order = (1 + math.isqrt(1 + 8 * length)) // 2
    if order * (order - 1) != 2 * length or np.dtype(dtype).kind not in "iuf":
        remedy = "Give a square matrix, or the n(n − 1)/2 distances of SciPy's pdist"
        raise InputError(f"{origin} is a flat array of {length:,} {dtype}. {remedy}")
    blocks = Blocks.even(team, order)
    require_matrix_memory(blocks, _BYTES_AN_ENTRY)
    return blocks


def entry_bounds(blocks: Blocks) -> Array:
    """Where each rank's rows begin among the condensed entries, and then their number."""
    return blocks.bounds * (2 * blocks.total - blocks.bounds - 1) // 2


def graph_from_condensed(blocks: Blocks, entries: Array, options: ReadOptions, how: Reading) -> Graph:
    """From the entries of this rank's rows. The graph is undirected, and a zero is a distance. Collective."""
    dtype = entries.dtype.type if entries.dtype.kind == "f" else sum_type(entries.dtype)
    if blocks.team.any(entries.dtype == np.uint64 and entries.max(initial=0) >= infinity(np.int64)):
        raise InputError(f"{how.origin} has a distance beyond 2⁶³ − 2. Scale them down, or give floats")
    rows = np.full((blocks.count, blocks.total), infinity(dtype))
    start = 0
    for row, vertex in zip(rows, blocks.mine().tolist(), strict=True):
        stop = start + blocks.total - vertex - 1
        row[vertex + 1 :] = entries[start:stop]
        start = stop
    how.remarks.append("condensed distances")
    options = replace(
        options, undirected=True, duplicates="min", no_edge="none" if options.no_edge is None else options.no_edge
    )
    return graph_from_matrix(CountedNames(blocks.team, blocks.total), rows, options, how)
