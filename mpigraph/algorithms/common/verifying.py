"""Plain array code that the verifiers share with each other, and with no method."""

from collections.abc import Callable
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
        grandparent = blocks.fetch(parent, parent)
        if not blocks.team.any((grandparent != parent).any()):
            break
        parent = grandparent
    return parent


def count_arcs(lists: Adjacency, values: Array, compare: Callable[[Array, Array], Array]) -> int:
    """How many of this rank's arcs satisfy `compare(value at source, value at target)`, given own vertices' values."""
    by_slot = lists.spread(values)
    return sum(count(compare(by_slot[arcs.sources], by_slot[arcs.targets])) for arcs in lists.batches())


def count_not_rising(lists: Adjacency, heights: Array) -> int:
    """How many of this rank's arcs fail to lead to a greater height."""
    return count_arcs(lists, heights, np.greater_equal)


def outside(values: Array, low: int, high: int | Array) -> Array:
    """Marks the values that are not in range(low, high)."""
    return (values < low) | (values >= high)


def require(team: Team, faults: Any, claim: str) -> None:
    """Raise on all ranks if any has a fault. `faults` marks or counts this rank's, and `claim` says what is wrong."""
    found = team.sum(np.sum(faults))
    if found:
        raise VerificationError(f"verification failed: {claim} ({found:,} found)")


def require_once(team: Team, faults: int, claim: str) -> None:
    """As `require`, for faults that every rank knows of, and that must not be counted once for each."""
    require(team, faults if team.is_root else 0, claim)
