"""The min-plus product on square tiles: C = min(C, A ⊗ B), where (A ⊗ B)[i, j] is the least A[i, k] + B[k, j].

Each k is a *pivot*. The product works on one *patch* of C at a time, which stays in the CPU's registers while all
pivots stream past it. For that, B is first packed into *strips*, runs of columns as wide as a patch.

Integers are never negative. An integer type's "unreachable" is half its range, so that a sum cannot wrap and, since
C only falls, no entry ever exceeds it.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import DTypeLike

from mpigraph.arrays import Array
from mpigraph.kernels.jit import inline, kernel
from mpigraph.kernels.machine import CACHE_LINE_BYTES, items_in_line, plus, prefetch, vector_bits

# A patch of 4 rows by 2 vectors takes 8 registers.
_PATCH_ROWS = 4
_PATCH_VECTORS = 2
_VECTOR_BYTES = vector_bits() // 8
_STRIP_BYTES = _PATCH_VECTORS * _VECTOR_BYTES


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
    patch_entries = _PATCH_ROWS * width
    done = 0  # entries of the tile
    for first_row in range(0, side, _PATCH_ROWS):
        for strip in range(strip_count):
            for entry in range(done, done + patch_entries, line):
                prefetch(tile[0], entry + _PATCH_ROWS * side)
                prefetch(strips[0, 0], entry + side * side)
            _update_patch(tile, left, strips[strip], first_row, strip * width)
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


class _Vectors:
    """Emits LLVM's vector instructions for one type of entry."""

    def __init__(self, context: Any, builder: Any, dtype: Any) -> None:
        self._builder = builder
        self._is_floating = isinstance(dtype, types.Float)
        self.lanes = _VECTOR_BYTES * 8 // dtype.bitwidth
        self._type = ir.VectorType(context.get_data_type(dtype), self.lanes)

    def across_patch(self, first_entry: Any) -> list[Any]:
        """The addresses of the vectors that make up a patch's width, from the address of their first entry."""
        first_vector = self._builder.bitcast(first_entry, self._type.as_pointer())
        return [self._builder.gep(first_vector, [_index(i)]) for i in range(_PATCH_VECTORS)]

    def load(self, address: Any) -> Any:
        return self._builder.load(address, align=1)  # which promises no alignment

    def store(self, vector: Any, address: Any) -> None:
        self._builder.store(vector, address, align=1)

    def repeat(self, scalar: Any) -> Any:
        """A vector with the scalar in every lane: it goes into lane 0, from which a shuffle fills them all."""
        in_first_lane = self._builder.insert_element(self._type(None), scalar, ir.IntType(32)(0))
        all_zeros = ir.VectorType(ir.IntType(32), self.lanes)(None)
        return self._builder.shuffle_vector(in_first_lane, in_first_lane, all_zeros)

    def add(self, first: Any, second: Any) -> Any:
        add = self._builder.fadd if self._is_floating else self._builder.add
        return add(first, second)

    def minimum(self, first: Any, second: Any) -> Any:
        compare = self._builder.fcmp_ordered if self._is_floating else self._builder.icmp_unsigned
        return self._builder.select(compare("<", first, second), first, second)


def _index(value: int) -> Any:
    return ir.IntType(64)(value)


def _emit_patch(context: Any, builder: Any, signature: Any, args: Any) -> None:
    """Emit `_update_patch(tile, left, strip, first_row, first_column)` in LLVM's language, which has vectors.

    The Python loops here run while compiling, so the machine code has only the loop over pivots:

        patch = the entries of `tile` from (first_row, first_column)
        for each pivot:
            for each row of the patch:
                patch[row] = min(patch[row], left[row, pivot] + strip[pivot])
        write the patch back
    """
    vectors = _Vectors(context, builder, signature.args[0].dtype)
    tile, left, strip = (context.make_array(signature.args[i])(context, builder, args[i]) for i in range(3))
    first_row, first_column = args[3:]
    side = builder.extract_value(tile.shape, 1)
    strip_width = _index(_PATCH_VECTORS * vectors.lanes)

    def address_of(array: Any, row: Any, row_length: Any, column: Any) -> Any:
        return builder.gep(array.data, [builder.add(builder.mul(row, row_length), column)])

    rows = [builder.add(first_row, _index(i)) for i in range(_PATCH_ROWS)]
    addresses = [vectors.across_patch(address_of(tile, row, side, first_column)) for row in rows]
    # These are variables on the stack, which LLVM moves into registers.
    patch = [[cgutils.alloca_once_value(builder, vectors.load(address)) for address in row] for row in addresses]

    with cgutils.for_range(builder, side) as loop:
        pivot = loop.index
        strip_row = vectors.across_patch(address_of(strip, pivot, strip_width, _index(0)))
        from_pivot = [vectors.load(address) for address in strip_row]
        for row, registers in zip(rows, patch, strict=True):
            to_pivot = vectors.repeat(builder.load(address_of(left, row, side, pivot)))
            for register, onward in zip(registers, from_pivot, strict=True):
                known = builder.load(register)
                through_pivot = vectors.add(to_pivot, onward)
                builder.store(vectors.minimum(known, through_pivot), register)

    for registers, row_addresses in zip(patch, addresses, strict=True):
        for register, address in zip(registers, row_addresses, strict=True):
            vectors.store(builder.load(register), address)


@intrinsic
def _patch_intrinsic(typing: Any, tile: Any, left: Any, strip: Any, first_row: Any, first_column: Any) -> Any:
    return types.void(tile, left, strip, types.int64, types.int64), _emit_patch


_update_patch: Any = _patch_intrinsic
