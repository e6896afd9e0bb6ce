"""A whole run's time, traffic and memory: a method's own cost formula, with loading and the result around it."""

import math
from dataclasses import dataclass, replace
from importlib import import_module
from types import ModuleType
from typing import Any

from mpigraph.algorithms import Methods, components, mst, pagerank
from mpigraph.algorithms.apsp.choice import first_that_fits, ranked_methods, with_quicker_search
from mpigraph.algorithms.apsp.problem import BATCH_BYTES
from mpigraph.algorithms.apsp.table_result import KEPT_MEMORY_SHARE
from mpigraph.algorithms.betweenness.choice import methods_tried
from mpigraph.algorithms.common.costs import MATRIX_METHODS, Cost, Rates, Resources, Shape
from mpigraph.algorithms.mst.solve import sorting_cost
from mpigraph.graph.generators import BYTES_PER_ARC
from mpigraph.parallel.ways import is_worth_relaying
from mpigraph.planning.shapes import GraphEstimate

_ALL_PAIRS = ("apsp", "betweenness")  # whose traffic is broadcasts and copies, which take no relay

# All these numbers are rules of thumb. A step is the unit of `Cost.steps`, such as following one edge.

# Loading a graph:
_LOAD_STEPS_PER_ENTRY = 5  # of a matrix
_LOAD_STEPS_PER_ARC = 30
_LOAD_BYTES_PER_VERTEX = 32
_LOAD_ROUNDS = 30
_COPIES_OF_POINTS = 3  # on rank 0, which reads them

# Making and summarising a result that has a row for each vertex:
_TABLE_STEPS = 2e5  # whatever its size
_TABLE_STEPS_PER_VERTEX = 2
_TABLE_BYTES_PER_VERTEX = 16
_TABLE_ROUNDS = 5

# The same for the matrix of all pairs:
_MATRIX_STEPS = 4e5
_MATRIX_STEPS_PER_WIDE_ENTRY = 0.5  # of 8 bytes
_MATRIX_STEPS_PER_NARROW_ENTRY = 0.15
_MATRIX_ROUNDS = 7
_BATCHES_IN_MEMORY = 4
_LINE_BYTES = 48  # of a long table, while its batches are joined


def methods_of(command: str) -> Methods:
    return _package_of(command).METHODS


def _package_of(command: str) -> ModuleType:
    return import_module(f"mpigraph.algorithms.{command}")


