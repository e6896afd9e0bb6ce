"""The table that was asked for, as a stream of batches: a method's rows, cut down to the targets and the limit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import starmap
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, rows_in_batch
from mpigraph.algorithms.apsp.rows.batches import Batch, DenseBatch, RowMeasure, SparseBatch, as_layers, as_records
from mpigraph.algorithms.apsp.rows.checkpoint_interface import Checkpoints
from mpigraph.algorithms.apsp.rows.closest import among_closest
from mpigraph.algorithms.apsp.rows.facts import FACT_COUNT
from mpigraph.algorithms.apsp.rows.predecessors import NO_PREDECESSOR, PredecessorFinder
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.rows.true_distances import in_true_type, true_distances, true_unreachable
from mpigraph.algorithms.apsp.scope import Scope, farthest_within
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array
from mpigraph.caching import cached_property
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

Check = Callable[[Batch, Array | None], None]  # takes a batch and any predecessors, and raises VerificationError

_NOWHERE = slice(0)  # the step of a batch that is not stored, and so needs no place among the rows


class DistanceTable(ABC):
    """Each rank has a block of the rows. Every method is collective."""

    def __init__(self, problem: Problem, scope: Scope) -> None:
        self.problem = problem  # which may be that of the reversed graph
        self.team = problem.team
        self.scope = scope
        self.width = problem.split.order if scope.targets is None else len(scope.targets)
        self.blocks = Blocks.even(self.team, len(scope.sources))
        self.own_sources = scope.sources[self.blocks.start : self.blocks.stop]
        self.unreachable = true_unreachable(problem)
        self.titles = [] if scope.along is None else list(scope.along.columns)  # of the further layers
        self.layer_types = [self.unreachable.dtype, *([] if scope.along is None else scope.along.types)]
        self.held_bytes = 0  # a rank's share of the memory that the table takes

    @abstractmethod
    def batch_size(self, *, dense: bool) -> int:
        """`dense` says that the caller will make the batches so, and they must then have few rows."""

    @abstractmethod
    def batches(self, *, dense: bool) -> Iterator[Batch]:
        """This rank's rows. The first call may take them from a checkpoint, and save them there."""

    @abstractmethod
    def checker(self) -> Check:
        """The verifier of this table's batches. It takes them in order, as `batches` cuts them."""

    def predecessors(self, batch: Batch, room: Array | None) -> Array:
        """For each row and every vertex, the position of the one before it on a path. They go into any `room`."""
        raise NotImplementedError("only a search from the sources has predecessors")

    def let_go(self) -> None:  # noqa: B027
        """Free what memory can be freed, as the caller has kept the rows and will ask for no more batches."""

    def measured(self, measure: RowMeasure) -> Array:
        """The measures of this rank's rows."""
        table = np.empty((self.blocks.count, measure.width), measure.dtype)
        for batch in self.batches(dense=False):
            table[batch.step] = measure.table_of(batch)
        return table

    def facts(self) -> Array:
        """The table of facts of this rank's rows."""
        return self.measured(RowMeasure(Batch.fact_table, FACT_COUNT, self.problem.exact_type))

    def dense_batch(self, step: slice, sources: Array, values: Array, unreachable: Any) -> DenseBatch:
        own_columns = self.scope.columns_of(sources)
        return DenseBatch(step, sources, values, unreachable, self.problem.is_integral, own_columns, self.width)

    def _sparse_batch(self, step: slice, sources: Array, entries: SparseRows, unreachable: Any) -> SparseBatch:
        return self.dense_batch(step, sources, entries.values, unreachable).with_entries(entries)

    def _layered_batch(self, step: slice, sources: Array, entries: SparseRows) -> Batch:
        """The reverse of `Batch.all_entries`."""
        distances, *sums = as_layers(entries.values)
        batch = self._sparse_batch(step, sources, entries._replace(values=distances), self.unreachable)
        batch.along = tuple(batch.layer_of(values) for values in sums)
        return batch

    def _no_entries(self) -> Array:
        return as_records([np.empty(0, dtype) for dtype in self.layer_types])

    def steps(self, batch_size: int) -> Iterator[tuple[slice, Array]]:
        """The place and the sources of each batch. All ranks take the same number."""
        progress = self.team.progress("rows", self.blocks.total, "sources")
        for steps_done, step in enumerate(self.blocks.steps(batch_size), 1):
            yield step, self.own_sources[step]
            progress.reach(steps_done * batch_size * self.team.size)

    def _dense_batch_size(self) -> int:
        return rows_in_batch(self.width, self.unreachable.itemsize)


