"""The first values that a user gives for all vertices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph

_PROBED_NAMES = 1000


def initial_values(graph: Graph, initial: Any, what: str = "initial") -> Array:
    """From a number, an array or a function of names, this rank's values, in one type on all ranks. Collective."""
    team, blocks = graph.team, graph.blocks
    names = graph.vertices.local if callable(initial) else None
    with team.together():
        if names is not None:
            given = _name_by_name(initial, names, what)
        elif isinstance(initial, DistributedArray):
            given = initial.local
            _check_initial(given, blocks.count, what)
        else:
            given = np.asarray(initial)
            _check_initial(given, blocks.total, what)
            given = given[blocks.start : blocks.stop] if given.ndim else given
    # An empty share says nothing about the type.
    own_type = given.dtype if given.size else None
    types = [dtype for dtype in team.collect(own_type) if dtype is not None]
    if not types:
        types = [given.dtype]
    return np.broadcast_to(given, blocks.count).astype(np.result_type(*types))


def _check_initial(given: Array, count: int, what: str) -> None:
    if given.dtype.kind not in "biuf" or given.shape not in ((), (count,)):
        forms = "a number, an array with a number for each vertex, or a function giving a number for each name"
        raise InputError(f"{what} must be {forms}. It has {given.size:,} {given.dtype}, for {count:,} vertices")
    if given.dtype.kind == "f" and np.isnan(given).any():
        raise InputError(f"{what} holds nan, which is neither above nor below a number. Use inf or -inf")


def _name_by_name(function: Callable[[Array], Any], names: Array, what: str) -> Array:
    """The function's values, refused if a name's depends on the other names, since each rank has only its own."""
    some = np.tile(np.arange(len(names) // 2, len(names))[:_PROBED_NAMES], 2)[::-1]
    try:
        values, probed = (np.asarray(function(given)) for given in (names, names[some]))
    except Exception as error:
        remedy = "It gets an array of names, so choose with np.where and not with if"
        raise InputError(f"the function of {what} has raised {type(error).__name__} ({error}). {remedy}") from None
    _check_initial(values, len(names), what)
    if not np.array_equal(values[some] if values.ndim else values, probed):
        raise InputError(
            f"the function of {what} gives a name a value that depends on the other names, but each rank gets only "
            "its own. Give an array for all vertices instead, or use graph.vertex_count"
        )
    return values
