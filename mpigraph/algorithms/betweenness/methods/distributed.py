"""Betweenness for a graph that does not fit on a node: all ranks take part in each search.

Both of Brandes's passes are one *sweep*, in which a vertex adds up its neighbours' values once it has them all:

    σ(v) = Σ σ(u), over the tight edges u → v
    c(u) = 1/σ(u) + Σ c(v), over the same

Here c is (1 + δ)/σ, so the flow of u → v is σ(u) c(v). A vertex adds in the order of its list, whenever the values have
arrived, and so the sum does not depend on the rank count.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.betweenness.sums import Sums, add_flow, zero_sums
from mpigraph.algorithms.betweenness.task import LOST_WEIGHT, Counter, Task, is_tight
from mpigraph.algorithms.betweenness.wide import WIDE, add_wide, scaled
from mpigraph.algorithms.common.costs import Cost, Shape
from mpigraph.algorithms.common.search import ceiling_for
from mpigraph.algorithms.sssp.delta_stepping import delta_stepping, delta_stepping_cost
from mpigraph.arrays import Array, sum_type
from mpigraph.engine.settling import settle_all
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.kernels.jit import inline, kernel

_UNREACHED = -1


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
    is_reached = distance != _UNREACHED
    reached = np.flatnonzero(is_reached)
    outward = reached[np.argsort(distance[reached])]
    tight_in = _tight_arcs(incoming, distance, task.tie, backward=True)
    paths = _swept(incoming, tight_in, _wide(is_source, 0), outward)[incoming.own]
    if task.team.any((is_reached & (paths["mantissa"] == 0)).any()):
        raise InputError(LOST_WEIGHT)

    tight_out = _tight_arcs(outgoing, distance, task.tie, backward=False)
    inverse_paths = _wide(1 / np.where(is_reached, paths["mantissa"], 1), -paths["exponent"])
    flow_a_path = _swept(outgoing, tight_out, inverse_paths, outward[::-1])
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


def _swept(lists: Adjacency, is_awaited: Array, own_values: Array, order: Array) -> Array:
    """For the rows in `order` and their ghosts, their own value plus the final values of the neighbours they await."""
    values = np.zeros(lists.slots, WIDE)
    settle_all(lists, _Sweep(values, own_values, lists.lists, is_awaited), order + lists.first)
    return values


class _Sweep(NamedTuple):
    values: Array  # a wide number for each slot, which is 0 until it is known
    own_values: Array  # one for each row
    lists: Lists
    is_awaited: Array  # marks arcs

    @inline
    def must_wait(self, slot: int, neighbour: int, arc: int) -> bool:
        return self.is_awaited[arc] and self.values[neighbour].mantissa == 0

    @inline
    def settle(self, slot: int, arcs: range) -> None:
        total = self.own_values[slot - self.lists.first]
        for arc in arcs:
            if self.is_awaited[arc]:
                add_wide(total, self.values[self.lists.neighbours[arc]])
        self.values[slot] = total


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
