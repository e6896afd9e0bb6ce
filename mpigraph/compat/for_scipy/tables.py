"""What SciPy's five functions for shortest paths share: the sources, the shapes of the answers, and their errors."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpigraph.arrays import Array, distinct
from mpigraph.caching import cached_property
from mpigraph.compat import path_jobs
from mpigraph.compat.for_scipy.conventions import VERTEX_TYPE, as_predecessors, either_way, matrix_of, scipy_module
from mpigraph.compat.matrices import Matrix, Sparse, as_floats
from mpigraph.compat.running import FEW_ROWS, Job, Runner
from mpigraph.errors import InputError, NegativeCycleError

_ROWS_AT_A_TIME = 64  # of a table that is changed in place, so that the masks stay small


def weighted_matrix(csgraph: Any, unweighted: bool) -> Matrix:
    """The edges that a shortest path can take."""
    matrix = matrix_of(csgraph)
    if unweighted:
        return matrix.unweighted()
    if isinstance(matrix, Sparse) and matrix.lightest == -math.inf:
        raise InputError("the graph stores -inf, which is no weight. Remove those entries")
    return matrix.finite()


@dataclass(frozen=True)
class Request:
    matrix: Matrix
    directed: bool
    indices: Any
    predecessors: bool
    workers: Any

    def table(self, job: Job = path_jobs.fill_table, **options: Any) -> Any:
        """A row for each of the indices. `options` go to the job."""
        order = self.matrix.order
        wanted = self.sources
        sources, row_of = np.unique(wanted.ravel(), return_inverse=True)
        runner = Runner(self.matrix, self.workers, directed=self.directed, times=len(sources))
        shape = (len(sources), order)
        rooms = [runner.room(shape, np.float64), runner.room(shape, VERTEX_TYPE) if self.predecessors else None]
        if len(sources):
            with _scipy_errors():
                runner.run(job, None if len(sources) == order else sources, *rooms, **options)
        tables = [runner.filled(room) for room in rooms if room is not None]
        if self.predecessors:
            for start in range(0, len(sources), _ROWS_AT_A_TIME):
                as_predecessors(tables[1][start : start + _ROWS_AT_A_TIME])
        if not np.array_equal(sources, wanted.ravel()):
            tables = [table[row_of] for table in tables]
        return _one_or_tuple([table.reshape(*wanted.shape, order) for table in tables])

    def quickest_table(self, limit: float = math.inf) -> Any:
        sources = self.sources
        if self.matrix.lightest < 0:  # a single search would miss a negative cycle that it does not reach
            return self.table(limit=limit)
        has_few_trees = self.predecessors and 1 < sources.size <= FEW_ROWS
        if isinstance(self.matrix, Sparse) and (limit < math.inf or has_few_trees):
            directed = self._directed()
            if directed._has_few_or_short_rows(limit):
                return directed.table(path_jobs.fill_table_directly, limit=limit)
        if sources.size != 1:
            return self.table(limit=limit)
        distance, parent, _ = self._search(sources.ravel(), limit=limit, parents=self.predecessors)
        columns = [distance, as_predecessors(parent)] if self.predecessors else [distance]
        return _one_or_tuple([column.reshape(*sources.shape, -1) for column in columns])

    def _has_few_or_short_rows(self, limit: float) -> bool:
        sources = distinct(self.sources.ravel())
        if len(sources) <= FEW_ROWS:
            return True
        runner = Runner(self.matrix, self.workers, times=len(sources))  # the ranks that will fill the table
        return bool(runner.run(path_jobs.are_searches_short, sources, limit))

    def from_nearest(self, limit: float = math.inf) -> Any:
        """The distance from the nearest source; and with predecessors, also that source."""
        sources = distinct(self.sources.ravel())
        if len(sources) == 0 or (isinstance(self.matrix, Sparse) and limit < math.inf):
            runner = Runner(self._directed().matrix, self.workers, times=0)
            distance, *vertices = runner.run(path_jobs.search_within, sources, limit)
        else:
            trees = self.predecessors
            distance, *vertices = self._search(sources, limit=limit, parents=trees, nearest=trees)
        return (distance, *map(as_predecessors, vertices)) if self.predecessors else distance

    def _directed(self) -> "Request":
        """The same request of a directed graph, which lists an undirected edge at both of its ends."""
        return self if self.directed else replace(self, matrix=either_way(self.matrix.sparse()), directed=True)

    def _search(self, sources: Array, **options: Any) -> tuple[Array, Array, Array]:
        with _scipy_errors():
            runner = Runner(self.matrix, self.workers, directed=self.directed)
            distance, parent, nearest = runner.run(path_jobs.search, sources, **options)
        return as_floats(distance), parent, nearest

    @cached_property
    def sources(self) -> Array:
        """The indices as vertices, in the shape that they were given in. A negative one counts from the end."""
        order = self.matrix.order
        if self.indices is None:
            return np.arange(order)
        indices = np.array(self.indices, np.int64)
        if ((indices < -order) | (indices >= order)).any():
            raise InputError(f"indices out of range 0...N, as the graph has N = {order} vertices. Give some of them")
        return np.where(indices < 0, indices + order, indices)


def _one_or_tuple(arrays: list[Array]) -> Any:
    return arrays[0] if len(arrays) == 1 else tuple(arrays)


@contextmanager
def _scipy_errors() -> Iterator[None]:
    try:
        yield
    except NegativeCycleError as error:
        raise scipy_module("scipy.sparse.csgraph").NegativeCycleError(str(error)) from None
