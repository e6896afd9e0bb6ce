"""What pushing and pulling programs share: their vertices, their start, and the ways to combine values."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.borrowed import Functions, as_argument
from mpigraph.kernels.jit import inline, kernel, record
from mpigraph.programs import vertices
from mpigraph.programs.vertices import field_or_spare


@inline
def _least(one: Any, other: Any) -> Any:
    return min(one, other)


@inline
def _greatest(one: Any, other: Any) -> Any:
    return max(one, other)


@inline
def _sum(one: Any, other: Any) -> Any:
    return one + other


class Combining(NamedTuple):
    function: Callable[[Any, Any], Any]
    for_integers: int  # what no values combine to
    for_floats: float

    def neutral(self, of_floats: bool) -> float:
        return self.for_floats if of_floats else self.for_integers


COMBINING = {
    "min": Combining(_least, INT64_MAX, math.inf),
    "max": Combining(_greatest, -INT64_MAX - 1, -math.inf),
    "sum": Combining(_sum, 0, 0.0),
}


class Vertices(NamedTuple):
    """What both kinds of program have."""

    functions: Functions
    records: Array
    steps: Array  # their field `step`
    weights: Array  # of each arc
    first: int  # the slot of the first record


def vertices_of(lists: Adjacency, records: Array, functions: dict[str, Any], combine: str | None) -> Vertices:
    if combine is not None:
        functions = functions | {"combine": COMBINING[combine].function}
    weights = lists.weights.view()
    weights.flags.writeable = False
    return Vertices(as_argument(**functions), records, field_or_spare(records, "step"), weights, lists.first)


def started(lists: Adjacency, own: Vertices, seen: tuple[Any, ...] = ()) -> tuple[Array, bool]:
    """What `start` says of each vertex, and whether the messages are floats. Collective.

    `seen` is an example of what `update` gets after the vertex.
    """
    starts = np.zeros(len(own.records), bool)
    tally = record(row=-1)
    with lists.team.together():
        if lists.team.is_root:  # or else each rank in turn would find that the functions cannot be compiled
            _start_all.address_for(own, seen, starts, tally)
    with lists.team.together():
        try:
            message = _start_all(own, seen, starts, tally)
        except Exception as error:
            vars(error)["position"] = lists.blocks.start + int(tally.row)
            raise
    return starts, isinstance(message, float)


@kernel
def _start_all(own: Vertices, seen: tuple[Any, ...], starts: Array, tally: Any) -> Any:
    """Returns 0 in the type of the messages.

    The last calls are never made. From them the compiler finds that type, and finds mistakes sooner than in the driver.
    """
    for row in range(len(starts)):
        tally.row = row
        starts[row] = vertices.is_true(vertices.start(own.functions, (own.records[row],)))
    message = 0
    if tally.row < -1:
        vertex = (own.records[0],)
        message = vertices.send(own.functions, (own.records[0], own.weights[0])) + 0
        vertices.receive(own.functions, (own.records[0], message))
        vertices.priority(own.functions, vertex)
        vertices.update(own.functions, vertex + seen)
    return message
