"""Betweenness for a graph that does not fit on a node: all ranks take part in each search.

Both of Brandes's passes are one *sweep*, in which a vertex adds up its neighbours' values once it has them all:

    σ(v) = Σ σ(u), over the tight edges u → v
    c(u) = 1/σ(u) + Σ c(v), over the same

Here c is (1 + δ)/σ, so the flow of u → v is σ(u) c(v). A vertex adds in the order of its list, whenever the values have
arrived, and so the sum does not depend on the rank count.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.betweenness.sums import Sums, add_flow, zero_sums
from mpigraph.algorithms.betweenness.task import LOST_WEIGHT, Counter, Task, is_tight
from mpigraph.algorithms.betweenness.wide import WIDE, add_wide, scaled, set_wide
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.pace import stride
from mpigraph.algorithms.common.search import ceiling_for
from mpigraph.algorithms.sssp.delta_stepping import delta_stepping, delta_stepping_cost
from mpigraph.arrays import Array, starts_of, sum_type
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.halo import Readers, update_for_reader
from mpigraph.kernels.grouping import group_sizes, grouped
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.parallel.exchange import Mailbox, arrivals, count_scanned, next_round, stay_busy

_UNREACHED = -1


class _Sweep(NamedTuple):
    awaited: Lists  # for each own vertex, the slots whose values it adds
    waiters: Lists  # for each slot, the rows that await it
    readers: Readers
    values: Array  # a wide number for each slot
    waiting: Array  # for each row: how many values are still missing
    queue: Array  # the rows that have all their values
    tally: Any  # the queue from `head` up to `tail` has yet to be added up, `stride` arcs in a round


def distributed(task: Task) -> Counter:
    """Delta-stepping from one source at a time, and then two sweeps along the tight edges.

    For each source, with d levels: work O((n + m)/P); O(d) rounds; O(ghosts) bytes. Memory O((n + m)/P).
    """
    sums = zero_sums(task.items.count, task.order)
    return Counter(task.sources, 1, partial(_count, task, sums), sums.words.copy, remainder=lambda: 0.0)


def distributed_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb."""
    search = delta_stepping_cost(shape, ranks)
    own_arcs = shape.arcs / ranks
    slots = shape.order / ranks + shape.ghosts(ranks)
    return Cost(
        steps=shape.sources * (search.steps + 12 * own_arcs + 30 * slots + 4e5),
        rounds=shape.sources * (search.rounds + 2 * shape.levels + 5),
        bytes=shape.sources * (search.bytes + 56 * shape.ghosts(ranks)),
        memory=search.memory + 24 * own_arcs + 120 * slots + (shape.list_bytes / ranks if shape.directed else 0),
    )


def _count(task: Task, sums: Sums, source: Array) -> None:
    graph = task.graph
    incoming, outgoing = graph.incoming(), graph.outgoing()
    distance = _distances(task, source)

    is_source = distance == 0
    tight_in = _tight_arcs(incoming, distance, task.tie, backward=True)
    paths = _swept(incoming, tight_in, _wide(is_source, 0), is_source)[incoming.own]
    is_reached = distance != _UNREACHED
    if task.team.any((is_reached & (paths["mantissa"] == 0)).any()):
        raise InputError(LOST_WEIGHT)

    tight_out = _tight_arcs(outgoing, distance, task.tie, backward=False)
    inverse_paths = _wide(1 / np.where(is_reached, paths["mantissa"], 1), -paths["exponent"])
    flow_a_path = _swept(outgoing, tight_out, inverse_paths, is_reached)
    _add_flows(outgoing.lists, tight_out, paths, flow_a_path, is_source, task.of_edges, sums)


def _distances(task: Task, source: Array) -> Array:
    """Of this rank's vertices."""
    ceiling = ceiling_for(task.limit, sum_type(task.graph.weight_type))
    distance, _ = delta_stepping(task.graph, source, ceiling, parents=False)
    return np.where(distance < ceiling, distance, _UNREACHED)


