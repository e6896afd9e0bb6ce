"""The result of `apsp`, and the one pass over its rows that keeps, checks, writes and sums them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.batches import Batch, RowMeasure, batches, measured_rows
from mpigraph.algorithms.apsp.rows.facts import FACT_COUNT, summary_of
from mpigraph.algorithms.apsp.rows.fitting import require_fit
from mpigraph.algorithms.apsp.rows.predecessors import NO_PREDECESSOR, predecessor_type, predecessors_of
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.uses import RowUses
from mpigraph.algorithms.common.result import Result
from mpigraph.algorithms.sssp.solve import sssp
from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats import MATRIX_SUFFIXES
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.names import Name
from mpigraph.parallel.files import PathLike, require_suffix
from mpigraph.parallel.memory import allowance, require_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.wording import format_bytes

KEPT_MEMORY_SHARE = 0.6  # of a rank's memory, which the kept rows and the method may take together; a rule of thumb


class AllPairs(Result):
    """`distance` is the matrix, in blocks of rows; `sources` holds each row's position in vertex order.

    `predecessor`, if asked for, holds the position of the vertex before each one on a shortest path, or -1. Where the
    rows were not kept, `verify` and `save` compute them again.
    """

    def __init__(self, problem: Problem, method: str, rows: Rows, sources: Array, uses: RowUses) -> None:
        super().__init__(problem.graph, method)
        self._problem = problem
        self._dtype = uses.dtype
        self._blocks = Blocks.even(self._team, len(sources))
        self.sources = DistributedArray(self._blocks, sources[self._blocks.start : self._blocks.stop])
        self._kept: DistributedArray | None = None
        self.predecessor: DistributedArray | None = None

        if uses.need_rows:
            saved_rows = problem.checkpoints.journal(rows, sources, problem.order, problem.dtype)
            self._make_room(uses, rows.held_bytes)
            stream = batches(problem, saved_rows, self._blocks, self.sources.local)
            facts = self._use_rows(stream, uses, is_first_pass=True)
        else:
            facts = measured_rows(problem, rows, sources, RowMeasure(Batch.fact_table, FACT_COUNT, problem.exact_type))
        self._rows = rows if self._kept is None else None  # letting go of them frees the method's memory

        self.summary |= summary_of(self._team, facts, floating=self.graph.weight_type.kind == "f")
        self.summary["verified"] = bool(uses.verify)
        self.summary |= problem.checkpoints.summary()
        self._clear_checkpoints = problem.checkpoints.clear
        if uses.output is not None:
            self.clear_checkpoint()

    @property
    def distance(self) -> DistributedArray:
        if self._kept is None:
            size = format_bytes(self._blocks.total * self._problem.order * self._dtype.itemsize)
            raise InputError(f"the matrix ({size}) was not kept in memory. Save it, or ask for it with keep=True")
        return self._kept

    def path(self, source: Name, target: Name) -> list[Name]:
        """The names along a shortest path, or [] if there is none. Without kept predecessors it costs one search.

        >>> import mpigraph as mg
        >>> mg.apsp(mg.from_edges(["a", "b"], ["b", "c"]), predecessors=True).path("a", "c")
        ['a', 'b', 'c']
        """
        team = self._team
        names = self.graph.names
        with team.call("path", source=source, target=target):
            start = names.find([source], "source")[0]
            end = names.find([target], "target")[0]
            own_rows = np.flatnonzero(self.sources.local == start)  # one at most
            owner = team.max(team.rank if len(own_rows) else -1)
            if self.predecessor is None or owner < 0:
                return sssp(self.graph, source).path(target)
            path = _trace_back(self.predecessor.local[own_rows[0]], start, end) if team.rank == owner else []
            return names.spell(team.share(path, owner))

    def save(self, path: PathLike, *, raw_names: bool = False) -> None:
        """Write the matrix as `.npy`, with its names beside it, or as `.csv` or `.tsv`.

        >>> import mpigraph as mg
        >>> mg.apsp(mg.read("grid:side=4")).save("distances.npy")
        """
        with self._finishing("save", path=path, raw_names=raw_names):
            require_suffix(path, MATRIX_SUFFIXES)
            uses = RowUses(self._dtype, output=path, raw_names=raw_names)
            self._use_rows(self._batches_again(), uses, is_first_pass=False)
            self.clear_checkpoint()

    def _verify(self) -> None:
        for batch in self._batches_again():
            predecessors = None if self.predecessor is None else self.predecessor.local[batch.step]
            self._verify_batch(batch, predecessors)

    def _columns(self) -> dict[str, Any]:
        raise InputError("all pairs make a matrix, not a table. Use .distance, or save it as .npy or .csv")

    def _make_room(self, uses: RowUses, method_bytes: int) -> None:
        """Decide whether the rows are kept, and allocate what is."""
        team = self._team
        order = self._problem.order
        entry_bytes = self._dtype.itemsize
        if uses.keep_predecessors:
            entry_bytes += predecessor_type(order).itemsize
        size = self._blocks.total * order * entry_bytes
        keep = uses.keep
        if keep or uses.keep_predecessors:
            require_memory(team, size, "the result", "write it to a file instead of keeping it")
        if keep is None and uses.output is None:
            keep = size / team.size + method_bytes < KEPT_MEMORY_SHARE * allowance(team)
            if not keep:
                team.note(f"the matrix ({format_bytes(size)}) does not fit in memory, so its rows are not kept")
        shape = (self._blocks.count, order)
        with team.together():
            if keep:
                self._kept = DistributedArray(self._blocks, np.empty(shape, self._dtype))
            if uses.keep_predecessors:
                self.predecessor = DistributedArray(self._blocks, np.empty(shape, predecessor_type(order)))

    def _batches_again(self) -> Iterator[Batch]:
        """This rank's rows once more: from the method, or from memory if they were kept."""
        problem = self._problem
        if self._rows is not None:
            yield from batches(problem, self._rows, self._blocks, self.sources.local)
            return
        for step in self._blocks.steps(problem.batch_size()):
            rows = self.distance.local[step]
            yield Batch(step, self.sources.local[step], rows, infinity(self._dtype), problem.is_integral)

    def _use_rows(self, stream: Iterator[Batch], uses: RowUses, *, is_first_pass: bool) -> Array:
        """Keep, check and write each batch, as `uses` asks. Returns the table of facts of this rank's rows."""
        facts = np.zeros((self._blocks.count, FACT_COUNT), self._problem.exact_type)
        with self._writer(uses, phase="compute" if is_first_pass else "write") as write:
            for batch in stream:
                if self._kept is not None or uses.output is not None:
                    with self._team.together():
                        require_fit(batch, self._dtype)
                predecessors = predecessors_of(self._problem, batch) if uses.predecessors else None
                facts[batch.step] = batch.fact_table()
                if is_first_pass:
                    self._keep(batch, predecessors)
                if uses.verify or write is not None:
                    with self._team.meter.phase("write"):
                        if uses.verify:
                            self._verify_batch(batch, predecessors)
                        if write is not None:
                            write(batch, predecessors)
        return facts

    @contextmanager
    def _writer(self, uses: RowUses, phase: str) -> Iterator[Callable[[Batch, Array | None], None] | None]:
        """Yields the function that writes a batch, or None if no file is wanted.

        Opening and closing the files is timed as writing, and what happens in between as `phase`.
        """
        if not uses.need_files:
            yield None
            return
        from mpigraph.algorithms.apsp.rows.output import matrix_writer

        meter = self._team.meter
        with (
            meter.phase("write"),
            matrix_writer(self.graph, self.sources, self._blocks, uses) as write,
            meter.phase(phase),
        ):
            yield write

    def _keep(self, batch: Batch, predecessors: Array | None) -> None:
        """Store whatever `_make_room` has made room for."""
        if self._kept is not None:
            batch.as_type(self._dtype, out=self._kept.local[batch.step])
        if self.predecessor is not None:
            self.predecessor.local[batch.step] = predecessors

    def _verify_batch(self, batch: Batch, predecessors: Array | None) -> None:
        from mpigraph.algorithms.apsp.verify import verify_rows

        verify_rows(self._problem, batch, predecessors)


def _trace_back(predecessor: Array, start: int, end: int) -> list[int]:
    """The positions on the path from `start` to `end`, by the predecessors in `start`'s row; or [] if there is none."""
    backwards = [int(end)]
    while backwards[-1] != start:
        before = int(predecessor[backwards[-1]])
        if before == NO_PREDECESSOR:
            return []
        backwards.append(before)
    return backwards[::-1]
