"""What a job is given, and the Graph that its ranks make of that."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.compat.compressed_rows import graph_from_lists
from mpigraph.compat.matrices import Dense, Matrix, Sparse
from mpigraph.graph.adjacency import Lists
from mpigraph.graph.assemble import Rules
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.team import Team
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading


@dataclass(frozen=True)
class Input:
    """All ranks can read the whole matrix."""

    matrix: Matrix
    directed: bool
    is_alone: bool  # the job runs in the caller's process, which may be a rank of some other job

    @property
    def team(self) -> Team:
        return Team.lone() if self.is_alone else Team.of()

    def lists(self) -> Lists:
        matrix = self.matrix.sparse()
        return Lists(matrix.offsets, matrix.neighbours, 0)

    def graph(self, team: Team | None = None) -> Graph:
        team = team or self.team
        with team.turn():
            if isinstance(self.matrix, Sparse):
                return graph_from_lists(team, self.lists(), self.matrix.weights, Rules(undirected=not self.directed))
            return _graph_from_dense(team, self.matrix, directed=self.directed)


def _graph_from_dense(team: Team, matrix: Dense, *, directed: bool) -> Graph:
    names = CountedNames(team, matrix.order)
    blocks = names.blocks
    rows = matrix.weights_at(slice(blocks.start, blocks.stop))
    if not matrix.has_loops:
        rows[np.arange(blocks.count), blocks.mine()] = np.inf
    options = ReadOptions(undirected=not directed, unweighted=not matrix.is_weighted, no_edge="none")
    return graph_from_matrix(names, rows, options, Reading("the matrix", is_file=False))


def gathered(array: DistributedArray | None) -> Any:
    return None if array is None else array.gather()
