"""A digest of a graph that depends on neither the rank count nor the layout. Checkpoints store it: do not change it."""

import hashlib
from collections.abc import Iterator

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import row_steps
from mpigraph.kernels.hashing import hashes


def fingerprint(graph: Graph) -> str:
    total = 0
    for sources, targets, weights in _arcs(graph):
        bits = weights.view(np.int64) if weights.dtype.kind == "f" else weights
        words = hashes(2, hashes(1, hashes(0, sources).view(np.int64) + targets).view(np.int64) + bits)
        total += int(words.sum())
    facts = graph.vertex_count, graph.arc_count, int(graph.directed), sum(graph.team.collect(total)) % 2**64
    return hashlib.sha256(" ".join(map(str, facts)).encode()).hexdigest()


def _arcs(graph: Graph) -> Iterator[tuple[Array, Array, Array]]:
    if graph.matrix is not None:
        for step in row_steps(graph.matrix):
            rows, columns = np.nonzero(graph.matrix[step] != infinity(graph.matrix.dtype))
            yield rows + graph.blocks.start + step.start, columns, graph.matrix[step][rows, columns]
        return
    lists = graph.outgoing()
    for arcs in lists.batches():
        assert arcs.weights is not None
        yield lists.vertex_of[arcs.sources], lists.vertex_of[arcs.targets], arcs.weights
