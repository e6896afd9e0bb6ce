"""The least of n integers that keep changing, by a knock-out tournament.

Number i stands at tree[n + i], and tree[k] is the lesser of tree[2k] and tree[2k + 1]. So tree[1] is the least of all.
Unlike a heap, it needs no record of where a number has moved to, and no unpredictable comparisons.
"""

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, u64
from mpigraph.kernels.jit import inline, kernel

WITHDRAWN = INT64_MAX  # loses to every other number


def tournament(numbers: Array) -> Array:
    tree = np.full(max(2 * len(numbers), 2), WITHDRAWN)
    tree[len(numbers) : 2 * len(numbers)] = numbers
    _play_all(tree, len(numbers))
    return tree


@kernel
def _play_all(tree: Array, count: int) -> None:
    for match in range(count - 1, 0, -1):
        tree[match] = min(tree[2 * match], tree[2 * match + 1])


@inline
def winner(tree: Array) -> int:
    return tree[1]


@inline
def replay(tree: Array, index: int, number: int) -> None:
    """Change one number, and play its matches again until one ends as it did before."""
    place = u64(len(tree) // 2 + index)
    while place and tree[place] != number:
        tree[place] = number
        number = min(number, tree[place ^ u64(1)])
        place >>= u64(1)
