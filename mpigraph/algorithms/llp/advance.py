"""The solver, which advances forbidden vertices in rounds until every edge's demand is met."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.arrays import Array, distinct, spans, starts_of, sum_type
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges

# From the values at some edges' sources, and their weights, what the edges demand of their targets.
Demand = Callable[[Array, Array], Any]

_BATCH = 1 << 18  # about so many arcs go to one call of the demand, which bounds the memory of its arrays


def advance(
    lists: Adjacency, initial: Array, demand: Demand, *, up: bool, max_rounds: int, loops: Edges | None = None
) -> tuple[Array, int]:
    """All forbidden vertices advance at once, until none is left. Returns this rank's values, and the rounds taken.

    A round looks only at the edges that leave vertices which have just advanced, and sends only the ghosts that
    changed. Work O(a · m/P) if each vertex advances a times; memory O((n + m)/P).
    """
    team = lists.team
    is_ahead = np.greater if up else np.less
    furthest = np.maximum if up else np.minimum
    values = lists.spread(initial)
    moved = np.arange(lists.blocks.count)  # the rows whose edges may demand something new
    progress = team.progress("llp", None, "rounds")
    for rounds in range(max_rounds + 1):
        # Meet the demands of this rank's edges, on own vertices and ghosts alike.
        with team.together():  # the demand may be the user's, and may fail
            advanced_by_batch = [np.empty(0, np.int64)]
            for source_values, targets, weights in _arcs_from(lists, moved, values[moved + lists.first], loops):
                demands = as_values(demand(source_values, weights), values.dtype, len(targets))
                unmet = np.flatnonzero(is_ahead(demands, values[targets]))
                furthest.at(values, targets[unmet], demands[unmet])
                advanced_by_batch.append(distinct(targets[unmet]))
        advanced = distinct(np.concatenate(advanced_by_batch))

        # A ghost's new value is a demand on the vertex that it stands for.
        is_own = (advanced >= lists.own.start) & (advanced < lists.own.stop)
        slots, demands = lists.push(advanced[~is_own], values)
        advanced_by_others = slots[is_ahead(demands, values[slots])]
        furthest.at(values, slots, demands)

        moved = distinct(np.concatenate([advanced[is_own], advanced_by_others])) - lists.first
        if not team.any(len(moved)):
            return values[lists.own].copy(), rounds
        progress.reach(rounds)
    raise InputError(
        f"vertices are still forbidden after {max_rounds:,} rounds. The program may have no solution, as where a cycle "
        "keeps raising its own demand; if it only needs longer, raise max_rounds"
    )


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
        memory=48 * slots + 64 * _BATCH,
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


def _arcs_from(
    lists: Adjacency, rows: Array, values: Array, loops: Edges | None
) -> Iterator[tuple[Array, Array, Array]]:
    """The arcs and self loops from rows with these values, in batches of (value at source, target's slot, weight)."""
    weight_type = sum_type(lists.weights.dtype)
    starts = lists.offsets[rows]
    degrees = lists.offsets[rows + 1] - starts
    for batch in _batches(degrees):
        arcs = spans(starts[batch], degrees[batch])
        yield (
            np.repeat(values[batch], degrees[batch]),
            lists.neighbours[arcs].astype(np.int64),
            lists.weights[arcs].astype(weight_type),
        )
    if loops is not None and len(loops):
        _, in_rows, in_loops = np.intersect1d(rows, loops.sources - lists.blocks.start, return_indices=True)
        weights = np.ones(len(in_rows), np.int64) if loops.weights is None else loops.weights[in_loops]
        yield values[in_rows], rows[in_rows] + lists.first, weights.astype(weight_type)


def _batches(degrees: Array) -> list[slice]:
    """Cut rows with these degrees into runs of about _BATCH arcs. A run begins at the row of every _BATCH-th arc."""
    leading_arcs = np.arange(0, degrees.sum(), _BATCH)
    leading_rows = np.searchsorted(starts_of(degrees), leading_arcs, "right") - 1
    bounds = [*distinct(leading_rows).tolist(), len(degrees)]
    return [slice(start, stop) for start, stop in pairwise(bounds)]
