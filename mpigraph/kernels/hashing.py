"""Random numbers as a hash of a seed and a position, so that every rank draws the same one for the same thing."""

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.kernels.jit import inline, kernel

SEEDS = 2**63  # any integer is taken modulo this, so that a kernel gets it as an int64
_FLOAT_BITS = 53  # of a float64's precision
_FEISTEL_ROUNDS = 4


@inline
def mix(value: int | np.uint64) -> np.uint64:
    """The SplitMix64 finaliser: a bijection on 64-bit words."""
    word = u64(value) + u64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> u64(27))) * u64(0x94D049BB133111EB)
    return word ^ (word >> u64(31))


@inline
def draw(seed: int, position: int) -> np.uint64:
    """The random word at this position of the seed's sequence."""
    return mix(mix(seed) ^ u64(position))


def hashes(seed: int, positions: Array) -> Array:
    """A word for each position; distinct positions get distinct words."""
    words = np.empty(len(positions), np.uint64)
    _draw_all(seed % SEEDS, np.ascontiguousarray(positions, np.int64), words)
    return words


def fractions(words: Array) -> Array:
    """A float from 0 up to 1 for each word."""
    return (words >> u64(64 - _FLOAT_BITS)) * 2.0**-_FLOAT_BITS


def shuffled(seed: int, size: int, positions: Array) -> Array:
    """Where each position goes in one random permutation of range(size), which is never stored."""
    images = np.array(positions, np.int64)
    half_bits = (size.bit_length() + 1) // 2
    _shuffle(seed % SEEDS, size, half_bits, images.reshape(-1))
    return images


@kernel
def _shuffle(seed: int, size: int, half_bits: int, positions: Array) -> None:
    """A Feistel network permutes the numbers of 2 × half_bits bits. It is applied until the result is below `size`.

    Each round swaps the halves, and adds a hash of one to the other by exclusive or, which can always be undone.
    """
    mask = (1 << half_bits) - 1
    key = mix(seed)
    for i in range(len(positions)):
        while True:
            high, low = positions[i] >> half_bits, positions[i] & mask
            for turn in range(_FEISTEL_ROUNDS):
                noise = i64(mix(key ^ u64(_FEISTEL_ROUNDS * low + turn))) & mask
                high, low = low, high ^ noise
            positions[i] = high << half_bits | low
            if positions[i] < size:
                break


@kernel
def _draw_all(seed: int, positions: Array, words: Array) -> None:
    for i in range(len(positions)):
        words[i] = draw(seed, positions[i])
