"""Random numbers as a hash of a seed and a position, so that every rank draws the same one for the same thing."""

import numpy as np

from mpigraph.arrays import Array, i64, u64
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


def fractions(words: Array) -> Array:
    """A float from 0 up to 1 for each word."""
    return (words >> u64(11)) * 2.0**-53


def shuffled(seed: int, size: int, positions: Array) -> Array:
    """Where each position goes in one random permutation of range(size), which is never stored."""
    images = np.array(positions, np.int64)
    _shuffle(seed % 2**63, size, (size.bit_length() + 1) // 2, images.reshape(-1))
    return images


@kernel
def _shuffle(seed: int, size: int, half_bits: int, positions: Array) -> None:
    """Four Feistel rounds permute the numbers of 2 × half_bits bits. They are repeated until one is in range."""
    mask = (1 << half_bits) - 1
    key = mix(seed)
    for i in range(len(positions)):
        while True:
            high, low = positions[i] >> half_bits, positions[i] & mask
            for turn in range(4):
                high, low = low, high ^ (i64(mix(key ^ u64(4 * low + turn))) & mask)
            positions[i] = high << half_bits | low
            if positions[i] < size:
                break


@kernel
def _draw_all(seed: int, positions: Array, words: Array) -> None:
    for i in range(len(positions)):
        words[i] = draw(seed, positions[i])
