"""A number for each vertex, such as its jobs, of which `centrality` sums those within reach."""

import hashlib
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch, SparseBatch
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.interop.columns import is_pandas, weight_column
from mpigraph.interop.shares import own_numbers
from mpigraph.kernels.jit import kernel

_TITLE = "value"  # where the user has given none


class Values(NamedTuple):
    title: str
    numbers: Array  # of all vertices, as float64

    def digest(self) -> str:
        return hashlib.sha256(self.numbers.astype("<f8").tobytes()).hexdigest()

    def within_reach(self, batch: Batch) -> Array:
        """For each row. They are added in vertex order, whether it is dense or sparse."""
        sums = np.empty(len(batch.sources))
        if isinstance(batch, SparseBatch):
            _sum_listed(batch.entries, self.numbers, sums)
        else:
            _sum_reached(batch.values, batch.unreachable, self.numbers, sums)
        return sums


def values_of(graph: Graph, given: Any) -> Values:
    """For the argument `values`. Collective."""
    title: Any = getattr(given, "name", None)
    if isinstance(given, str | os.PathLike):
        from mpigraph.formats.graphs.vertexlist import listed_values

        title, names, numbers = listed_values(graph.team, given)
    elif isinstance(given, Mapping) or is_pandas(given):
        if getattr(given, "ndim", 1) != 1:
            raise InputError("the values are a whole frame. Give one column, with the vertices' names as its index")
        names, numbers = list(given.keys()), [number for _, number in given.items()]
    else:
        in_order = own_numbers(graph.blocks, given, "the values", "vertices")
        return Values(_TITLE, graph.team.concatenate(in_order.astype(np.float64)))
    positions = graph.names.find(names, "place")
    amounts = weight_column(numbers, "the values").astype(np.float64)
    in_order = np.lexsort((amounts, positions))  # so that a vertex's several lines add up alike in any order
    sums = np.bincount(positions[in_order], amounts[in_order], graph.vertex_count)
    return Values(str(title or _TITLE), sums.astype(np.float64))


@kernel
def _sum_reached(rows: Array, unreachable: Any, numbers: Array, sums: Array) -> None:
    for row in range(len(rows)):
        total = 0.0
        for vertex, distance in enumerate(rows[row]):
            total += numbers[vertex] if distance != unreachable else 0.0
        sums[row] = total


@kernel
def _sum_listed(rows: SparseRows, numbers: Array, sums: Array) -> None:
    for row in range(len(sums)):
        total = 0.0
        for vertex in rows.columns[rows.starts[row] : rows.starts[row + 1]]:
            total += numbers[vertex]
        sums[row] = total
