"""Calling other code from kernels. An address that is passed as an argument leaves the kernel fit to be cached."""

from typing import Any

from mpigraph.arrays import Array
from mpigraph.kernels.jit import instruction


@instruction
def call_for_int(address: int, arguments: tuple[Any, ...]) -> Any:
    """Call a function that returns an int. Each argument goes as a 64-bit word."""


@instruction
def call_for_float(address: int, arguments: tuple[Any, ...]) -> Any:
    """The same, for a function that returns a double."""


@instruction
def address_of(array: Array) -> Any:
    """Where its first item lies."""


@instruction
def call_kernel(address: int, arguments: tuple[Any, ...]) -> None:
    """Call a kernel that returns nothing. `address` must come from its `address_for`, for arguments of these types."""