@dataclass(frozen=True)
class Forecaster:
    """Predicts one command on one graph and machine, for any number of ranks."""

    graph: GraphEstimate
    command: str
    method: str  # perhaps "auto", which is decided anew for each rank count
    rates: Rates
    memory: int  # bytes that a rank may use
    idle_memory: int  # bytes of a process that has done nothing yet
    ranks_per_node: int

    def predict(self, ranks: int) -> dict[str, Any]:
        """The measured parts of a run's summary, under the same keys, and whether the run `fits` in memory."""
        is_tree_of_points = self.command == "mst" and self.graph.shape.dimensions > 0
        methods = mst.FOR_POINTS if is_tree_of_points else methods_of(self.command)
        method = methods.choose(self.method, lambda: self._auto_method(ranks))
        shape = self.graph.shape
        if method == "elimination":
            reduced = self.graph.reduced_shape(math.inf) or shape
            shape = replace(reduced, mesh=shape.mesh, spans=shape.spans, lines=shape.lines)
        if not is_tree_of_points:
            shape = replace(shape, dimensions=0)  # any points' matrix is built, and is like any other
        on_node = min(ranks, self.ranks_per_node)

        loading = _loading_cost(shape, ranks)
        solving = methods.cost(method, shape, ranks)
        solving += self._result_cost(shape, ranks, solving.memory_share(on_node))
        if _is_relayed(shape, ranks):
            loading = _relayed(loading, ranks)
            solving = solving if method == "2d" or self.command in _ALL_PAIRS else _relayed(solving, ranks)
        solving_memory = _graph_bytes(shape, method, ranks) + solving.memory_share(on_node)
        peak = self.idle_memory + max(loading.memory, solving_memory)
        traffic = {"rounds": 0, "bytes": 0, "load_bytes": 0}
        if ranks > 1:
            traffic = {
                "rounds": round(solving.rounds),
                "bytes": round(solving.bytes),
                "load_bytes": round(loading.bytes),
            }
        return {
            "method": method,
            "ranks": ranks,
            "seconds": {
                "load": loading.seconds(self.rates, ranks),
                "compute": solving.seconds(self.rates, ranks),
                "write": 0.0,
            },
            "traffic": traffic,
            "peak_memory": round(peak),
            "fits": peak - self.idle_memory <= self.memory,
        }

    def efficiency(self, ranks: int) -> float:
        """The speed-up of the computation over one rank, divided by the number of ranks."""
        alone = self.predict(1)["seconds"]["compute"]
        together = self.predict(ranks)["seconds"]["compute"]
        return alone / together / ranks

    def _auto_method(self, ranks: int) -> str:
        """What a real run would choose."""
        shape = self.graph.shape
        resources = Resources(ranks, min(ranks, self.ranks_per_node), self.memory)
        as_seen = replace(shape, mesh=False)  # a real run does not find out whether its graph is a mesh
        is_unit = shape.weight_bytes == 0
        if self.command == "apsp":
            ranking = ranked_methods(as_seen, self.graph.reduced_shape, resources, unit=is_unit)
            return first_that_fits(with_quicker_search(ranking, as_seen, ranks))
        if self.command == "betweenness":
            return methods_tried(as_seen, self.graph.reduced_shape, resources, unit=is_unit)[-1]
        if self.command == "pagerank":
            return pagerank.auto_method(shape.busy or shape.order, shape.arcs, shape.busy_ghosts(ranks), ranks)
        if self.command == "mst" and shape.dimensions:
            return mst.auto_method_for_points(shape.order, shape.dimensions)
        if self.command == "components":
            return components.auto_method(shape.order, shape.list_bytes / ranks, self.memory, ranks)
        return _package_of(self.command).auto_method(self.graph)

    def _result_cost(self, shape: Shape, ranks: int, method_memory: float) -> Cost:
        """The cost of making the result and its summary from what the method has found."""
        if self.command == "apsp":
            return self._matrix_cost(shape, ranks, method_memory)
        own = shape.order / ranks
        cost = Cost(
            steps=_TABLE_STEPS_PER_VERTEX * own + _TABLE_STEPS,
            rounds=_TABLE_ROUNDS,
            memory=_TABLE_BYTES_PER_VERTEX * own,
        )
        if self.command == "mst":
            cost += sorting_cost(shape, ranks)
        return cost

    def _matrix_cost(self, shape: Shape, ranks: int, method_memory: float) -> Cost:
        """The rows pass by in batches, and are kept as float64 if there is room."""
        rows = -(-shape.sources // ranks)
        entries = math.ceil(shape.lines / ranks) if shape.lines else rows * shape.width
        entry_bytes = _LINE_BYTES if shape.lines else 8
        kept_bytes = 0
        rounds = _MATRIX_ROUNDS
        if entry_bytes * entries + method_memory < KEPT_MEMORY_SHARE * self.memory:
            kept_bytes = entry_bytes * entries
            rounds += -(-entries * shape.entry_bytes // BATCH_BYTES)  # one for each batch
        steps_per_entry = _MATRIX_STEPS_PER_WIDE_ENTRY if shape.entry_bytes == 8 else _MATRIX_STEPS_PER_NARROW_ENTRY
        return Cost(
            steps=steps_per_entry * entries + _MATRIX_STEPS,
            filled=kept_bytes,
            rounds=rounds,
            memory=kept_bytes + _BATCHES_IN_MEMORY * BATCH_BYTES,
        )


def _is_relayed(shape: Shape, ranks: int) -> bool:
    """Where ids are scattered, a rank has as many partners as it has ghosts, up to all."""
    is_scattered = not (shape.matrix or shape.dimensions or shape.is_local)
    return is_scattered and is_worth_relaying(min(shape.ghosts(ranks), ranks - 1), ranks)


def _relayed(cost: Cost, ranks: int) -> Cost:
    """A leg is spared only within a row or a column."""
    return replace(cost, rounds=2 * cost.rounds, bytes=2 * (1 - 1 / math.sqrt(ranks)) * cost.bytes)


def _loading_cost(shape: Shape, ranks: int) -> Cost:
    if shape.dimensions:
        coordinates = shape.order * shape.dimensions
        return Cost(steps=_LOAD_STEPS_PER_ARC * coordinates, memory=_COPIES_OF_POINTS * 8 * coordinates)
    if shape.matrix:
        peak = _copies_of_matrix(shape, ranks) * (shape.matrix_bytes / ranks)
        return Cost(steps=_LOAD_STEPS_PER_ENTRY * shape.order**2 / ranks, filled=peak, memory=peak)
    arcs = shape.arcs / ranks
    # BYTES_PER_ARC is for positions of 4 bytes.
    peak = arcs * BYTES_PER_ARC * shape.index_bytes / 4 + _LOAD_BYTES_PER_VERTEX * shape.order / ranks
    # An arc travels as its two ends and its weight, unless it was read by its owner.
    received = arcs * (8 + shape.weight_bytes) * (1 - 1 / ranks)
    return Cost(steps=_LOAD_STEPS_PER_ARC * arcs, filled=peak, rounds=_LOAD_ROUNDS, bytes=received, memory=peak)


def _copies_of_matrix(shape: Shape, ranks: int) -> int:
    """While it is loaded. Ignoring direction takes the transpose, and on several ranks the columns to make it from."""
    if shape.directed:
        return 1
    return 2 if ranks == 1 else 3


def _graph_bytes(shape: Shape, method: str, ranks: int) -> float:
    """What a rank holds of the graph while the method runs."""
    if shape.dimensions:
        return 8 * shape.order * shape.dimensions
    if not shape.matrix:
        return shape.list_bytes / ranks + shape.index_bytes * shape.ghosts(ranks)
    if method in MATRIX_METHODS:
        return shape.matrix_bytes / ranks
    return shape.matrix_bytes / ranks + shape.list_bytes / ranks
