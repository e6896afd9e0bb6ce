"""Tracing by elimination: a batch of sources climbs the ladder side by side, and descends it to the targets."""

import sys
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.tracing.ladder import DOWN, UP, Ladder, ladder_of, loads_on_arcs, shortcuts_of
from mpigraph.algorithms.apsp.tracing.loads import Units, as_load
from mpigraph.algorithms.apsp.tracing.tracer import Tracer
from mpigraph.arrays import Array, spans, starts_of, u64
from mpigraph.caching import cached_property
from mpigraph.kernels import lanes
from mpigraph.kernels.grouping import interval_of
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.lanes import LANES
from mpigraph.kernels.minplus import aligned_empty
from mpigraph.kernels.turning import lanes_to_rows
from mpigraph.parallel.memory import require_memory

_NO_EDGE = -1
_LARGEST_FLOAT = sys.float_info.max  # below inf, so that no lane without a path seems to tie
_BYTES_A_LANE = 24  # of a vertex while demand is loaded, besides its lengths: its load, and two edges


class _Steps(NamedTuple):
    """One way along the ladder. Step i is for places[i], by the edges from offsets[i] up to offsets[i + 1].

    A vertex's *place* is its number in the order of the descent.
    """

    places: Array
    offsets: Array
    higher: Array  # for each edge: the place of its other end
    lengths: Array  # [edge, criterion]
    edges: Array  # its number in the ladder


class _Sweep(NamedTuple):
    """The best paths found so far from one batch of sources."""

    lengths: Array  # [place × criteria + criterion, lane]; stale until a vertex is set
    ties: Array
    is_climbed: Array  # for each place: whether the climb of any source has come to it, and so has set it
    # Only while demand is loaded: [place, lane], the last edge of the best path of each kind, by its number in _Steps
    climbed_by: Array
    descended_by: Array


def lane_bytes(order: int, criteria: int) -> int:
    return order * LANES * (8 * criteria + _BYTES_A_LANE)


