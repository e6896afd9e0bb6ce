"""The first values that a user gives for all vertices."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph


def initial_values(graph: Graph, initial: Any, what: str = "initial") -> Array:
    """From a number, a result's array or a function of names, this rank's values, in one type on all ranks."""
    team = graph.team
    names = graph.vertices.local if callable(initial) else None
    with team.together():
        if callable(initial):
            given = np.asarray(initial(names))
        else:
            given = np.asarray(getattr(initial, "local", initial))
        _check_initial(initial, given, graph.blocks.count, what)
    # An empty share says nothing about the type.
    own_type = given.dtype if given.size else None
    types = [dtype for dtype in team.collect(own_type) if dtype is not None]
    if not types:
        types = [given.dtype]
    return np.broadcast_to(given, graph.blocks.count).astype(np.result_type(*types))


def _check_initial(initial: Any, given: Array, own_vertices: int, what: str) -> None:
    """`given` is what the user's `initial` has come to on this rank."""
    is_numeric = given.dtype.kind in "biuf"
    has_right_shape = given.shape in ((), (own_vertices,))
    # A plain list is refused even where its length fits, as its meaning would depend on the number of ranks.
    is_plain_list = given.ndim > 0 and not (callable(initial) or isinstance(initial, DistributedArray))
    if not is_numeric or not has_right_shape or is_plain_list:
        raise InputError(f"{what} must be a number, a result's array, or a function giving a number for each name")
    if given.dtype.kind == "f" and np.isnan(given).any():
        raise InputError(f"{what} holds nan, which is neither above nor below a number. Use inf or -inf")
