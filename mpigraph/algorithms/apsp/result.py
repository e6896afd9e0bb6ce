"""The result of `apsp`, and the one pass over its rows that keeps, checks, writes and sums them."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from fractions import Fraction
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.apsp.rows.batches import Batch, batches, measured_rows
from mpigraph.algorithms.apsp.rows.predecessors import predecessor_type, predecessors_of
from mpigraph.algorithms.apsp.rows.uses import RowUses
from mpigraph.algorithms.common.result import Result, as_number
from mpigraph.algorithms.sssp.solve import sssp
from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats import MATRIX_SUFFIXES
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.names import Name
from mpigraph.kernels.sums import exact_sum
from mpigraph.parallel.files import PathLike, require_suffix
from mpigraph.parallel.memory import allowance, require_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.wording import format_bytes

ROOM = 0.6  # of a rank's memory, for the kept rows and what the method holds


class AllPairs(Result):
    """`distance` is the matrix, in blocks of rows; `sources` holds each row's position in vertex order.

    `predecessor`, if asked for, holds the position of the vertex before each one on a shortest path, or -1. Where the
    rows were not kept, `verify` and `save` compute them again.
    """

    def __init__(self, problem: Problem, method: str, rows: Rows, sources: Array, uses: RowUses) -> None:
        super().__init__(problem.graph, method)
        self._problem, self._blocks, self._dtype = problem, Blocks.even(self._team, len(sources)), uses.dtype
        self.sources = DistributedArray(self._blocks, sources[self._blocks.start : self._blocks.stop])
        self._kept: DistributedArray | None = None
        self.predecessor: DistributedArray | None = None
        if uses.need_rows:
            saved = problem.checkpoints.journal(rows, sources, problem.order, problem.dtype)
            self._make_room(uses, rows.held_bytes)
            facts = self._take(batches(problem, saved, self._blocks, self.sources.local), uses, fresh=True)
        else:
            facts = measured_rows(problem, rows, sources, lambda batch: batch.table(), 5, problem.exact_type)
        self._rows = rows if self._kept is None else None
        self._summarise(facts)
        self.summary |= {"verified": bool(uses.verify)} | problem.checkpoints.summary()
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
        with self._team.call("path", source=source, target=target):
            return self._path(source, target)

    def _path(self, source: Name, target: Name) -> list[Name]:
        team, names = self._team, self.graph.names
        start, end = names.find([source], "source")[0], names.find([target], "target")[0]
        mine = np.flatnonzero(self.sources.local == start)
        owner = team.max(team.rank if len(mine) else -1)
        if self.predecessor is None or owner < 0:
            return sssp(self.graph, source).path(target)
        trail = [int(end)]
        while len(mine) and trail[-1] not in (start, -1):
            trail.append(int(self.predecessor.local[mine[0], trail[-1]]))
        return names.spell(team.share(trail[::-1] if trail[-1] == start else [], owner))

    def save(self, path: PathLike, *, raw_names: bool = False) -> None:
        """Write the matrix as `.npy`, with its names beside it, or as `.csv` or `.tsv`.

        >>> import mpigraph as mg
        >>> mg.apsp(mg.read("grid:side=4")).save("distances.npy")
        """
        with self._finishing("save", path=path, raw_names=raw_names):
            require_suffix(path, MATRIX_SUFFIXES)
            self._take(self._batches(), RowUses(self._dtype, output=path, raw_names=raw_names), fresh=False)
            self.clear_checkpoint()

    def _verify(self) -> None:
        for batch in self._batches():
            self._check(batch, None if self.predecessor is None else self.predecessor.local[batch.step])

    def _columns(self) -> dict[str, Any]:
        raise InputError("all pairs make a matrix, not a table. Use .distance, or save it as .npy or .csv")

    def _make_room(self, uses: RowUses, held: int) -> None:
        shape, paths = (self._blocks.count, self._problem.order), predecessor_type(self._problem.order)
        size = self._blocks.total * shape[1] * (self._dtype.itemsize + paths.itemsize * (uses.predecessors is True))
        keep = uses.keep
        if keep or uses.predecessors is True:
            require_memory(self._team, size, "the result", "write it to a file instead of keeping it")
        if keep is None and uses.output is None:
            keep = size / self._team.size + held < ROOM * allowance(self._team)
            if not keep:
                self._team.note(f"the matrix ({format_bytes(size)}) does not fit in memory, so its rows are not kept")
        with self._team.together():
            if keep:
                self._kept = DistributedArray(self._blocks, np.empty(shape, self._dtype))
            if uses.predecessors is True:
                self.predecessor = DistributedArray(self._blocks, np.empty(shape, paths))

    def _batches(self) -> Iterator[Batch]:
        if self._rows is not None:
            yield from batches(self._problem, self._rows, self._blocks, self.sources.local)
            return
        for step in self._blocks.steps(self._problem.batch()):
            rows = self.distance.local[step]
            yield Batch(step, self.sources.local[step], rows, infinity(self._dtype), self._problem.whole)

    def _take(self, stream: Iterator[Batch], uses: RowUses, *, fresh: bool) -> Array:
        """Do with each batch what is wished. Returns the facts of this rank's rows."""
        meter, facts = self._team.meter, np.zeros((self._blocks.count, 5), self._problem.exact_type)
        with ExitStack() as files:
            write: Callable[[Batch, Array | None], None] | None = None
            if uses.output is not None or uses.predecessor_file is not None:
                from mpigraph.algorithms.apsp.rows.output import matrix_writer

                files.enter_context(meter.phase("write"))
                write = files.enter_context(matrix_writer(self.graph, self.sources, self._blocks, uses))
                files.enter_context(meter.phase("compute" if fresh else "write"))
            for batch in stream:
                if self._kept is not None or uses.output is not None:
                    with self._team.together():
                        batch.require_fit(self._dtype)
                before = predecessors_of(self._problem, batch) if uses.predecessors else None
                facts[batch.step] = batch.table()
                if fresh and self._kept is not None:
                    batch.as_type(self._dtype, self._kept.local[batch.step])
                if fresh and self.predecessor is not None:
                    self.predecessor.local[batch.step] = before
                with meter.phase("write") if uses.verify or write else ExitStack():
                    if uses.verify:
                        self._check(batch, before)
                    if write is not None:
                        write(batch, before)
        return facts

    def _check(self, batch: Batch, predecessors: Array | None) -> None:
        from mpigraph.algorithms.apsp.verify import verify_rows

        verify_rows(self._problem, batch, predecessors)

    def _summarise(self, facts: Array) -> None:
        reached, nearest, farthest, high, low = facts[facts[:, 0] > 0].T
        extremes = [nearest.min().item(), farthest.max().item()] if len(reached) else []
        shares = self._team.collect((int(reached.sum()), exact_sum(high) * 2**32 + exact_sum(low), extremes))
        floating = self.graph.weight_type.kind == "f"
        extremes = [float(value) if floating else value for share in shares for value in share[2]]
        self.summary["reachable_pairs"] = sum(share[0] for share in shares)
        self.summary |= {"min_distance": min(extremes, default=None), "max_distance": max(extremes, default=None)}
        self.summary["sum_distance"] = as_number(sum((share[1] for share in shares), Fraction(0)), floating=floating)
