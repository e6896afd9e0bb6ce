"""The columns of the edges that are to be summed along shortest paths."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.edge_numbers import EdgeNumbers, edge_numbers
from mpigraph.graph.graph import Graph
from mpigraph.kernels.hashing import hashes
from mpigraph.readings.options import as_titles

_LARGEST_SUMS = {"i": 2**52, "f": 1e300}  # whole numbers are added as floats too, which is exact up to there


class Along(NamedTuple):
    edges: EdgeNumbers
    columns: dict[str, Array]  # by title: an int64 or a float64 for each of this rank's edges
    structure: dict[object, Any]  # the graph's, for what does not depend on the weights
    digest: str = ""  # of the values, for a checkpoint's identity

    @property
    def types(self) -> list[np.dtype[Any]]:
        return [column.dtype for column in self.columns.values()]


def along_of(graph: Graph, titles: Any) -> Along | None:
    """For the argument `along`. Collective."""
    titles = () if titles is None else as_titles(titles)
    if not titles:
        return None
    by_row = {title: graph.attribute(title).local for title in titles}
    columns = {title: graph.required_links().of_edges(values) for title, values in by_row.items()}
    edges = edge_numbers(graph)
    digests = []
    for title, values in columns.items():
        largest = graph.team.max(np.abs(values).max(initial=0))
        if largest * graph.vertex_count >= _LARGEST_SUMS[values.dtype.kind]:
            raise InputError(f"{title} has values of {largest:g}, whose sums could lose digits. Scale them down")
        own_sum = int(hashes(1, hashes(0, edges.blocks.mine()).view(np.int64) + values.view(np.int64)).sum())
        digests.append(f"{values.dtype.kind}{sum(graph.team.collect(own_sum)) % 2**64}")
    return Along(edges, columns, graph.structure, " ".join(digests))
