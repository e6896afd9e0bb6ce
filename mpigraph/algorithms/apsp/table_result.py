"""What the results of `apsp` share, whether they are a matrix or a table of pairs."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

import numpy as np

from mpigraph.algorithms.apsp.rows.facts import FACT_COUNT, summary_of
from mpigraph.algorithms.apsp.rows.table import Check, DistanceTable
from mpigraph.algorithms.apsp.rows.uses import RowUses
from mpigraph.algorithms.sssp.solve import sssp
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name
from mpigraph.reports.result import Result

KEPT_MEMORY_SHARE = 0.6  # of a rank's memory, which the kept rows and the method may take together; a rule of thumb

Opened = TypeVar("Opened")


class TableResult(Result):
    def __init__(self, graph: Graph, method: str, table: DistanceTable, uses: RowUses) -> None:
        super().__init__(graph, method)
        self._report_zones()
        self._table = table
        self._dtype = uses.dtype
        self._clear_checkpoints = table.problem.checkpoints.clear
        self.summary["verified"] = bool(uses.verify)

    def path(self, source: Name, target: Name) -> list[Name]:
        """The names along a shortest path, or [] if there is none within the limit. It costs one search."""
        limit = None if self.graph.has_negative_weights else self._table.scope.limit
        return sssp(self.graph, source, limit=limit).path(target)

    def _room_for_facts(self) -> list[Array]:
        """A table of facts for each layer."""
        types = [self._table.problem.exact_type, *self._table.layer_types[1:]]
        return [np.zeros((self._table.blocks.count, FACT_COUNT), dtype) for dtype in types]

    def _summarise(self, facts: Array, *of_sums: Array) -> None:
        self.summary |= summary_of(self._team, facts, floating=self.graph.weight_type.kind == "f")
        for title, sums in zip(self._table.titles, of_sums, strict=True):
            summary = summary_of(self._team, sums, floating=sums.dtype.kind == "f")
            self.summary[f"sum_along_{title}"] = summary["sum_distance"]
        self.summary |= self._table.problem.checkpoints.summary()

    def _checker(self) -> Check:
        """The table's verifier, whose time counts as writing."""
        meter = self._team.meter
        with meter.phase("write"):
            check = self._table.checker()
        return meter.phase("write")(check)

    @contextmanager
    def _timed_as_writing(self, files: AbstractContextManager[Opened]) -> Iterator[Opened]:
        """Opening and closing the files counts as writing, and what happens in between as computing."""
        meter = self._team.meter
        with meter.phase("write"), files as opened, meter.phase("compute"):
            yield opened
