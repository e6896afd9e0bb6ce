"""Tracing by Dijkstra's algorithm from each source."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.methods.dijkstra import dijkstra
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.tracing.loads import Units, as_load
from mpigraph.algorithms.apsp.tracing.network import Network, is_better, join
from mpigraph.algorithms.apsp.tracing.tracer import Tracer
from mpigraph.arrays import Array, i64, index_type
from mpigraph.engine.slot_sets import SlotSet, add, slot_set, take_all, take_in_order
from mpigraph.kernels.heap import Heap, empty_heap, promote, remove_first
from mpigraph.kernels.jit import inline, kernel, record

_NONE = -1
_SOURCES_A_CALL = 64  # of a kernel that loads them, between which Python hears of signals


class _Tree(NamedTuple):
    """The best paths from one source. Between searches, all distances are inf and nothing is touched."""

    lengths: Array  # [vertex, criterion]
    heap: Heap  # by the first two of those
    parent: Array
    arc: Array  # from the parent
    is_settled: Array
    touched: Array  # a list of the vertices that have a distance
    column_of: Array  # for each wanted vertex, or _NONE
    found: SlotSet  # the columns of those that are settled
    tally: Any  # how many vertices this search has `touched`, and all searches have `reached`


class _Goals(NamedTuple):
    targets: Array  # the vertex of each column
    limit: float
    enough: int  # a search ends once it has found so many targets, and any that tie with the last


class Searches(Tracer):
    """Every node holds the whole graph, and each rank searches it alone from each of its own sources.

    A search ends at the limit or its last target. Demand is then passed from the leaves of its tree to the root.
    For s sources and k criteria: work O(s k (m + n log n)/P), where n and m count only what is reached; no rounds;
    memory O(k n) a rank and O(k m) a node, and for loads O(m) a rank.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        order, scope = problem.order, problem.scope
        lengths = np.full((order, len(self.network.ties)), np.inf)
        parent, arc, touched = np.empty((3, order), np.int64)
        self._tree = _Tree(
            lengths=lengths,
            heap=empty_heap(lengths[:, 0], lengths[:, 1]),
            parent=parent,
            arc=arc,
            is_settled=np.zeros(order, bool),
            touched=touched,
            column_of=np.full(order, _NONE),
            found=slot_set(len(self.targets)),
            tally=record(touched=0, reached=0),
        )
        can_stop_early = not problem.is_reweighted  # or else the order of the search is not that of the distances
        limit = float(scope.limit) if can_stop_early and scope.limit is not None else math.inf
        enough = scope.closest + 1 if can_stop_early and scope.closest else len(self.targets)
        self._goals = _Goals(self.targets.astype(np.int64), limit, min(enough, len(self.targets)))

    def distances(self) -> Rows:
        return dijkstra(self.problem)

    def lengths(self, sources: Array) -> list[SparseRows]:
        scope, tree, width = self.problem.scope, self._tree, len(self.targets)
        wanted = None if scope.pairs is None else scope.wanted_entries(sources)
        if wanted is None and tree.column_of[self.targets[0]] == _NONE:  # all searches want the same
            tree.column_of[self.targets] = np.arange(width)
        room = 2 * width if wanted is None else width + len(wanted.columns)
        parts: list[SparseRows] = []
        done = 0
        while not parts or done < len(sources):
            starts = np.zeros(len(sources) - done + 1, np.int64)
            rows = SparseRows(starts, np.empty(room, index_type(width)), np.empty((room, tree.lengths.shape[1])))
            count = _list_lengths(self.network, tree, self._goals, sources, done, wanted, rows)
            parts.append(SparseRows(starts[: count + 1], rows.columns[: starts[count]], rows.values[: starts[count]]))
            done += count
            room *= 2
        self._count_work()
        rows = SparseRows.stacked(parts)
        return [rows._replace(values=rows.values[:, criterion].copy()) for criterion in self.shown]

    def load(self, sources: Array, demand: SparseRows, units: Units) -> tuple[Array, complex]:
        order = self.problem.order
        self._tree.column_of.fill(_NONE)
        loads = _Loads(
            on_arcs=np.zeros(len(self.network.lengths), complex),
            at_vertices=np.zeros(order, complex),
            children=np.zeros(order, np.int64),
            lost=np.zeros(1, complex),
            units=units,
        )
        progress = self.problem.team.progress("paths", len(sources), "sources")
        for start in range(0, len(sources), _SOURCES_A_CALL):
            some = demand._replace(starts=demand.starts[start:])
            _load_each(self.network, self._tree, self._goals, sources[start : start + _SOURCES_A_CALL], some, loads)
            progress.reach(start)
        self._count_work()
        return loads.on_arcs, loads.lost[0]

    def _count_work(self) -> None:
        self.problem.team.meter.current.scanned += int(self._tree.tally.reached)
        self._tree.tally.reached = 0


