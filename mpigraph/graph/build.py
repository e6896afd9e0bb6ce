"""From edges lying anywhere to sorted adjacency lists on their owners: one exchange and a radix sort."""

import numpy as np

from mpigraph.arrays import Array, infinity, starts_of
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.edges import Edges
from mpigraph.kernels.arcs import Arcs, Owners, count_by_owner, deal, group_by_owner, sort_buckets
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import as_words, group_sizes
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.sorting import sort_pairs
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

DUPLICATE_RULES = ("min", "max", "sum")
_RULES = (*DUPLICATE_RULES, "count")  # which is a sum of integers that cannot overflow
_MIN, _MAX, _SUM, _COUNT = range(4)  # kernels take a rule by its index

_VERTEX_COST = 4  # in arcs, when balancing blocks

# To balance blocks, arcs are counted in bins of consecutive vertices: up to so many, or so many a rank if that is more.
_BINS = 4096
_BINS_PER_RANK = 32

_EMPTY = np.empty(0, np.uint32)
_OVERFLOW = -1


def balanced_blocks(team: Team, order: int, sources: Array) -> Blocks:
    """Blocks of vertices with about equal shares of the arcs and the vertices together.

    The ranks add up a coarse histogram of their arcs' sources, and the blocks are cut between its bins.
    """
    if team.size == 1 or order == 0:
        return Blocks.even(team, order)
    most_bins = max(_BINS, _BINS_PER_RANK * team.size)
    shift = (order // most_bins).bit_length()  # a bin has 2**shift vertices
    bins = ((order - 1) >> shift) + 1
    arcs_in_bin = team.allreduce(group_sizes(sources, bins, shift), "sum")
    cost_before_bin = starts_of(arcs_in_bin + (_VERTEX_COST << shift))
    total_cost = int(cost_before_bin[-1])
    cost_before_rank = [total_cost * rank // team.size for rank in range(team.size + 1)]
    first_bins = np.searchsorted(cost_before_bin, cost_before_rank)
    return Blocks(team, np.minimum(first_bins << shift, order))


def build_adjacency(blocks: Blocks, arcs: Edges, duplicates: str = "min", *, keep_loops: bool = False) -> Adjacency:
    """Send arcs to the owners of their sources, and merge parallel ones. Empties `arcs` as it goes, to save memory."""
    send_to_owners(blocks, arcs)
    # Every target and every own vertex gets a slot, and the targets are replaced by their slots.
    mine = blocks.mine().astype(arcs.targets.dtype)
    vertex_of, (arcs.targets, _) = numbered(blocks.total, arcs.targets, mine, roughly=True)
    first = int(np.searchsorted(vertex_of, blocks.start))
    offsets, neighbours, weights = sort_arcs(arcs, blocks.start, blocks.count, len(vertex_of))

    if duplicates == "sum" and weights is not None and weights.dtype == np.int32:
        weights = weights.astype(np.int64)
    lists = Lists(offsets, neighbours, first)
    rule = _RULES.index(duplicates)
    sum_limit = 0 if weights is None else infinity(weights.dtype)
    kept = _merge_parallel(lists, weights, rule, sum_limit, keep_loops)
    if blocks.team.any(kept == _OVERFLOW):
        raise InputError("the sum of some parallel edges' weights overflows 64 bits. Scale the weights down")
    if weights is not None:
        weights = weights[:kept]
    return Adjacency(blocks, lists._replace(neighbours=neighbours[:kept]), weights, vertex_of)


def send_to_owners(blocks: Blocks, arcs: Edges) -> None:
    """Move arcs to the owners of their sources, in no certain order.

    Each column gets one array, for the arcs that stay, those that arrive and those that leave. Its end is then cut off.
    So one pass groups all columns, and what stays is not copied again.
    """
    team = blocks.team
    if team.size == 1:
        return
    owners = Owners.of(blocks.bounds)
    leaving = np.zeros(team.size, np.int64)
    count_by_owner(arcs.sources, owners, leaving)
    staying = leaving[team.rank]
    leaving[team.rank] = 0
    route = Route(team, leaving)
    kept = staying + route.arriving.sum()
    departure_starts = kept + starts_of(leaving)
    cursors = departure_starts.copy()
    cursors[team.rank] = 0

    def room_for(column: Array) -> Array:
        return np.empty(departure_starts[-1], column.dtype)

    given = Arcs(arcs.sources, arcs.targets, _weight_words(arcs.weights))
    arcs.sources = room_for(arcs.sources)
    arcs.targets = room_for(arcs.targets)
    arcs.weights = None if arcs.weights is None else room_for(arcs.weights)
    group_by_owner(given, owners, cursors, Arcs(arcs.sources, arcs.targets, _weight_words(arcs.weights)))
    del given
    for column in (arcs.sources, arcs.targets, arcs.weights):
        if column is not None:
            route.send(column[kept:], room=column[staying:kept])
            column.resize(kept, refcheck=False)  # no view of it is left


def send_arcs(route: Route, arcs: Edges) -> None:
    """Move arcs along a route, one column at a time."""
    arcs.sources = route.send(arcs.sources)
    arcs.targets = route.send(arcs.targets)
    if arcs.weights is not None:
        arcs.weights = route.send(arcs.weights)


def sort_arcs(arcs: Edges, base: int, rows: int, columns: int) -> tuple[Array, Array, Array | None]:
    """Offsets, sorted neighbours and weights for these arcs. Empties `arcs`.

    Their sources must lie in range(base, base + rows), and their targets in range(columns).
    """
    weight_type = None if arcs.weights is None else arcs.weights.dtype
    buckets = deal(Arcs(arcs.sources, arcs.targets, _weight_words(arcs.weights)), base, rows, columns)
    # The buckets hold a copy, so the arcs' own memory can go before the sort.
    arcs.sources = arcs.targets = _EMPTY
    arcs.weights = None
    offsets = sort_buckets(buckets, rows, columns)
    weights = None if weight_type is None else buckets.arcs.weights.view(weight_type)
    return offsets, buckets.arcs.targets, weights


def _weight_words(weights: Array | None) -> Array:
    """Weights as the sort moves them: as unsigned integers of the same size, or an empty array for none."""
    return _EMPTY if weights is None else as_words(weights)


@kernel
def _merge_parallel(lists: Lists, weights: Array | None, rule: int, sum_limit: float, keep_loops: bool) -> int:
    """Make one arc of each run of equal neighbours, in place. Returns how many arcs remain, or _OVERFLOW."""
    offsets, neighbours, first = lists
    kept = arc = 0
    for row in range(len(offsets) - 1):
        row_end = offsets[row + 1]
        dropped_slot = -1 if keep_loops else first + row
        while arc < row_end:
            neighbour = neighbours[arc]
            run_end = arc + 1
            while run_end < row_end and neighbours[run_end] == neighbour:
                run_end += 1
            if neighbour != dropped_slot:
                neighbours[kept] = neighbour
                if weights is not None:
                    if run_end > arc + 1 and not _combine(weights[arc:run_end], rule, sum_limit):
                        return _OVERFLOW
                    weights[kept] = weights[arc] + 0  # adding zero turns -0.0 into 0.0
                kept += 1
            arc = run_end
        offsets[row + 1] = kept
    return kept


@inline
def _combine(run: Array, rule: int, sum_limit: float) -> bool:
    """Leave the one weight that stands for these parallel arcs in run[0]. Returns False if their sum overflows."""
    if rule == _SUM:
        return _add_up(run, sum_limit)
    for weight in run[1:]:
        if rule == _COUNT:
            run[0] += weight
        else:
            run[0] = min(run[0], weight) if rule == _MIN else max(run[0], weight)
    return True


@inline
def _add_up(run: Array, limit: float) -> bool:
    """Leave the sum in run[0]. Returns False if it reaches ±limit on the way."""
    sort_pairs(run, run)  # a float sum must not depend on the order of the file's lines
    for weight in run[1:]:
        # Integers wrap round, so they are checked before the addition. Floats reach inf, which shows after it.
        too_high = weight > 0 and run[0] >= limit - weight
        too_low = weight < 0 and run[0] <= -limit - weight
        if too_high or too_low:
            return False
        run[0] += weight
        if abs(run[0]) == limit:
            return False
    return True
