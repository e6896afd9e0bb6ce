from typing import Any

import numpy as np

from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.matrix import AllPairs
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.result import command
from mpigraph.algorithms.search import Sources, find_sources
from mpigraph.graph.graph import Graph


@command
def apsp(graph: Graph, source: Sources = None, *, method: str = "auto", dtype: Any = "float64") -> AllPairs:
    """The distance between every two vertices. Raises NegativeCycleError if the graph has a negative cycle.

    >>> import mpigraph as mg
    >>> mg.apsp(mg.from_edges([0, 1], [1, 2], [2, 3])).distance.allgather().tolist()
    [[0.0, 2.0, 5.0], [inf, 0.0, 3.0], [inf, inf, 0.0]]
    """
    method = METHODS.choose(method, lambda: "floyd-pipelined")
    sources = np.arange(graph.vertex_count) if source is None else find_sources(graph, source)
    problem = Problem(graph)
    return AllPairs(problem, method, METHODS[method](problem), sources, np.dtype(dtype))
