"""Disjoint sets in a parent array. A set's root is its smallest member, so no parent exceeds its child."""

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like, prefetch

_AHEAD = 16  # pairs whose parents are on their way from memory


@inline
def find(parent: Array, member: int) -> int:
    """The root of a member's set. Each step on the way skips to the grandparent, which halves the path."""
    at = like(parent, member)
    while parent[at] != at:
        parent[at] = parent[parent[at]]
        at = parent[at]
    return at


@inline
def _unite(parent: Array, pairs: Array, place: int) -> tuple[int, int]:
    """Join one pair's sets, and return the roots that they had.

    Most paths are short, so two steps are taken, and the parents written, without tests that would be mispredicted.
    """
    soon = u64(min(place + _AHEAD, len(pairs) - 1))
    prefetch(parent, pairs[soon, 0])
    prefetch(parent, pairs[soon, 1])
    a, b = pairs[place, 0], pairs[place, 1]
    root_a = find(parent, parent[parent[a]])
    root_b = find(parent, parent[parent[b]])
    root = min(root_a, root_b)
    parent[max(root_a, root_b)] = root
    parent[a] = parent[b] = root
    return root_a, root_b


@inline
def unite_all(parent: Array, pairs: Array) -> None:
    for place in range(len(pairs)):
        _unite(parent, pairs, place)


@kernel
def keep_forest(parent: Array, pairs: Array) -> int:
    """Unite the pairs. Those that joined two sets move to the front, as the sets' roots. Returns how many."""
    kept = 0
    for place in range(len(pairs)):
        root_a, root_b = _unite(parent, pairs, place)
        pairs[u64(kept), 0] = root_a
        pairs[u64(kept), 1] = root_b
        kept += root_a != root_b  # always written and sometimes kept, which needs no branch
    return kept


@kernel
def flatten(parent: Array) -> None:
    """Point every member at its root. One pass will do, as a parent comes before its children."""
    for member in range(len(parent)):
        parent[member] = parent[parent[member]]