def _wide(mantissas: Array, exponents: Array | int) -> Array:
    numbers = np.empty(len(mantissas), WIDE)
    numbers["mantissa"] = mantissas
    numbers["exponent"] = exponents
    return numbers


def _tight_arcs(lists: Adjacency, own_distance: Array, tie: float, *, backward: bool) -> Array:
    """A mask of the lists' arcs, which lead `backward` if the lists are the incoming ones."""
    distance = lists.spread(own_distance)
    masks = [np.empty(0, bool)]
    for arcs in lists.batches():
        tails, heads = (arcs.targets, arcs.sources) if backward else (arcs.sources, arcs.targets)
        here = distance[tails]
        masks.append((here != _UNREACHED) & is_tight(here, arcs.weights, distance[heads], tie))
    return np.concatenate(masks)


def _swept(lists: Adjacency, is_awaited: Array, own_values: Array, may_begin: Array) -> Array:
    """For each slot, its own value plus the final values of the neighbours that it awaits."""
    awaited = lists.subset(is_awaited)
    starts = starts_of(group_sizes(awaited.neighbours, lists.slots))
    waiters = Lists(starts, grouped(awaited.rows(), awaited.neighbours, starts), first=0)
    values = np.zeros(lists.slots, WIDE)
    values[lists.own] = own_values
    waiting = awaited.degrees()
    ready = np.flatnonzero(may_begin & (waiting == 0))
    queue = np.resize(ready, len(waiting))
    tally = record(head=0, tail=len(ready), stride=stride())
    sweep = _Sweep(awaited.lists, waiters, lists.halo.readers, values, waiting, queue, tally)
    lists.halo.exchange(to_readers=True, mantissa=np.float64, exponent=np.int64).run(_sweep, sweep)
    return values


@kernel
def _sweep(sweep: _Sweep, mailbox: Mailbox) -> None:
    awaited, _, readers, values, _, queue, tally = sweep
    while next_round(mailbox):
        for arrival in arrivals(mailbox):
            set_wide(values[arrival.slot], arrival.mantissa, arrival.exponent)
            _release_waiters(sweep, arrival.slot)
        scanned = 0
        while tally.head < tally.tail and scanned < tally.stride:
            row = queue[tally.head]
            tally.head += 1
            total = values[awaited.first + row]
            for slot in awaited.neighbours[awaited.offsets[row] : awaited.offsets[row + 1]]:
                add_wide(total, values[slot])
            scanned += 1 + awaited.offsets[row + 1] - awaited.offsets[row]
            for entry in range(readers.starts[row], readers.starts[row + 1]):
                set_wide(update_for_reader(readers, mailbox, entry), total.mantissa, total.exponent)
            _release_waiters(sweep, awaited.first + row)
        count_scanned(mailbox, scanned)
        if tally.head < tally.tail:
            stay_busy(mailbox)


@inline
def _release_waiters(sweep: _Sweep, slot: int) -> None:
    offsets, rows, _ = sweep.waiters
    for row in rows[offsets[slot] : offsets[slot + 1]]:
        sweep.waiting[row] -= 1
        if sweep.waiting[row] == 0:
            sweep.queue[sweep.tally.tail] = row
            sweep.tally.tail += 1


@kernel
def _add_flows(
    outgoing: Lists, is_tight_arc: Array, paths: Array, flow_a_path: Array, is_source: Array, of_edges: bool, sums: Sums
) -> None:
    offsets, heads, _ = outgoing
    for row in range(len(paths)):
        leaving = 0.0
        for arc in range(offsets[row], offsets[row + 1]):
            if is_tight_arc[arc]:
                onward = flow_a_path[heads[arc]]
                flow = scaled(paths[row].mantissa * onward.mantissa, paths[row].exponent + onward.exponent)
                leaving += flow
                if of_edges:
                    add_flow(sums, arc, flow)
        if not of_edges and not is_source[row]:
            add_flow(sums, row, leaving)
