"""Plain array code that the verifiers share with each other, and with no method."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array, count
from mpigraph.errors import VerificationError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team


def roots_of(blocks: Blocks, parent: Array) -> Array:
    """Each vertex's root, where a root is its own parent; a vertex that leads to a loop gets one that is no root."""
    for _ in range(blocks.total.bit_length()):
        wanted, repeats = np.unique(parent, return_inverse=True)
        grandparent = blocks.fetch(parent, wanted)[repeats]
        if not blocks.team.any((grandparent != parent).any()):
            break
        parent = grandparent
    return parent


def rising(lists: Adjacency, heights: Array) -> int:
    """How many of this rank's arcs fail to lead to a greater height."""
    known = lists.spread(heights)
    return sum(count(known[arcs.targets] <= known[arcs.sources]) for arcs in lists.batches())


def outside(values: Array, low: int, high: int) -> Array:
    return (values < low) | (values >= high)


def require(team: Team, faults: Any, claim: str) -> None:
    """`faults` marks or counts this rank's breaches of a property."""
    if found := team.sum(np.sum(faults)):
        raise VerificationError(f"verification failed: {claim} ({found:,} found)")
