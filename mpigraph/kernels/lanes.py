"""LANES numbers side by side, as a value that a kernel can keep in vector registers throughout a loop.

An array would be written back to memory at each step. Each function works lane by lane, and a plain number as its
second operand stands in every lane. The results do not depend on how wide the CPU's vectors are. Only kernels can call
these functions.
"""

from typing import Any

from mpigraph.arrays import Array
from mpigraph.kernels import machine
from mpigraph.kernels.jit import inline, instruction

LANES = 32


@instruction
def load(rows: Array, row: Any) -> Any:
    """A row of an array that has LANES columns; or of a flat one, its next LANES items after so many rows of them."""


@instruction
def store(rows: Array, row: Any, values: Any) -> None:
    """The reverse of `load`."""


@instruction
def repeated(rows: Array, number: Any) -> Any:
    """The number in every lane, in the type of the rows."""


@instruction
def widened(rows: Array, values: Any) -> Any:
    """The values in the type of the rows, which is their own or a wider signed integer."""


@instruction
def add(first: Any, second: Any) -> Any:
    """The sums."""


@instruction
def least(first: Any, second: Any) -> Any:
    """The lesser of each two."""


@instruction
def at_most(first: Any, second: Any) -> Any:
    """A word whose bit i says whether first[i] <= second[i]."""


@instruction
def put_where(values: Any, marks: Any, number: Any) -> Any:
    """The values, with the number in the lanes whose bits are set in the word `marks`."""


@instruction
def subtract(first: Any, second: Any) -> Any:
    """The differences of floats."""


@instruction
def multiply(first: Any, second: Any) -> Any:
    """The products of floats."""


@instruction
def divide(first: Any, second: Any) -> Any:
    """The quotients of floats."""


@instruction
def apart(first: Any, second: Any) -> Any:
    """The absolute differences of floats."""


@instruction
def total(values: Any) -> Any:
    """The sum of all lanes of floats."""


@inline
def prefetch(rows: Array, row: int) -> None:
    """Begin to fetch a row's lanes into the cache."""
    for lane in range(0, LANES, machine.items_in_line(rows)):
        machine.prefetch(rows[row], lane)
