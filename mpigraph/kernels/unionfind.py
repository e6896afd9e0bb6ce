"""Disjoint sets in a parent array. A set's root is its smallest member, so no parent exceeds its child."""

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like, prefetch

_AHEAD = 16  # pairs whose parents are on their way from memory


@inline
def root_of(parent: Array, member: int) -> int:
    """Most paths are short, so two steps are taken without a test, which would often be mispredicted."""
    at = parent[parent[u64(member)]]
    while parent[at] != at:
        parent[at] = parent[parent[at]]
        at = parent[at]
    return like(parent, at)


@inline
def unite(parent: Array, a: int, b: int) -> bool:
    """Join two members' sets. False if they were one already."""
    root_a, root_b = root_of(parent, a), root_of(parent, b)
    root = min(root_a, root_b)
    parent[max(root_a, root_b)] = root
    parent[u64(a)] = parent[u64(b)] = root
    return root_a != root_b


@kernel
def keep_forest(parent: Array, pairs: Array) -> int:
    """Unite the pairs, move those that joined two sets to the front, and count them."""
    kept = 0
    for i in range(len(pairs)):
        soon = u64(min(i + _AHEAD, len(pairs) - 1))
        prefetch(parent, pairs[soon, 0])
        prefetch(parent, pairs[soon, 1])
        a, b = pairs[i, 0], pairs[i, 1]
        pairs[u64(kept), 0] = a
        pairs[u64(kept), 1] = b
        kept += unite(parent, a, b)
    return kept
