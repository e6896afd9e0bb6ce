"""A table of distances, whose batches also have the sums along their paths."""

from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.rows.table import ForwardTable
from mpigraph.algorithms.apsp.tracing.tracer import Tracer
from mpigraph.arrays import Array


class TracedTable(ForwardTable):
    def __init__(self, tracer: Tracer) -> None:
        super().__init__(tracer.problem, tracer.distances())
        self._tracer = tracer

    def _batch(self, step: slice, sources: Array) -> Batch:
        lengths = self._tracer.lengths(self.problem.split.departures(sources))
        layers = [self._layer(step, sources, rows) for rows in lengths]
        if self.scope.limit is not None:
            is_within = layers[0].values <= self.scope.limit
            layers = [layer.where(is_within) for layer in layers]
        return self._finished(*map(_in_type, layers, self.layer_types))

    def _layer(self, step: slice, sources: Array, rows: Array | SparseRows) -> Batch:
        if isinstance(rows, SparseRows):
            return self._sparse_batch(step, sources, rows, np.float64(np.inf))
        return self.dense_batch(step, sources, rows, np.float64(np.inf))

    def _check(self, batch: Batch, predecessors: Array | None) -> None:
        from mpigraph.algorithms.apsp.tracing.verify import verify_sums

        super()._check(batch, predecessors)
        verify_sums(self._tracer, batch)


def _in_type(layer: Batch, dtype: np.dtype[Any]) -> Batch:
    return layer.layer_of(layer.values if dtype == layer.values.dtype else layer.as_type(dtype))
