"""Disjoint sets in a parent array. A set's root is its smallest member, so no parent exceeds its child."""

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import like


@inline
def find(parent: Array, member: int) -> int:
    at = like(parent, member)
    while parent[at] != at:
        parent[at] = parent[parent[at]]
        at = parent[at]
    return at


@inline
def unite(parent: Array, a: int, b: int) -> bool:
    """Join two members' sets. False if they were one already."""
    a, b = find(parent, a), find(parent, b)
    if a == b:
        return False
    parent[max(a, b)] = min(a, b)
    return True


@kernel
def flatten(parent: Array) -> None:
    """Point every member at its root."""
    for member in range(len(parent)):
        parent[member] = parent[parent[member]]


@kernel
def keep_forest(parent: Array, pairs: Array) -> int:
    """Unite the pairs, move those that joined two sets to the front, and count them."""
    kept = 0
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        if unite(parent, a, b):
            pairs[kept, 0], pairs[kept, 1] = a, b
            kept += 1
    return kept
