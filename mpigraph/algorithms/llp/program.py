"""A lattice-linear program, and the checks that turn a user's arguments into one."""

import inspect
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.llp.advance import Demand
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency


class Program(NamedTuple):
    lists: Adjacency  # the arcs that make demands, beside the graph's self loops
    initial: Array  # the values of this rank's vertices
    demand: Demand
    up: bool  # whether a value advances by rising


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
