"""The min-plus product C = min(C, A + B) on square tiles.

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
from mpigraph.kernels.machine import plus, vector_bits

# A patch of 4 rows by 2 vectors stays in 8 registers while all pivots stream past it.
_ROWS, _VECTORS = 4, 2
_VECTOR_BYTES = vector_bits() // 8
_STRIP_BYTES = _VECTORS * _VECTOR_BYTES


def unreachable(dtype: DTypeLike) -> Any:
    kind: Any = np.dtype(dtype)
    return kind.type(np.inf if kind.kind == "f" else np.iinfo(kind).max // 2)


def pack(tiles: Array) -> Array:
    """Copy tiles into the order in which the product reads its right factor: (tile, strip, pivot, column).

    A strip's width depends on the CPU, so strips must never be sent to another rank or saved.
    """
    count, side, _ = tiles.shape
    width = _STRIP_BYTES // tiles.itemsize
    if side % width:
        width = side
    strips = aligned_empty((count, side // width, side, width), tiles.dtype)
    _pack(tiles, strips)
    return strips


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


@kernel
def multiply_row(tiles: Array, left: Array, strips: Array, wanted: Array) -> None:
    """tiles[j] = min(tiles[j], left ⊗ right[j]) for each wanted j, where strips is pack(right)."""
    side, width = left.shape[0], strips.shape[3]
    for j in range(len(tiles)):
        if not wanted[j]:
            continue
        if width * tiles.itemsize == _STRIP_BYTES:
            for top in range(0, side, _ROWS):
                for strip in range(strips.shape[1]):
                    _update_patch(tiles[j], left, strips[j, strip], top, strip * width)
        else:  # a tile narrower than a strip
            for i in range(side):
                for k in range(side):
                    lower_row(tiles[j, i], left[i, k], strips[j, 0, k])


@kernel
def close_tile(tile: Array) -> None:
    """Floyd's algorithm within one tile on the diagonal."""
    for k in range(len(tile)):
        for i in range(len(tile)):
            if i != k:
                lower_row(tile[i], tile[i, k], tile[k])


@kernel
def mark_reachable(tiles: Array, none: Any, reachable: Array) -> None:
    """Note which tiles hold any entry below `none`; a product with any other tile changes nothing."""
    for j in range(len(tiles)):
        found = False
        for i in range(tiles.shape[1]):
            for k in range(tiles.shape[2]):
                found |= tiles[j, i, k] < none
            if found:
                break
        reachable[j] = found


@inline
def lower_row(row: Array, weight: Any, other: Array) -> None:
    """row = min(row, weight + other)."""
    for j in range(len(row)):
        through = plus(other[j], weight)
        row[j] = through if through < row[j] else row[j]


@kernel
def _pack(tiles: Array, strips: Array) -> None:
    width = strips.shape[3]
    for j in range(len(tiles)):
        for pivot in range(tiles.shape[1]):
            for strip in range(strips.shape[1]):
                source, target = tiles[j, pivot, strip * width :], strips[j, strip, pivot]
                for column in range(width):
                    target[column] = source[column]


def _emit_patch(context: Any, builder: Any, signature: Any, args: Any) -> None:
    dtype = signature.args[0].dtype
    lanes = _VECTOR_BYTES * 8 // dtype.bitwidth
    vector = ir.VectorType(context.get_data_type(dtype), lanes)
    tile, left, strip = (context.make_array(signature.args[i])(context, builder, args[i]) for i in range(3))
    top, first_column = args[3:]
    side, index = builder.extract_value(tile.shape, 1), ir.IntType(64)
    floating = isinstance(dtype, types.Float)
    add, compare = (builder.fadd, builder.fcmp_ordered) if floating else (builder.add, builder.icmp_unsigned)

    def address(array: Any, row: Any, stride: Any, column: Any) -> Any:
        return builder.gep(array.data, [builder.add(builder.mul(row, stride), column)])

    def vectors_at(start: Any) -> list[Any]:
        return [builder.gep(builder.bitcast(start, vector.as_pointer()), [index(v)]) for v in range(_VECTORS)]

    rows = [builder.add(top, index(r)) for r in range(_ROWS)]
    homes = [vectors_at(address(tile, row, side, first_column)) for row in rows]
    registers = [[cgutils.alloca_once_value(builder, builder.load(cell, align=1)) for cell in row] for row in homes]
    with cgutils.for_range(builder, side) as pivot:
        onward = vectors_at(address(strip, pivot.index, index(_VECTORS * lanes), index(0)))
        onward = [builder.load(cell, align=1) for cell in onward]
        for row, held in zip(rows, registers, strict=True):
            scalar = builder.load(address(left, row, side, pivot.index))
            lane = builder.insert_element(vector(None), scalar, ir.IntType(32)(0))
            to_pivot = builder.shuffle_vector(lane, lane, ir.VectorType(ir.IntType(32), lanes)(None))
            for register, from_pivot in zip(held, onward, strict=True):
                old, new = builder.load(register), add(to_pivot, from_pivot)
                builder.store(builder.select(compare("<", old, new), old, new), register)
    for held, cells in zip(registers, homes, strict=True):
        for register, cell in zip(held, cells, strict=True):
            builder.store(builder.load(register), cell, align=1)


@intrinsic
def _patch_intrinsic(typing: Any, tile: Any, left: Any, strip: Any, top: Any, first_column: Any) -> Any:
    return types.void(tile, left, strip, types.int64, types.int64), _emit_patch


_update_patch: Any = _patch_intrinsic
