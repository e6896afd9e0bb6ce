"""Random numbers as a hash of a seed and a position, so that every rank draws the same one for the same thing."""

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.kernels.jit import inline, kernel


@inline
def mix(value: int | np.uint64) -> np.uint64:
    """The SplitMix64 finaliser: a bijection on 64-bit words."""
    word = u64(value) + u64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> u64(27))) * u64(0x94D049BB133111EB)
    return word ^ (word >> u64(31))


@inline
def draw(seed: int, position: int) -> np.uint64:
    return mix(mix(seed) ^ u64(position))


def hashes(seed: int, positions: Array) -> Array:
    """A word for each position; distinct positions get distinct words."""
    words = np.empty(len(positions), np.uint64)
    _draw_all(seed % 2**63, np.ascontiguousarray(positions, np.int64), words)
    return words


@kernel
def _draw_all(seed: int, positions: Array, words: Array) -> None:
    for i in range(len(positions)):
        words[i] = draw(seed, positions[i])
