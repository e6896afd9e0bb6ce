"""From edges lying anywhere to sorted adjacency lists on their owners: one exchange and a radix sort."""

import math

import numpy as np

from mpigraph.arrays import Array, infinity, starts_of
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.edges import Edges
from mpigraph.kernels.arcs import Arcs, deal, sort_buckets
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import group_sizes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.sorting import sort_pairs
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

DUPLICATE_RULES = ("min", "max", "sum")
_MIN, _MAX, _SUM = range(3)

_VERTEX_COST = 4  # in arcs, when balancing blocks
_BINS, _BINS_PER_RANK = 4096, 32
_NOTHING = np.empty(0, np.uint32)


def balanced_blocks(team: Team, order: int, sources: Array, vertex_cost: float = _VERTEX_COST) -> Blocks:
    """Blocks of vertices with about equal shares of the arcs and the vertices together."""
    if team.size == 1 or order == 0:
        return Blocks.even(team, order)
    shift = (order // max(_BINS, _BINS_PER_RANK * team.size)).bit_length()
    bins = ((order - 1) >> shift) + 1
    cost = starts_of(team.allreduce(group_sizes(sources, bins, shift), "sum") + math.ceil(vertex_cost * 2**shift))
    cuts = np.searchsorted(cost, [int(cost[-1]) * rank // team.size for rank in range(team.size + 1)])
    return Blocks(team, np.minimum(cuts << shift, order))


def build_adjacency(blocks: Blocks, arcs: Edges, duplicates: str = "min", *, loops: bool = False) -> Adjacency:
    """Send arcs to the owners of their sources, and merge parallel ones. Empties `arcs` as it goes, to save memory."""
    send_arcs(blocks.route(arcs.sources), arcs)
    mine = blocks.mine().astype(arcs.targets.dtype)
    vertex_of, (arcs.targets, _) = numbered(blocks.total, arcs.targets, mine, roughly=True)
    first = int(np.searchsorted(vertex_of, blocks.start))
    offsets, neighbours, weights = sort_arcs(arcs, blocks.start, blocks.count, len(vertex_of))

    if duplicates == "sum" and weights is not None and weights.dtype == np.int32:
        weights = weights.astype(np.int64)
    none = 0 if weights is None else infinity(weights.dtype)
    rule = DUPLICATE_RULES.index(duplicates)
    kept = _merge_parallel(offsets, neighbours, weights, rule, none, -blocks.count - 1 if loops else first)
    if blocks.team.any(kept < 0):
        raise InputError("the sum of some parallel edges' weights overflows 64 bits. Scale the weights down")
    lists = Lists(offsets, neighbours[:kept], first)
    return Adjacency(blocks, lists, None if weights is None else weights[:kept], vertex_of)


def send_arcs(route: Route, arcs: Edges) -> None:
    """Move arcs along a route, one column at a time."""
    arcs.sources = route.send(arcs.sources)
    arcs.targets = route.send(arcs.targets)
    if arcs.weights is not None:
        arcs.weights = route.send(arcs.weights)


def sort_arcs(arcs: Edges, base: int, rows: int, columns: int) -> tuple[Array, Array, Array | None]:
    """Offsets, sorted neighbours and weights for arcs whose sources lie in `rows` from `base`. Empties `arcs`."""
    dtype = None if arcs.weights is None else arcs.weights.dtype
    buckets = deal(Arcs(arcs.sources, arcs.targets, _as_words(arcs.weights)), base, rows, columns)
    arcs.sources, arcs.targets, arcs.weights = _NOTHING, _NOTHING, None
    offsets = sort_buckets(buckets, rows, columns)
    return offsets, buckets.arcs.targets, None if dtype is None else buckets.arcs.weights.view(dtype)


def _as_words(weights: Array | None) -> Array:
    return _NOTHING if weights is None else weights.view(f"u{weights.itemsize}")


@kernel
def _merge_parallel(offsets: Array, neighbours: Array, weights: Array, rule: int, none: float, first: int) -> int:
    """Merge equal neighbours and drop self loops, in place. Returns how many arcs remain, or -1 on overflow."""
    kept = arc = 0
    for row in range(len(offsets) - 1):
        stop = offsets[row + 1]
        while arc < stop:
            neighbour, end = neighbours[arc], arc + 1
            while end < stop and neighbours[end] == neighbour:
                end += 1
            if neighbour != first + row:
                neighbours[kept] = neighbour
                if weights is not None:
                    if end > arc + 1 and not _combine(weights[arc:end], rule, none):
                        return -1
                    weights[kept] = weights[arc] + 0  # adding zero turns -0.0 into 0.0
                kept += 1
            arc = end
        offsets[row + 1] = kept
    return kept


@inline
def _combine(run: Array, rule: int, none: float) -> bool:
    if rule == _SUM:
        sort_pairs(run, run)  # a float sum must not depend on the order of the file's lines
    for weight in run[1:]:
        if rule != _SUM:
            run[0] = min(run[0], weight) if rule == _MIN else max(run[0], weight)
        elif (weight > 0 and run[0] >= none - weight) or (weight < 0 and run[0] <= -none - weight):
            return False
        else:
            run[0] += weight
            if abs(run[0]) == none:
                return False
    return True
