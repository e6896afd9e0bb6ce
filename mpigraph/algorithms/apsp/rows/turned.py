"""A table with many sources and few targets, found from the targets' side."""

from collections.abc import Iterator

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.rows.table import Check, DistanceTable, ForwardTable, require_same
from mpigraph.arrays import index_type, starts_of
from mpigraph.kernels.grouping import group_sizes, grouped

TURNING_BYTES_AN_ENTRY = 48  # for the copies of an entry, and of its row and column, while it changes ranks


class TurnedTable(DistanceTable):
    """The reversed graph is searched from each target, and each distance then goes to the rank that has its source."""

    def __init__(self, backward: ForwardTable, unit: int) -> None:
        super().__init__(backward.problem, backward.scope.turned(), unit)
        self._backward = backward
        self._own_rows = self._transposed(backward.batches(dense=False))
        self.held_bytes = backward.held_bytes + TURNING_BYTES_AN_ENTRY * self.team.max(len(self._own_rows.values))

    def batch_size(self, *, dense: bool) -> int:
        return self._dense_batch_size()

    def batches(self, *, dense: bool) -> Iterator[Batch]:
        for step, _ in self.steps(self.batch_size(dense=dense)):
            yield self._batch_of(self._own_rows, step)

    def checker(self) -> Check:
        """The backward rows are computed again and verified, once for all batches."""
        check_backward = self._backward.checker()

        def verified(batch: Batch) -> Batch:
            check_backward(batch, None)
            return batch

        verified_rows = self._transposed(map(verified, self._backward.batches(dense=False)))
        return lambda batch, _: require_same(self.team, batch, self._batch_of(verified_rows, batch.step))

    def _transposed(self, backward_batches: Iterator[Batch]) -> SparseRows:
        """From this rank's targets' rows to its sources'. Entries arrive in the targets' order, and keep it."""
        nothing = SparseRows.of_dense(np.empty((0, self._backward.width), self.unreachable.dtype), self.unreachable)
        found = SparseRows.stacked([nothing, *(batch.sparse().entries for batch in backward_batches)])
        route = self.blocks.route(found.columns)
        rows = np.subtract(route.send(found.columns), self.blocks.start, dtype=np.int64)
        columns = route.send((found.rows() + self._backward.blocks.start).astype(index_type(self.width)))
        starts = starts_of(group_sizes(rows, self.blocks.count))
        return SparseRows(starts, grouped(columns, rows, starts), grouped(route.send(found.values), rows, starts))

    def _batch_of(self, own_rows: SparseRows, step: slice) -> Batch:
        entries = own_rows.take(np.arange(step.start, step.stop))
        return self._sparse_batch(step, self.own_sources[step], entries, self.unreachable)