@inline
def _grow(network: Network, tree: _Tree, source: int, limit: float, enough: int) -> None:
    """A path that only ties in distance may come too late for its vertex's turn. The vertex then gets another."""
    offsets, heads, _ = network.lists
    lengths, heap, ties = tree.lengths, tree.heap, network.ties
    lengths[source] = 0
    tree.parent[source] = tree.arc[source] = _NONE
    tree.touched[0] = source
    touched = 1
    farthest = limit
    size = promote(heap, 0, source)
    while size and lengths[heap.items[0], 0] <= farthest:
        vertex = heap.items[0]
        size = remove_first(heap, size)
        here = lengths[vertex]
        if tree.column_of[vertex] != _NONE and not tree.is_settled[vertex]:
            add(tree.found, tree.column_of[vertex])
            enough -= 1
            if enough == 0:
                farthest = min(here[0] * (1 + ties[0]), limit)
        tree.is_settled[vertex] = True

        for arc in range(offsets[vertex], offsets[vertex + 1]):
            head = i64(heads[arc])
            known = lengths[head, 0]
            offered = here[0] + network.lengths[arc, 0]
            if offered * (1 - ties[0]) > known:
                continue
            if known == np.inf:
                tree.touched[touched] = head
                touched += 1
            takes_over = is_better(here, network.lengths[arc], lengths[head], ties) or tree.arc[head] == arc
            if takes_over:
                join(here, network.lengths[arc], lengths[head])
                tree.parent[head] = vertex
                tree.arc[head] = arc
            if takes_over or offered < known:
                lengths[head, 0] = min(offered, known)
                size = promote(heap, size, head)
    tree.tally.touched = touched


@inline
def _clear(tree: _Tree) -> None:
    for vertex in tree.touched[: tree.tally.touched]:
        tree.lengths[vertex, 0] = np.inf
        tree.is_settled[vertex] = False
        tree.heap.place[vertex] = -1
    tree.tally.reached += tree.tally.touched


@inline
def _grow_to(network: Network, tree: _Tree, goals: _Goals, source: int, columns: Array) -> None:
    """Until these targets are settled. They may have repeats."""
    distinct = 0
    for column in columns:
        distinct += tree.column_of[goals.targets[column]] == _NONE
        tree.column_of[goals.targets[column]] = column
    _grow(network, tree, source, goals.limit if distinct else 0.0, distinct)
    for column in columns:
        tree.column_of[goals.targets[column]] = _NONE


@kernel
def _list_lengths(
    network: Network, tree: _Tree, goals: _Goals, sources: Array, done: int, wanted: SparseRows | None, rows: SparseRows
) -> int:
    """Fill in the rows of further sources for as long as there is surely room for another. Returns how many."""
    for row in range(len(sources) - done):
        filled = rows.starts[row]
        if filled + len(goals.targets) > len(rows.columns):
            return row
        source = i64(sources[done + row])
        if wanted is None:
            _grow(network, tree, source, goals.limit, goals.enough)
        else:
            _grow_to(
                network, tree, goals, source, wanted.columns[wanted.starts[done + row] : wanted.starts[done + row + 1]]
            )
        for column in tree.found.taken[: take_in_order(tree.found)]:
            rows.columns[filled] = column
            for criterion in range(len(network.ties)):
                rows.values[filled, criterion] = tree.lengths[goals.targets[column], criterion]
            filled += 1
        rows.starts[row + 1] = filled
        _clear(tree)
    return len(sources) - done


class _Loads(NamedTuple):
    on_arcs: Array
    at_vertices: Array  # what ends at a vertex or below it in the tree, and has not been passed on yet
    children: Array  # that have not passed theirs on yet
    lost: Array  # one item, for the demand without a path
    units: Units


@kernel
def _load_each(network: Network, tree: _Tree, goals: _Goals, sources: Array, demand: SparseRows, loads: _Loads) -> None:
    for row, source in enumerate(sources):
        start, stop = demand.starts[row], demand.starts[row + 1]
        _grow_to(network, tree, goals, i64(source), demand.columns[start:stop])
        take_all(tree.found)
        for entry in range(start, stop):
            target = goals.targets[demand.columns[entry]]
            load = as_load(demand.values[entry], loads.units)
            if tree.is_settled[target]:
                loads.at_vertices[target] += load
            else:
                loads.lost[0] += load
        _pass_to_root(tree, loads)
        _clear(tree)


@inline
def _pass_to_root(tree: _Tree, loads: _Loads) -> None:
    """A vertex passes its load to its parent once all its children have passed on theirs."""
    below_root = tree.touched[1 : tree.tally.touched]
    for vertex in below_root:
        loads.children[tree.parent[vertex]] += 1
    for leaf in below_root:
        vertex = leaf
        while loads.children[vertex] == 0 and tree.parent[vertex] != _NONE:
            parent = tree.parent[vertex]
            loads.on_arcs[tree.arc[vertex]] += loads.at_vertices[vertex]
            loads.at_vertices[parent] += loads.at_vertices[vertex]
            loads.children[vertex] = _NONE  # it is done
            loads.children[parent] -= 1
            vertex = parent
    for vertex in tree.touched[: tree.tally.touched]:
        loads.children[vertex] = 0
        loads.at_vertices[vertex] = 0
