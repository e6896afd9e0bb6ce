"""Each edge is counted again at both its ends, from the list of edges."""

import numpy as np

from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph

_TOLERANCE = 1e-9  # of the sum of the absolute weights, as floats are added in another order here


def verify_degrees(graph: Graph, columns: dict[str, Array]) -> None:
    edges = graph.all_edges()
    edges = edges.select(edges.sources != edges.targets)

    def summed(values: Array, *ends: Array) -> Array:
        return np.sum([graph.blocks.sums(end, values) for end in ends], axis=0)

    both = edges.sources, edges.targets
    for title, ends in {"degree": both, "out_degree": both[:1], "in_degree": both[1:]}.items():
        if title in columns:
            counts = summed(np.ones(len(edges), np.int64), *ends)
            require(graph.team, columns[title] != counts, f"the column {title} is wrong")
    if edges.weights is not None:
        slack = _TOLERANCE * summed(np.abs(edges.weights), *both) if edges.weights.dtype.kind == "f" else 0
        require(graph.team, np.abs(columns["strength"] - summed(edges.weights, *both)) > slack, "a strength is wrong")
