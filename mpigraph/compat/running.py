"""Where a stand-in's job runs: in the caller's own process, or on workers."""

from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec

import numpy as np

from mpigraph.arrays import Array
from mpigraph.compat.given import Input
from mpigraph.compat.matrices import Matrix
from mpigraph.workers.cores import rank_count

Arguments = ParamSpec("Arguments")
Job = Callable[..., Any]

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

    def run(
        self, job: Callable[Concatenate[Input, Arguments], Any], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Any:
        """The value of a job from jobs.py or path_jobs.py."""
        given = Input(self._matrix, self._directed, self._is_here)
        if self._is_here:
            return job(given, *args, **kwargs)
        from mpigraph.workers.pools import run_on
        from mpigraph.workers.protocol import Call

        return run_on(self._ranks, Call(job, (given, *args), kwargs))