class ForwardTable(DistanceTable):
    """Rows as the method finds them. With `whole`, it may not spare itself any part of a row.

    The table's scope and batches have the user's positions, and the problem's scope and whole rows have the method's.
    """

    def __init__(self, problem: Problem, rows: Rows, *, whole: bool = False) -> None:
        super().__init__(problem, problem.asked)
        if whole or not problem.may_skip:
            rows = replace(rows, at_targets=None, nearby=None)
        self._rows = rows
        self._has_whole_rows = problem.scope.has_whole_rows  # they are wanted just as the method has them
        self._checkpoints = problem.checkpoints
        self.held_bytes = rows.held_bytes

    def deal_rows(self, own_sources: Array) -> None:
        """Give each rank these rows, in this order. Together they must be all."""
        self.blocks = Blocks.of_counts(self.team, len(own_sources))
        self.own_sources = own_sources

    def batch_size(self, *, dense: bool) -> int:
        if self._rows.nearby is None:
            return self._rows.batch_size
        sparse_size = self.problem.sparse_batch_size()
        return min(sparse_size, self._dense_batch_size()) if dense else sparse_size

    def batches(self, *, dense: bool) -> Iterator[Batch]:
        if self._has_whole_rows:
            return self._whole_batches(self._take_checkpoints())
        return next(self.passes(dense=dense))

    def _take_checkpoints(self) -> Checkpoints:
        """Only the first pass over the rows uses them, since they may be cleared after it."""
        checkpoints = self._checkpoints
        self._checkpoints = Checkpoints()
        return checkpoints

    def _whole_batches(self, checkpoints: Checkpoints) -> Iterator[Batch]:
        """A checkpoint holds whole rows as the method has them."""
        problem = self.problem
        rows = checkpoints.journal(self._rows, self.scope.sources, problem.order, problem.dtype)
        for step, sources in self.steps(rows.batch_size):
            yield true_distances(problem, step, sources, rows.compute(sources))

    def passes(self, *, dense: bool) -> Iterator[Iterator[Batch]]:
        """The batches of rows that are not whole, as often as they are asked for. A checkpoint serves all passes.

        It holds only the wanted entries that are finite.
        """
        checkpoints = self._take_checkpoints()
        batch_size = self.batch_size(dense=dense)
        read_saved = None
        if not self._rows.is_stored:
            read_saved = checkpoints.sparse_journal(
                self._entries, batch_size, self.scope.sources, self._no_entries().dtype
            )

        def batch_at(step: slice, sources: Array) -> Batch:
            if read_saved is None:
                return self._batch(step, sources)
            return self._layered_batch(step, sources, read_saved(sources))

        while True:
            yield starmap(batch_at, self.steps(batch_size))

    def measured(self, measure: RowMeasure) -> Array:
        """Only the measures go into a checkpoint, and not the rows."""

        def compute(sources: Array) -> Array:
            return measure.table_of(self._batch(_NOWHERE, sources))

        measures = Rows(compute, self.batch_size(dense=False), is_stored=self._rows.is_stored)
        measures = self._take_checkpoints().journal(measures, self.scope.sources, measure.width, measure.dtype)
        table = np.empty((self.blocks.count, measure.width), measure.dtype)
        for step, sources in self.steps(measures.batch_size):
            table[step] = measures.compute(sources)
        return table

    def _entries(self, sources: Array) -> SparseRows:
        return self._batch(_NOWHERE, sources).all_entries()

    def _batch(self, step: slice, sources: Array) -> Batch:
        """By the least work that the method offers."""
        rows = self._rows
        unreachable = self.problem.unreachable
        departures = self.problem.split.departures(sources)
        batch: Batch
        if rows.nearby is not None:
            batch = self._sparse_batch(step, sources, rows.nearby.rows(departures), unreachable)
            return self._finished(in_true_type(self.problem, batch))
        if rows.at_targets is not None:
            batch = self.dense_batch(step, sources, rows.at_targets(departures), unreachable)
            return self._finished(self._within_limit(in_true_type(self.problem, batch)))
        return self._cut(self._whole_rows(step, sources), sources)

    def _whole_rows(self, step: slice, sources: Array) -> DenseBatch:
        departures = self.problem.split.departures(sources)
        return true_distances(self.problem, step, departures, self._rows.compute(departures))

    def _cut(self, whole: DenseBatch, sources: Array) -> Batch:
        """The wanted part of whole rows, which it may overwrite."""
        at_targets = self.problem.scope.only_targets(whole.values)
        return self._finished(self._within_limit(self.dense_batch(whole.step, sources, at_targets, whole.unreachable)))

    def _finished(self, *layers: Batch) -> Batch:
        """The method has a zone's departure at some distance from its arrival, but for the user they are one vertex."""
        cut = [self._only_pairs(layer.with_own_zeros() if self.problem.split else layer) for layer in layers]
        if self.scope.closest is not None:
            cut = [layer.sparse() for layer in cut]
            is_kept = among_closest(cut[0].sparse().entries, cut[0].own_columns, self.scope.closest)
            cut = [layer.where(is_kept) for layer in cut]
        cut[0].along = tuple(cut[1:])
        return cut[0]

    def _within_limit(self, batch: DenseBatch) -> DenseBatch:
        if self.scope.limit is not None:
            farthest = farthest_within(self.scope.limit, batch.unreachable)
            _forget_beyond(batch.values.reshape(-1), farthest, batch.unreachable)
        return batch

    def _only_pairs(self, batch: Batch) -> Batch:
        if self.scope.pairs is None:
            return batch
        wanted = self.scope.wanted_entries(batch.sources)
        wanted = wanted._replace(values=batch.at(wanted.rows(), wanted.columns))
        return batch.with_entries(wanted.where(wanted.values != batch.unreachable))

    def predecessors(self, batch: Batch, room: Array | None) -> Array:
        if self._has_whole_rows:
            return self._finder.find(batch.dense(), room)
        whole = self._whole_rows(batch.step, batch.sources)
        predecessors = self._cut_predecessors(self._finder.find(whole), whole, batch.sources)
        if room is not None:
            room[:] = predecessors
        return predecessors

    @cached_property
    def _finder(self) -> PredecessorFinder:
        return PredecessorFinder(self.problem, self._rows.batch_size)

    def let_go(self) -> None:
        if self._has_whole_rows:  # which are verified without the method
            self._rows = replace(self._rows, compute=_are_kept, at_targets=None, nearby=None)
            self.__dict__.pop("_finder", None)

    def _cut_predecessors(self, found: Array, whole: DenseBatch, sources: Array) -> Array:
        """From the method's positions to the user's, with none beyond the limit."""
        if self.scope.limit is not None:
            is_beyond = whole.values > farthest_within(self.scope.limit, whole.unreachable)
            found = np.where(is_beyond, found.dtype.type(NO_PREDECESSOR), found)
        split = self.problem.split
        if split:
            found = split.vertices(found[:, split.arrivals(np.arange(split.order))]).astype(found.dtype, order="C")
            found[np.arange(len(sources)), sources] = NO_PREDECESSOR
        return found

    def checker(self) -> Check:
        return self._check

    def _check(self, batch: Batch, predecessors: Array | None) -> None:
        """A part of a row proves nothing by itself. So the method gives the rest as a witness, which is verified."""
        from mpigraph.algorithms.apsp.verify import verify_rows
        from mpigraph.algorithms.apsp.verify_nearby import verify_nearby

        if self._has_whole_rows:
            verify_rows(self.problem, batch.dense(), predecessors)
            return
        if self._rows.nearby is not None:
            departures = self.problem.split.departures(batch.sources)
            radii = self._radii(batch)
            reached = self._rows.nearby.balls(departures, radii)
            verify_nearby(self.problem, departures, reached, radii)
            columns = self.problem.scope.columns_of(reached.columns)
            at_targets = reached._replace(columns=columns).where(columns >= 0)
            witness = self._sparse_batch(batch.step, batch.sources, at_targets, self.problem.unreachable)
            require_same(self.team, batch, self._finished(witness))
            return
        whole = self._whole_rows(batch.step, batch.sources)
        whole_predecessors = None if predecessors is None else self._finder.find(whole)
        verify_rows(self.problem, whole, whole_predecessors)
        if whole_predecessors is not None:
            expected = self._cut_predecessors(whole_predecessors, whole, batch.sources)
            require(self.team, predecessors != expected, "a predecessor is not on the verified path")
        require_same(self.team, batch, self._cut(whole, batch.sources))

    def _radii(self, batch: Batch) -> Array:
        """How far each source's witness must go: to the limit, or to its last wanted target if it has reached all."""
        radii = np.full(len(batch.sources), self.problem.farthest)
        if self.scope.pairs is not None or self.scope.closest is not None:
            found = batch.sparse().entries
            farthest = np.zeros_like(radii)
            np.maximum.at(farthest, found.rows(), found.values.astype(radii.dtype))
            has_all = found.lengths() == (self.scope.closest or self.scope.wanted_entries(batch.sources).lengths())
            radii[has_all] = np.minimum(radii, farthest)[has_all]
        return radii


def _are_kept(sources: Array) -> Array:
    raise AssertionError("rows that were kept are not computed again")


def require_same(team: Team, claimed: Batch, verified: Batch) -> None:
    """Raise VerificationError unless a batch holds the verified distances, as its own type rounds them."""
    for ours, theirs in zip(claimed.layers, verified.layers, strict=False):  # a witness may have only the distances
        _require_same_layer(team, ours.sparse(), theirs.sparse())


def _require_same_layer(team: Team, ours: SparseBatch, theirs: SparseBatch) -> None:
    has_same_entries = np.array_equal(ours.starts, theirs.starts) and np.array_equal(ours.columns, theirs.columns)
    require(team, not has_same_entries, "a target is wrongly reached, or wrongly unreachable")
    require(team, ours.values != theirs.values.astype(ours.values.dtype), "a distance is not the shortest")


@kernel
def _forget_beyond(values: Array, farthest: Any, unreachable: Any) -> None:
    for i in range(len(values)):
        values[i] = values[i] if values[i] <= farthest else unreachable
