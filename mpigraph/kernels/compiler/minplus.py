"""The code of the one instruction in kernels/minplus.py."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from mpigraph.kernels import minplus
from mpigraph.kernels.compiler.emitting import emits
from mpigraph.kernels.minplus import PATCH_ROWS, PATCH_VECTORS, VECTOR_BYTES


class _Vectors:
    """Emits LLVM's vector instructions for one type of entry."""

    def __init__(self, context: Any, builder: Any, dtype: Any) -> None:
        self._builder = builder
        self._is_floating = isinstance(dtype, types.Float)
        self.lanes = VECTOR_BYTES * 8 // dtype.bitwidth
        self._type = ir.VectorType(context.get_data_type(dtype), self.lanes)

    def across_patch(self, first_entry: Any) -> list[Any]:
        """The addresses of the vectors that make up a patch's width, from the address of their first entry."""
        first_vector = self._builder.bitcast(first_entry, self._type.as_pointer())
        return [self._builder.gep(first_vector, [_index(i)]) for i in range(PATCH_VECTORS)]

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
    """Emit `update_patch(tile, left, strip, first_row, first_column)` in LLVM's language, which has vectors.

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
    strip_width = _index(PATCH_VECTORS * vectors.lanes)

    def address_of(array: Any, row: Any, row_length: Any, column: Any) -> Any:
        return builder.gep(array.data, [builder.add(builder.mul(row, row_length), column)])

    rows = [builder.add(first_row, _index(i)) for i in range(PATCH_ROWS)]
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


@emits(minplus.update_patch)
def _update_patch(typing: Any, tile: Any, left: Any, strip: Any, first_row: Any, first_column: Any) -> Any:
    return types.void(tile, left, strip, types.int64, types.int64), _emit_patch
