"""A table with many sources and few targets, found from the targets' side."""

import math
from collections.abc import Iterator

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch, as_layers, as_records
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.rows.table import Check, DistanceTable, ForwardTable, require_same
from mpigraph.arrays import Array, index_type, starts_of
from mpigraph.kernels.grouping import group_sizes, grouped
from mpigraph.parallel.memory import allowance

_BYTES_AN_ENTRY = 48  # for the copies of an entry, and of its row and column, while it changes ranks
TURNING_BYTES_AN_ENTRY = 2 * _BYTES_AN_ENTRY  # as a verifier holds a second table


class TurnedTable(DistanceTable):
    """The reversed graph is searched from each target, and each distance then goes to the rank that has its source.

    A table that does not fit in memory is made in several *passes*. Each repeats the searches, and keeps the distances
    of the next sources of every rank. So memory decides how long it takes, but never what comes out.
    """

    def __init__(self, backward: ForwardTable) -> None:
        super().__init__(backward.problem, backward.scope.turned())
        self._backward = backward
        # A rank finds the entries of its own targets for all ranks' rows, which is the more where targets are few.
        entries_a_row = math.ceil(self.width / self.team.size) * self.team.size * len(self.layer_types)
        batch_size = self._dense_batch_size()
        batches_that_fit = allowance(self.team) // (TURNING_BYTES_AN_ENTRY * entries_a_row * batch_size)
        self._rows_a_pass = max(batches_that_fit, 1) * batch_size
        self._most_own_rows = int(np.diff(self.blocks.bounds).max())
        held_entries = min(self._rows_a_pass, self._most_own_rows) * entries_a_row
        self.held_bytes = backward.held_bytes + _BYTES_AN_ENTRY * held_entries

    def batch_size(self, *, dense: bool) -> int:
        return self._dense_batch_size()

    def batches(self, *, dense: bool) -> Iterator[Batch]:
        return self._turned(self._backward.passes(dense=False))

    def checker(self) -> Check:
        """The backward rows are computed again and verified, and then turned in step with the caller's batches."""
        check_backward = self._backward.checker()

        def verified(batch: Batch) -> Batch:
            check_backward(batch, None)
            return batch

        witnesses = self._turned(map(verified, batches) for batches in self._backward.passes(dense=False))
        return lambda batch, _: require_same(self.team, batch, next(witnesses))

    def _turned(self, passes: Iterator[Iterator[Batch]]) -> Iterator[Batch]:
        batch_size = self._dense_batch_size()
        for number, (step, sources) in enumerate(self.steps(batch_size)):
            offset = number * batch_size % self._rows_a_pass
            if offset == 0:
                held = self._transposed(next(passes), first_row=number * batch_size)
            entries = held.take(offset + np.arange(len(sources)))
            yield self._layered_batch(step, sources, entries)

    def _transposed(self, backward_batches: Iterator[Batch], first_row: int) -> SparseRows:
        """From this rank's targets' rows to one pass of its sources'. Entries arrive in the targets' order."""
        parts = [SparseRows(np.zeros(1, np.int64), np.empty(0, index_type(self._backward.width)), self._no_entries())]
        is_wanted = self._rows_of_pass(first_row)
        for batch in backward_batches:
            entries = batch.all_entries()
            parts.append(entries if is_wanted is None else entries.where(is_wanted[entries.columns]))
        found = SparseRows.stacked(parts)
        parts.clear()
        route = self.blocks.route(found.columns)
        rows = np.subtract(route.send(found.columns), self.blocks.start + first_row, dtype=np.int64)
        columns = route.send((found.rows() + self._backward.blocks.start).astype(index_type(self.width)))
        starts = starts_of(group_sizes(rows, min(self._rows_a_pass, self.blocks.count)))
        layers = [grouped(route.send(values), rows, starts) for values in as_layers(found.values)]
        return SparseRows(starts, grouped(columns, rows, starts), as_records(layers))

    def _rows_of_pass(self, first_row: int) -> Array | None:
        """A mask of all ranks' rows, or None if one pass takes them all."""
        if self._most_own_rows <= self._rows_a_pass:
            return None
        rows = np.arange(self.blocks.total)
        within_block = rows - self.blocks.bounds[self.blocks.owners(rows)]
        return (within_block >= first_row) & (within_block < first_row + self._rows_a_pass)
