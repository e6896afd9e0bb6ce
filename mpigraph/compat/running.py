"""Where a stand-in's job runs: in the caller's own process, or on workers."""

from importlib import import_module
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.compat.matrices import Matrix
from mpigraph.workers.cores import rank_count

# A rule of thumb: with fewer, a job that reads each entry once is over in about the time of handing them to workers.
_LEAST_ENTRIES_FOR_WORKERS = 2**21

# With a limit or with predecessors, up to so many rows of a town's roads take less time than setting up `apsp` does.
FEW_ROWS = 24


class Runner:
    """Runs the jobs of one call, which searches the graph so many `times`; 0 stands for a sequential job."""

    def __init__(self, matrix: Matrix, workers: Any, *, directed: bool = True, times: int = 1) -> None:
        self._matrix = matrix
        self._directed = directed
        self._ranks = rank_count(workers, "workers")
        if times == 0 or (times == 1 and matrix.size < _LEAST_ENTRIES_FOR_WORKERS):
            self._ranks = 1
        self._is_here = self._ranks == 1

    def room(self, shape: tuple[int, int], dtype: Any) -> Any:
        """An array for a job's ranks to fill. `filled` gives it back."""
        if self._is_here:
            return np.empty(shape, dtype)
        from mpigraph.parallel.shared_memory import SharedArray

        return SharedArray(shape, dtype)

    def filled(self, room: Any) -> Array:
        return room if self._is_here else room.filled()

    def run(self, job: str, *arguments: Any, **keywords: Any) -> Any:
        """The value of a job, which is named by its file and function, as in "jobs.components"."""
        arguments = (job, self._matrix, self._directed, self._is_here, *arguments)
        if self._is_here:
            return _run_job(*arguments, **keywords)
        from mpigraph.workers.pools import run_on
        from mpigraph.workers.protocol import Call

        return run_on(self._ranks, Call(_run_job, arguments, keywords))


def _run_job(job: str, matrix: Matrix, directed: bool, is_alone: bool, /, *arguments: Any, **keywords: Any) -> Any:
    """Jobs are imported only where they run, so a caller with workers never loads the algorithms."""
    file, _, name = job.partition(".")
    function = getattr(import_module(f"mpigraph.compat.{file}"), name)
    given = import_module("mpigraph.compat.given").Input(matrix, directed, is_alone)
    return function(given, *arguments, **keywords)
