"""A lattice-linear program, and the checks that turn a user's arguments into one."""

import inspect
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.llp.advance import Demand
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph


class Program(NamedTuple):
    lists: Adjacency  # the arcs that make demands, beside the graph's self loops
    initial: Array  # the values of this rank's vertices
    demand: Demand
    up: bool  # whether a value advances by rising


def initial_values(graph: Graph, initial: Any) -> Array:
    """From a number, a result's array or a function of names, this rank's values, in one type on all ranks."""
    team = graph.team
    names = graph.vertices.local if callable(initial) else None
    with team.together():
        if callable(initial):
            given = np.asarray(initial(names))
        else:
            given = np.asarray(getattr(initial, "local", initial))
        _check_initial(initial, given, graph.blocks.count)
    # An empty share says nothing about the type.
    own_type = given.dtype if given.size else None
    types = [dtype for dtype in team.collect(own_type) if dtype is not None]
    if not types:
        types = [given.dtype]
    return np.broadcast_to(given, graph.blocks.count).astype(np.result_type(*types))


def _check_initial(initial: Any, given: Array, own_vertices: int) -> None:
    """`given` is what the user's `initial` has come to on this rank."""
    is_numeric = given.dtype.kind in "biuf"
    has_right_shape = given.shape in ((), (own_vertices,))
    # A plain list is refused even where its length fits, as its meaning would depend on the number of ranks.
    is_plain_list = given.ndim > 0 and not (callable(initial) or isinstance(initial, DistributedArray))
    if not is_numeric or not has_right_shape or is_plain_list:
        raise InputError("initial must be a number, a result's array, or a function giving a number for each name")
    if given.dtype.kind == "f" and np.isnan(given).any():
        raise InputError("an initial value is nan, which is neither above nor below a demand. Use inf or -inf")


def vectorised(demand: Any, value_type: np.dtype[Any], weight_type: np.dtype[Any]) -> Demand:
    """The rule itself if it takes arrays; or else, as where it uses `min` or `if`, compiled."""
    # The trial needs two items, as an array of one would pass for a number in an `if`.
    values = np.ones(2, value_type)
    weights = np.ones(2, np.result_type(weight_type, np.int64))
    try:
        with np.errstate(all="ignore"):
            demand(values, weights)
    except (TypeError, ValueError) as refusal:
        try:
            # It must take two arguments, or else its ufunc would take the weights for its output.
            inspect.signature(demand).bind(values, weights)
            import numba  # which no other run needs

            demand = numba.vectorize(demand)
            demand(values, weights)
        except Exception:
            remedy = "Write it with NumPy's functions, such as np.minimum and np.where"
            raise InputError(f"demand(value, weight) neither takes arrays ({refusal}) nor compiles. {remedy}") from None
    return demand
