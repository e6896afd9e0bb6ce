"""Merging the lists of a group's vertices into one list. The merged lists are in no certain order."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, starts_of, u64
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.build import balanced_blocks
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import group_sizes, grouped, picked
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import prefetch
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route

_AHEAD = 4  # rows that cover the time of a cache miss
_FIRST_ARCS = 8  # of a list are prefetched


class _Rows(NamedTuple):
    """Lists that are to be merged."""

    offsets: Array
    heads: Array
    weights: Array
    numbers: Array  # of each row's group
    head_numbers: Array  # of the group of each value in `heads`


def between_groups(lists: Adjacency, own_groups: Array, group_count: int) -> Adjacency:
    """The graph of the groups, without self loops. Each rank merges what it has, and then the owners do. Collective."""
    team = lists.team
    groups, (numbers,) = numbered(group_count, lists.spread(own_groups), roughly=True)
    offsets, heads, weights = _merged(
        _Rows(lists.offsets, lists.neighbours, lists.weights, numbers[lists.own], numbers), len(groups)
    )
    if team.size == 1:
        return Adjacency(Blocks.even(team, group_count), Lists(offsets, heads, 0), weights, groups)

    lengths = np.diff(offsets)
    blocks = balanced_blocks(team, group_count, np.repeat(groups, lengths))
    of_rows = blocks.route_sorted(groups)
    of_arcs = Route(team, np.diff(offsets[groups.searchsorted(blocks.bounds)]))
    heads = of_arcs.send(heads if len(groups) == group_count else picked(groups, heads, heads))
    weights = of_arcs.send(weights)
    offsets, sources = starts_of(of_rows.send(lengths)), of_rows.send(groups)

    mine = blocks.mine().astype(groups.dtype)
    vertex_of, (heads, numbers, _) = numbered(group_count, heads, sources, mine, roughly=True)
    slots = np.arange(len(vertex_of), dtype=heads.dtype)
    offsets, heads, weights = _merged(_Rows(offsets, heads, weights, numbers, slots), len(slots))
    first = int(vertex_of.searchsorted(blocks.start))
    return Adjacency(blocks, Lists(offsets[first : first + blocks.count + 1], heads, first), weights, vertex_of)


def _merged(rows: _Rows, count: int) -> tuple[Array, Array, Array]:
    """The offsets, heads and weights of a list for each of so many numbers."""
    starts = starts_of(group_sizes(rows.numbers, count))
    in_order = grouped(np.arange(len(rows.numbers)), rows.numbers, starts)
    merged = Lists(np.zeros(count + 1, np.int64), np.empty(len(rows.heads) + 1, rows.head_numbers.dtype), 0)
    weights = np.empty(len(rows.heads), rows.weights.dtype)
    _merge(rows, in_order, starts, np.zeros(count, weights.dtype), merged, weights)
    return merged.offsets, merged.neighbours[: merged.offsets[-1]], weights[: merged.offsets[-1]]


@kernel
def _merge(rows: _Rows, in_order: Array, starts: Array, sums: Array, merged: Lists, weights: Array) -> None:
    """`sums` has the weight so far to each group, and is 0 between lists. An arc that weighs nothing is dropped."""
    size = 0
    for group in range(len(starts) - 1):
        for place in range(starts[group], starts[group + 1]):
            _look_ahead(rows, in_order, place)
            row = u64(in_order[u64(place)])
            for arc in range(u64(rows.offsets[row]), u64(rows.offsets[row + u64(1)])):
                head = rows.head_numbers[rows.heads[arc]]
                merged.neighbours[u64(size)] = head
                size += (sums[head] == 0) & (head != group) & (rows.weights[arc] != 0)
                sums[head] += rows.weights[arc]
        sums[group] = 0
        for arc in range(u64(merged.offsets[group]), u64(size)):
            weights[arc] = sums[merged.neighbours[arc]]
            sums[merged.neighbours[arc]] = 0
        merged.offsets[group + 1] = size


@inline
def _look_ahead(rows: _Rows, in_order: Array, place: int) -> None:
    last = len(in_order) - 1
    prefetch(rows.offsets, in_order[u64(min(place + 3 * _AHEAD, last))])
    first_arc = rows.offsets[u64(in_order[u64(min(place + 2 * _AHEAD, last))])]
    prefetch(rows.heads, first_arc)
    prefetch(rows.weights, first_arc)
    first_arc = rows.offsets[u64(in_order[u64(min(place + _AHEAD, last))])]
    for arc in range(first_arc, min(first_arc + _FIRST_ARCS, len(rows.heads))):
        prefetch(rows.head_numbers, rows.heads[u64(arc)])
