"""A digest of a graph that depends on neither the rank count nor the layout. Checkpoints store it: do not change it."""

import hashlib
from collections.abc import Iterator

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import row_steps
from mpigraph.kernels.hashing import hashes


def fingerprint(graph: Graph) -> str:
    """The arcs' hashes are added up modulo 2⁶⁴, which gives the same sum however they are ordered or shared out."""
    own_sum = 0
    for sources, targets, weights in _arc_batches(graph):
        own_sum += int(_arc_hashes(sources, targets, weights).sum())
    hash_sum = sum(graph.team.collect(own_sum)) % 2**64
    facts = f"{graph.vertex_count} {graph.arc_count} {int(graph.directed)} {hash_sum}"
    return hashlib.sha256(facts.encode()).hexdigest()


def _arc_hashes(sources: Array, targets: Array, weights: Array) -> Array:
    """A chain of three hashes, with the seeds 0, 1 and 2, that takes in one column after another."""
    weight_bits = weights.view(np.int64) if weights.dtype.kind == "f" else weights
    words = hashes(0, sources)
    words = hashes(1, words.view(np.int64) + targets)
    return hashes(2, words.view(np.int64) + weight_bits)


def _arc_batches(graph: Graph) -> Iterator[tuple[Array, Array, Array]]:
    """The sources, targets and weights of this rank's arcs, from the layout that the graph already has."""
    if graph.matrix is not None:
        for step in row_steps(graph.matrix):
            part = graph.matrix[step]
            rows, columns = np.nonzero(part != infinity(part.dtype))
            yield rows + graph.blocks.start + step.start, columns, part[rows, columns]
        return
    lists = graph.outgoing()
    for arcs in lists.batches():
        assert arcs.weights is not None
        yield lists.vertex_of[arcs.sources], lists.vertex_of[arcs.targets], arcs.weights
