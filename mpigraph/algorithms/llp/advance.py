"""The solver, which advances forbidden vertices in rounds until every edge's demand is met."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.arrays import INT64_MAX, Array, distinct, spans, starts_of, sum_type
from mpigraph.engine.pushing import Moment, push_in_steps
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges
from mpigraph.kernels.jit import inline, record

# From the values at some edges' sources, and their weights, what the edges demand of their targets.
Demand = Callable[[Array, Array], Any]

_BATCH = 1 << 18  # about so many arcs go to one call of the demand, which bounds the memory of its arrays


def advance(
    lists: Adjacency, initial: Array, demand: Demand, *, up: bool, max_rounds: int, loops: Edges | None = None
) -> tuple[Array, int]:
    """All forbidden vertices advance at once, until none is left. Returns this rank's values, and the rounds taken.

    A round looks only at the edges that leave vertices which have just advanced, and sends only the ghosts that
    changed. The demand takes arrays, so the engine pauses for it once a round. Work O(a · m/P) if each vertex advances
    a times; memory O((n + m)/P).
    """
    lists = lists if loops is None else lists.with_loops(loops)
    wide_type = np.uint64 if initial.dtype == np.uint64 else sum_type(initial.dtype)
    values = lists.spread(initial.astype(wide_type))
    program = _Advance(values, np.empty(len(lists.neighbours), wide_type), up, record(last_round=0))

    def make_demands(slots: Array) -> None:
        starts = lists.offsets[slots - lists.first]
        degrees = lists.offsets[slots - lists.first + 1] - starts
        for batch in _batches(degrees):
            arcs = spans(starts[batch], degrees[batch])
            source_values = np.repeat(values[slots[batch]].astype(initial.dtype), degrees[batch])
            weights = lists.weights[arcs].astype(sum_type(lists.weights.dtype))
            program.demands[arcs] = as_values(demand(source_values, weights), initial.dtype, len(arcs))

    most_steps = min(max_rounds + 1, INT64_MAX)  # the last only shows that nothing advances
    if push_in_steps(lists, program, wide_type, when_paused=make_demands, most_steps=most_steps, task="llp") is None:
        raise InputError(
            f"vertices are still forbidden after {max_rounds:,} rounds. The program may have no solution, as where a "
            "cycle keeps raising its own demand; if it only needs longer, raise max_rounds"
        )
    return values[lists.own].astype(initial.dtype), lists.team.max(int(program.tally.last_round))


class _Advance(NamedTuple):
    values: Array  # of each slot
    demands: Array  # of each arc that leaves the frontier
    up: bool
    tally: Any  # the `last_round` in which a vertex here has advanced

    @inline
    def message(self, slot: int, arc: int) -> Any:
        return self.demands[arc]

    @inline
    def take(self, slot: int, demand: Any) -> bool:
        value = self.values[slot]
        is_forbidden = demand > value if self.up else demand < value
        self.values[slot] = demand if is_forbidden else value
        return is_forbidden

    @inline
    def report(self, ghost: int) -> Any:
        return self.values[ghost]

    @inline
    def receive(self, slot: int, moment: Moment) -> bool:
        self.tally.last_round = moment.step
        return True


def advance_cost(shape: Shape, ranks: int, advances: float) -> Cost:
    """For a program in which each vertex advances so many times. The factors are rough estimates."""
    own = shape.order / ranks
    ghosts = shape.ghosts(ranks)
    slots = own + ghosts
    iterations = shape.levels + 1
    steps_an_advance = 6 * shape.arcs / ranks + 12 * slots
    exchange_steps = 2 * EXCHANGE_STEPS * iterations
    ghost_bytes = (advances * 12 + 8) * ghosts
    count_bytes = 8 * ranks * iterations
    return Cost(
        steps=advances * steps_an_advance + exchange_steps,
        filled=16 * own,
        rounds=5 * iterations,
        bytes=ghost_bytes + count_bytes if ranks > 1 else 0.0,
        memory=48 * slots + 8 * shape.arcs / ranks + 64 * _BATCH,
    )


def as_values(demands: Any, dtype: np.dtype[Any], count: int) -> Array:
    """Check what a user's rule has returned for `count` edges, and make it a read-only array of this type."""
    demands = np.asarray(demands)
    has_right_type = np.can_cast(demands.dtype, dtype, "same_kind")
    has_right_shape = demands.shape in ((), (count,))
    if not (has_right_type and has_right_shape):
        found = f"{demands.dtype} of shape {demands.shape} for {count} edges"
        raise InputError(f"the rule returns {found}, but the values are {dtype}. Give initial values of its type")
    if demands.dtype.kind == "f" and np.isnan(demands).any():
        raise InputError("the rule returns nan, which is neither above nor below a value. Mend the rule")
    values = demands.astype(dtype, copy=False)
    if dtype.kind in "iu" and values is not demands and (values != demands).any():
        too_large = demands[values != demands].flat[0]
        raise InputError(f"the rule returns {too_large}, which {dtype} cannot hold. Give wider initial values")
    return np.broadcast_to(values, count)


def _batches(degrees: Array) -> list[slice]:
    """Cut rows with these degrees into runs of about _BATCH arcs. A run begins at the row of every _BATCH-th arc."""
    leading_arcs = np.arange(0, degrees.sum(), _BATCH)
    leading_rows = np.searchsorted(starts_of(degrees), leading_arcs, "right") - 1
    bounds = [*distinct(leading_rows).tolist(), len(degrees)]
    return [slice(start, stop) for start, stop in pairwise(bounds)]
