"""What both methods of tracing offer."""

from abc import ABC, abstractmethod

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.tracing.loads import Units
from mpigraph.algorithms.apsp.tracing.network import criteria_of
from mpigraph.arrays import Array


class Tracer(ABC):
    """Making one is collective, and nothing else is unless it says so. Vertices and columns are the problem's."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.network, self.shown, self.own_edges = criteria_of(problem)
        self.targets = np.arange(problem.order) if problem.scope.targets is None else problem.scope.targets

    @abstractmethod
    def distances(self) -> Rows:
        """The distances alone, to the same bits, which a verifier takes as its witness. Collective."""

    @abstractmethod
    def lengths(self, sources: Array) -> list[Array] | list[SparseRows]:
        """A batch of rows for each criterion that is shown. They hold inf, or no entry, where there is no path."""

    @abstractmethod
    def load(self, sources: Array, demand: SparseRows, units: Units) -> tuple[Array, complex]:
        """Put each entry of these sources' rows on its path. Returns all arcs' loads, and the load without a path."""
