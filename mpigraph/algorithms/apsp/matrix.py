"""The result of `apsp`."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.batches import Batch, compute_batches
from mpigraph.algorithms.apsp.problem import Problem, Rows
from mpigraph.algorithms.result import Result, as_number
from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats import MATRIX_SUFFIXES
from mpigraph.graph.distributed import DistributedArray
from mpigraph.parallel.files import PathLike, require_suffix
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks


class AllPairs(Result):
    """`distance` is the matrix, in blocks of rows."""

    def __init__(self, problem: Problem, method: str, rows: Rows, sources: Array, dtype: np.dtype[Any]) -> None:
        super().__init__(problem.graph, method)
        self._problem, self._blocks = problem, Blocks.even(self._team, len(sources))
        self._sources = sources[self._blocks.start : self._blocks.stop]
        require_memory(self._team, len(sources) * problem.order * dtype.itemsize, "the distance matrix")
        self.distance = DistributedArray(self._blocks, np.empty((self._blocks.count, problem.order), dtype))
        pairs, total = 0, Fraction(0)
        extremes: list[Any] = []
        for batch in compute_batches(problem, rows, self._blocks, self._sources):
            with self._team.together():
                batch.require_fit(dtype)
            batch.as_type(dtype, self.distance.local[batch.step])
            pairs, total = pairs + int(batch.facts.reached.sum()), total + batch.facts.exact_total()
            extremes += batch.extremes() or ()
        shares = self._team.collect((pairs, total, [min(extremes), max(extremes)] if extremes else []))
        floating = self.graph.weight_type.kind == "f"
        extremes = [float(value) if floating else value for share in shares for value in share[2]]
        self.summary["reachable_pairs"] = sum(share[0] for share in shares)
        self.summary |= {"min_distance": min(extremes, default=None), "max_distance": max(extremes, default=None)}
        self.summary["sum_distance"] = as_number(sum((share[1] for share in shares), Fraction(0)), floating=floating)

    def _batches(self) -> list[Batch]:
        local, whole = self.distance.local, self._problem.whole
        return [
            Batch(step, self._sources[step], local[step], infinity(local.dtype), whole)
            for step in self._blocks.steps(self._problem.batch())
        ]

    def save(self, path: PathLike, *, raw_names: bool = False) -> None:
        from mpigraph.algorithms.apsp.output import matrix_writer

        with self._finishing("save", path=path, raw_names=raw_names):
            require_suffix(path, MATRIX_SUFFIXES)
            target = Path(path), self.distance.dtype
            with matrix_writer(self.graph, self._blocks, self._sources, *target, raw_names=raw_names) as write:
                for batch in self._batches():
                    write(batch)

    def _verify(self) -> None:
        from mpigraph.algorithms.apsp.verify import verify_rows

        for batch in self._batches():
            verify_rows(self.graph, batch.sources, batch.values, batch.none, whole=batch.whole)

    def _columns(self) -> dict[str, Any]:
        raise InputError("all pairs make a matrix, not a table. Use .distance, or save it as .npy or .csv")
