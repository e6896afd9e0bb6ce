"""The min-plus product on square tiles: C = min(C, A ⊗ B), where (A ⊗ B)[i, j] is the least A[i, k] + B[k, j].

Each k is a *pivot*. The product works on one *patch* of C at a time, which stays in the CPU's registers while all
pivots stream past it. For that, B is first packed into *strips*, runs of columns as wide as a patch.

Integers are never negative. An integer type's "unreachable" is half its range, so that a sum cannot wrap and, since
C only falls, no entry ever exceeds it.
"""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from mpigraph.arrays import Array
from mpigraph.kernels.cpu import vector_bits
from mpigraph.kernels.jit import inline, instruction, kernel
from mpigraph.kernels.machine import CACHE_LINE_BYTES, items_in_line, plus, prefetch

# A patch of 4 rows by 2 vectors takes 8 registers.
PATCH_ROWS = 4
PATCH_VECTORS = 2
VECTOR_BYTES = vector_bits() // 8
_STRIP_BYTES = PATCH_VECTORS * VECTOR_BYTES


def unreachable_in(dtype: DTypeLike) -> Any:
    """What stands for "unreachable" in a product: inf, or half an integer type's largest value."""
    entry: Any = np.dtype(dtype)
    return entry.type(np.inf if entry.kind == "f" else np.iinfo(entry).max // 2)


def pack(tiles: Array) -> Array:
    """Copy tiles into the order in which the product reads its right factor: (tile, strip, pivot, column).

    A strip's width depends on the CPU, so strips must never be sent to another rank or saved.
    """
    count, side, _ = tiles.shape
    width = _STRIP_BYTES // tiles.itemsize
    if side % width:  # a tile too narrow for a patch is one strip
        width = side
    strips = aligned_empty((count, side // width, side, width), tiles.dtype)
    _pack(tiles, strips)
    return strips


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + CACHE_LINE_BYTES, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE_BYTES  # the bytes up to the next line
    return raw[start : start + size].view(dtype).reshape(shape)


@kernel
def multiply_row(tiles: Array, left: Array, strips: Array, wanted: Array) -> None:
    """tiles[j] = min(tiles[j], left ⊗ right[j]) for each wanted j, where strips is pack(right)."""
    side = left.shape[0]
    width = strips.shape[3]
    fits_patches = width * tiles.itemsize == _STRIP_BYTES
    for j in range(len(tiles)):
        if not wanted[j]:
            continue
        if fits_patches:
            _multiply_in_patches(tiles[j], left, strips[j])
        else:
            for row in range(side):
                for pivot in range(side):
                    lower_row(tiles[j, row], left[row, pivot], strips[j, 0, pivot])


@inline
def _multiply_in_patches(tile: Array, left: Array, strips: Array) -> None:
    """One tile's product. With each patch, it starts to load as many entries of what lies next in memory.

    That is the tile's next rows, and the next tile's strips. A large matrix is not in the cache, and the CPU does not
    foresee these reads, so the product would spend a third of its time waiting for them.
    """
    strip_count, side, width = strips.shape
    line = items_in_line(tile)
    patch_entries = PATCH_ROWS * width
    done = 0  # entries of the tile
    for first_row in range(0, side, PATCH_ROWS):
        for strip in range(strip_count):
            for entry in range(done, done + patch_entries, line):
                prefetch(tile[0], entry + PATCH_ROWS * side)
                prefetch(strips[0, 0], entry + side * side)
            update_patch(tile, left, strips[strip], first_row, strip * width)
            done += patch_entries


@kernel
def close_tile(tile: Array) -> None:
    """Floyd's algorithm within one tile on the diagonal."""
    for pivot in range(len(tile)):
        for row in range(len(tile)):
            if row != pivot:
                lower_row(tile[row], tile[row, pivot], tile[pivot])


@kernel
def mark_reachable(tiles: Array, unreachable: Any, reachable: Array) -> None:
    """Note which tiles hold any entry below `unreachable`; a product with any other tile changes nothing."""
    for j in range(len(tiles)):
        found = False
        for row in range(tiles.shape[1]):
            for column in range(tiles.shape[2]):
                found |= tiles[j, row, column] < unreachable  # without a branch, so that it is vectorised
            if found:
                break
        reachable[j] = found


@inline
def lower_row(row: Array, weight: Any, other: Array) -> None:
    """row = min(row, weight + other)."""
    for j in range(len(row)):
        through = plus(other[j], weight)
        row[j] = through if through < row[j] else row[j]  # always storing leaves no branch, so that it is vectorised


@kernel
def _pack(tiles: Array, strips: Array) -> None:
    width = strips.shape[3]
    for j in range(len(tiles)):
        for pivot in range(tiles.shape[1]):
            for strip in range(strips.shape[1]):
                source = tiles[j, pivot, strip * width :]
                target = strips[j, strip, pivot]
                for column in range(width):
                    target[column] = source[column]


@instruction
def update_patch(tile: Array, left: Array, strip: Array, first_row: int, first_column: int) -> None:
    """The product for the patch that begins at this row and column."""