class Sweeps(Tracer):
    """Remove all vertices (ladder.py), with shortcuts that carry every criterion, and sweep as `elimination` does.

    Demand goes the opposite way: up the descent, down the climb, and then out of the shortcuts into their arcs. For s
    sources, k criteria, f shortcuts and t triangles among those: work O(k (t + s f/P)), the second part in vector
    instructions; no rounds; memory O(k (n + f)) a rank.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        order, criteria = problem.order, len(self.network.ties)
        need = problem.team.size * lane_bytes(order, criteria)
        require_memory(problem.team, need, "elimination's batch of paths", "use dijkstra", spreads=False)
        ladder = ladder_of(problem)
        assert ladder is not None
        self._ladder = ladder
        self._shortcuts = shortcuts_of(ladder, self.network)
        self._place_of_rung = np.empty(order, np.int64)
        self._place_of_rung[ladder.descent] = np.arange(order)
        self._place_of = self._place_of_rung[ladder.rung_of]

        self._climb = self._steps(np.arange(order), UP)
        self._descent = self._steps(_rungs_above(ladder, self.targets), DOWN)
        no_edges = np.empty((0, LANES), np.int32)
        lengths = aligned_empty((order * criteria, LANES), np.float64)
        self._sweep = _Sweep(lengths, self.network.ties, np.empty(order, bool), no_edges, no_edges)

    def _steps(self, rungs: Array, way: int) -> _Steps:
        offsets, higher, _ = self._ladder.higher
        degrees = offsets[rungs + 1] - offsets[rungs]
        entries = spans(offsets[rungs], degrees)
        exists = self._ladder.exists[2 * entries + way]
        entries = entries[exists]
        edges = 2 * entries + way
        return _Steps(
            places=self._place_of_rung[rungs],
            offsets=starts_of(exists)[starts_of(degrees)],
            higher=self._place_of_rung[higher[entries]],
            lengths=self._shortcuts.lengths.take(edges, axis=0),
            edges=edges,
        )

    @cached_property
    def _whole_descent(self) -> _Steps:
        return self._steps(self._ladder.descent, DOWN)

    def distances(self) -> Rows:
        def compute(sources: Array) -> Array:
            _find_paths(self._climb, self._whole_descent, self._place_of[sources], self._sweep)
            return self._rows(len(sources), self._place_of, 0)

        return Rows(compute, LANES, held_bytes=self._sweep.lengths.nbytes + 3 * self._shortcuts.lengths.nbytes)

    def lengths(self, sources: Array) -> list[Array]:
        _find_paths(self._climb, self._descent, self._place_of[sources], self._sweep)
        return [self._rows(len(sources), self._place_of[self.targets], criterion) for criterion in self.shown]

    def _rows(self, count: int, places: Array, criterion: int) -> Array:
        rows = np.empty((count, len(places)))
        lanes_to_rows(self._sweep.lengths, places * len(self._sweep.ties) + criterion, rows)
        return rows

    def load(self, sources: Array, demand: SparseRows, units: Units) -> tuple[Array, complex]:
        shape = self.problem.order, LANES
        sweep = self._sweep._replace(
            climbed_by=aligned_empty(shape, np.int32), descended_by=aligned_empty(shape, np.int32)
        )
        on_climb, on_descent = (np.zeros(len(steps.edges), complex) for steps in (self._climb, self._descent))
        loads = _Loads(np.zeros(shape, complex), on_climb, on_descent, np.zeros(1, complex))
        target_places = self._place_of[self.targets]
        progress = self.problem.team.progress("paths", len(sources), "sources")
        for start in range(0, len(sources), LANES):
            _find_paths(self._climb, self._descent, self._place_of[sources[start : start + LANES]], sweep)
            _enter_demand(demand._replace(starts=demand.starts[start : start + LANES + 1]), target_places, units, loads)
            _pass_back(self._climb, self._descent, sweep, loads)
            progress.reach(start)

        on_edges = np.zeros(len(self._ladder.exists), complex)
        on_edges[self._climb.edges] = on_climb
        on_edges[self._descent.edges] = on_descent
        return loads_on_arcs(self._shortcuts, on_edges, len(self.network.lengths)), loads.lost[0]


def _rungs_above(ladder: Ladder, targets: Array) -> Array:
    """Those that can lead down to a target, in the order of the descent."""
    is_on_the_way = np.zeros(len(ladder.rung_of), bool)
    is_on_the_way[ladder.rung_of[targets]] = True
    _mark_upward(ladder, is_on_the_way)
    return ladder.descent[is_on_the_way[ladder.descent]]


@kernel
def _mark_upward(ladder: Ladder, is_marked: Array) -> None:
    offsets, higher, _ = ladder.higher
    for rung in range(len(is_marked)):
        if is_marked[rung]:
            for entry in range(offsets[rung], offsets[rung + 1]):
                is_marked[higher[entry]] |= ladder.exists[2 * entry + DOWN]


@kernel
def _find_paths(climb: _Steps, descent: _Steps, sources: Array, sweep: _Sweep) -> None:
    """Up the ladder, each vertex that a source has come to makes offers. Down it, each takes those from above."""
    criteria = len(sweep.ties)
    sweep.is_climbed[:] = False
    for lane, source in enumerate(sources):
        _begin_climbing(sweep, source)
        for criterion in range(criteria):
            sweep.lengths[source * criteria + criterion, lane] = 0

    for step, place in enumerate(climb.places):
        if sweep.is_climbed[place]:
            for edge in range(u64(climb.offsets[step]), u64(climb.offsets[step + 1])):
                _begin_climbing(sweep, climb.higher[edge])
                taken = _offer(sweep, place, climb.lengths[edge], climb.higher[edge])
                _note_edge(sweep.climbed_by, climb.higher[edge], taken, edge)

    for step, place in enumerate(descent.places):
        if not sweep.is_climbed[place]:
            _forget(sweep, place)
        _forget_edges(sweep.descended_by, place)
        _take_offers(descent, step, sweep)


@inline
def _take_offers(descent: _Steps, step: int, sweep: _Sweep) -> None:
    """A first pass finds the least distances. Few edges come near those, and only these are compared in full."""
    criteria, place = len(sweep.ties), descent.places[step]
    edges = range(u64(descent.offsets[step]), u64(descent.offsets[step + 1]))
    least = lanes.load(sweep.lengths, place * criteria)
    for edge in edges:
        offered = lanes.add(lanes.load(sweep.lengths, descent.higher[edge] * criteria), descent.lengths[edge, 0])
        least = lanes.least(least, offered)
    farthest = lanes.least(lanes.multiply(least, 1 + sweep.ties[0]), _LARGEST_FLOAT)
    for edge in edges:
        offered = lanes.add(lanes.load(sweep.lengths, descent.higher[edge] * criteria), descent.lengths[edge, 0])
        if lanes.at_most(offered, farthest):
            taken = _offer(sweep, descent.higher[edge], descent.lengths[edge], place)
            _note_edge(sweep.descended_by, place, taken, edge)


@inline
def _offer(sweep: _Sweep, tail: int, edge_lengths: Array, head: int) -> Any:
    """Extend the paths to `tail` by an edge. Returns a word that marks the lanes in which `head` takes them."""
    lengths, criteria = sweep.lengths, len(sweep.ties)
    known = lanes.load(lengths, head * criteria)
    offered = lanes.add(lanes.load(lengths, tail * criteria), edge_lengths[0])
    raised = 1 + sweep.ties[0]
    near = lanes.at_most(offered, lanes.least(lanes.multiply(known, raised), _LARGEST_FLOAT))
    if near == 0:
        return near
    lanes.store(lengths, head * criteria, lanes.least(known, offered))
    tied = near & lanes.at_most(known, lanes.multiply(offered, raised))
    taken = near & ~tied

    for criterion in range(1, criteria):
        known = lanes.load(lengths, head * criteria + criterion)
        offered = lanes.add(lanes.load(lengths, tail * criteria + criterion), edge_lengths[criterion])
        if tied:
            margin = lanes.multiply(lanes.apart(offered, 0.0), sweep.ties[criterion])
            is_no_less = lanes.at_most(known, lanes.add(offered, margin))
            taken |= tied & ~is_no_less
            tied &= is_no_less & lanes.at_most(lanes.subtract(offered, margin), known)
        lanes.store(lengths, head * criteria + criterion, lanes.put_where(known, taken, offered))
    return taken


@inline
def _begin_climbing(sweep: _Sweep, place: int) -> None:
    if not sweep.is_climbed[place]:
        sweep.is_climbed[place] = True
        _forget(sweep, place)
        _forget_edges(sweep.climbed_by, place)


@inline
def _forget(sweep: _Sweep, place: int) -> None:
    for criterion in range(len(sweep.ties)):
        lanes.store(sweep.lengths, place * len(sweep.ties) + criterion, np.inf)


@inline
def _forget_edges(last_edges: Array, place: int) -> None:
    if len(last_edges):
        lanes.store(last_edges, place, _NO_EDGE)


@inline
def _note_edge(last_edges: Array, place: int, taken: Any, edge: int) -> None:
    if len(last_edges):
        lanes.store(last_edges, place, lanes.put_where(lanes.load(last_edges, place), taken, edge))


class _Loads(NamedTuple):
    at_places: Array  # [place, lane]: what has come back to a vertex, and has not been passed on yet
    on_climb: Array
    on_descent: Array
    lost: Array  # one item, for the demand without a path


@kernel
def _enter_demand(demand: SparseRows, target_places: Array, units: Units, loads: _Loads) -> None:
    for lane in range(len(demand.starts) - 1):
        for entry in range(u64(demand.starts[lane]), u64(demand.starts[lane + 1])):
            loads.at_places[u64(target_places[demand.columns[entry]]), lane] += as_load(demand.values[entry], units)


@kernel
def _pass_back(climb: _Steps, descent: _Steps, sweep: _Sweep, loads: _Loads) -> None:
    """Each load follows its path's last edge back, and so on until it is at its source. None is left after that."""
    at_places = loads.at_places
    for place in descent.places[::-1]:
        for lane in range(LANES):
            load, edge = at_places[place, lane], sweep.descended_by[place, lane]
            if edge != _NO_EDGE:
                loads.on_descent[u64(edge)] += load
                at_places[u64(descent.higher[u64(edge)]), lane] += load
                at_places[place, lane] = 0
            elif sweep.lengths[place * len(sweep.ties), lane] == np.inf:
                loads.lost[0] += load
                at_places[place, lane] = 0

    for place in climb.places[::-1]:
        if sweep.is_climbed[place]:
            for lane in range(LANES):
                load, edge = at_places[place, lane], sweep.climbed_by[place, lane]
                if load != 0 and edge != _NO_EDGE:
                    loads.on_climb[edge] += load
                    at_places[climb.places[interval_of(climb.offsets, edge)], lane] += load
                at_places[place, lane] = 0
