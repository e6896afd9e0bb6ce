"""A whole run's time, traffic and memory: a method's own cost formula, with loading and the result around it."""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from mpigraph.algorithms import Methods, components
from mpigraph.algorithms.apsp.choice import first_that_fits, ranked_methods
from mpigraph.algorithms.apsp.problem import BATCH_BYTES
from mpigraph.algorithms.apsp.result import ROOM
from mpigraph.algorithms.common.costs import SCAN_MATRICES, Cost, Rates, Resources, Shape
from mpigraph.algorithms.mst.solve import sorting_cost
from mpigraph.graph.generators import BYTES_PER_ARC
from mpigraph.planning.shapes import Subject


def methods_of(command: str) -> Methods:
    return import_module(f"mpigraph.algorithms.{command}").METHODS


@dataclass(frozen=True)
class Forecaster:
    subject: Subject
    command: str
    method: str
    rates: Rates
    memory: int  # that a rank may use
    baseline: int  # bytes of a process that has done nothing yet
    ranks_per_node: int

    def at(self, ranks: int) -> dict[str, Any]:
        """Under the keys of a run's summary."""
        method = methods_of(self.command).choose(self.method, lambda: self._auto(ranks))
        shape = self.subject.shape
        if method == "elimination":
            shape = replace(self.subject.reduced(), mesh=shape.mesh, spans=shape.spans)
        load, stored = self._loading(shape, ranks)
        cost = methods_of(self.command).cost(method, shape, ranks)
        on_node = min(ranks, self.ranks_per_node)
        cost += self._result(shape, ranks, cost.memory_share(on_node))
        if shape.matrix and method not in SCAN_MATRICES:
            stored += shape.list_bytes / ranks
        peak = self.baseline + max(load.memory, stored + cost.memory_share(on_node))
        return {
            "method": method,
            "ranks": ranks,
            "seconds": {
                "load": load.seconds(self.rates, ranks),
                "compute": cost.seconds(self.rates, ranks),
                "write": 0.0,
            },
            "traffic": {"rounds": round(cost.rounds) * (ranks > 1), "bytes": round(cost.bytes) * (ranks > 1)},
            "peak_memory": round(peak),
            "fits": peak - self.baseline <= self.memory,
        }

    def _auto(self, ranks: int) -> str:
        shape = self.subject.shape
        if self.command == "apsp":
            unit = shape.weight_bytes == 0
            resources = Resources(ranks, min(ranks, self.ranks_per_node), self.memory)
            ranking = ranked_methods(replace(shape, mesh=False), self.subject.reduced, resources, unit=unit)
            return first_that_fits(ranking)
        if self.command == "components":
            return components.auto_method(shape.order, shape.list_bytes / ranks, self.memory)
        return import_module(f"mpigraph.algorithms.{self.command}").auto_method(self.subject)

    def _loading(self, shape: Shape, ranks: int) -> tuple[Cost, float]:
        """The cost of loading, and the bytes that stay."""
        if shape.matrix:
            stored = shape.matrix_bytes / ranks
            copies = 1 if shape.directed else 2 + (ranks > 1)
            return Cost(steps=5 * shape.order**2 / ranks, filled=copies * stored, memory=copies * stored), stored
        arcs = shape.arcs / ranks
        stored = shape.list_bytes / ranks + shape.index_bytes * shape.ghosts(ranks)
        peak = arcs * BYTES_PER_ARC * shape.index_bytes / 4 + 32 * shape.order / ranks
        return Cost(0, 30 * arcs, peak, 30, arcs * (8 + shape.weight_bytes) * (1 - 1 / ranks), peak), stored

    def _result(self, shape: Shape, ranks: int, held: float) -> Cost:
        if self.command != "apsp":
            own = shape.order / ranks
            summary = Cost(steps=2 * own + 2e5, rounds=5, memory=16 * own)
            return summary + sorting_cost(shape, ranks) if self.command == "mst" else summary
        entries = -(-shape.sources // ranks) * shape.order
        kept = 8 * entries if 8 * entries + held < ROOM * self.memory else 0
        measuring = (0.5 if shape.entry_bytes == 8 else 0.15) * entries
        batches = -(-entries * shape.entry_bytes // BATCH_BYTES)
        return Cost(steps=measuring + 4e5, filled=kept, rounds=7 + batches * (kept > 0), memory=kept + 4 * BATCH_BYTES)
