"""A table of zones, whose rows and columns are in the user's order."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.algorithms.apsp.rows.table import Check, DistanceTable, ForwardTable
from mpigraph.arrays import Array


class OrderedTable(DistanceTable):
    """Methods and checkpoints keep to vertex order. So rows are only asked for in turn, and columns are moved."""

    def __init__(self, table: ForwardTable, zones: Array) -> None:
        super().__init__(table.problem, replace(table.scope, sources=zones, targets=zones))
        table.deal_rows(self.own_sources)
        self._table = table
        self._from_sorted = table.scope.columns_of(zones)
        self._to_sorted = np.argsort(zones)
        self.held_bytes = table.held_bytes

    def batch_size(self, *, dense: bool) -> int:
        return self._table.batch_size(dense=dense)

    def batches(self, *, dense: bool) -> Iterator[Batch]:
        return (batch.with_columns(self._from_sorted) for batch in self._table.batches(dense=dense))

    def checker(self) -> Check:
        check = self._table.checker()
        return lambda batch, predecessors: check(batch.with_columns(self._to_sorted), predecessors)

    def predecessors(self, batch: Batch, room: Array | None) -> Array:
        return self._table.predecessors(batch, room)
