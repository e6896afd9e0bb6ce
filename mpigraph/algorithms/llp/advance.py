"""The solver."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from mpigraph.algorithms.common.costs import EXCHANGE_STEPS, Cost, Shape
from mpigraph.arrays import Array, distinct, spans, starts_of, sum_type
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.edges import Edges

Demand = Callable[[Array, Array], Any]

_BATCH = 1 << 18  # arcs


def advance(
    lists: Adjacency, initial: Array, demand: Demand, *, up: bool, max_rounds: int, loops: Edges | None = None
) -> tuple[Array, int]:
    """All forbidden vertices advance at once, until none is left. Returns this rank's values, and the rounds taken.

    A round looks only at the edges that leave vertices which have just advanced, and sends only the ghosts that
    changed. Work O(a · m/P) if each vertex advances a times; memory O((n + m)/P).
    """
    team, meet = lists.team, np.maximum if up else np.minimum
    values, moved = lists.spread(initial), np.arange(lists.blocks.count)
    progress = team.progress("llp", None, "rounds")
    for done in range(max_rounds + 1):
        with team.together():  # the demand may be the user's, and may fail
            changed = [np.empty(0, np.int64)]
            for sources, targets, weights in _arcs_from(lists, moved, values[moved + lists.first], loops):
                demands = as_values(demand(sources, weights), values.dtype, len(targets))
                forbidden = np.flatnonzero(demands > values[targets] if up else demands < values[targets])
                meet.at(values, targets[forbidden], demands[forbidden])
                changed.append(distinct(targets[forbidden]))
        slots = distinct(np.concatenate(changed))
        is_own = (slots >= lists.own.start) & (slots < lists.own.stop)
        told, demands = lists.push(slots[~is_own], values)
        advanced = told[demands > values[told] if up else demands < values[told]]
        meet.at(values, told, demands)
        moved = distinct(np.concatenate([slots[is_own], advanced])) - lists.first
        if not team.any(len(moved)):
            return values[lists.own].copy(), done
        progress.reach(done)
    raise InputError(
        f"vertices are still forbidden after {max_rounds:,} rounds. The program may have no solution, as where a cycle "
        "keeps raising its own demand; if it only needs longer, raise max_rounds"
    )


def advance_cost(shape: Shape, ranks: int, advances: float) -> Cost:
    own, ghosts, rounds = shape.order / ranks, shape.ghosts(ranks), shape.levels + 1
    steps = advances * (6 * shape.arcs / ranks + 12 * (own + ghosts)) + 2 * EXCHANGE_STEPS * rounds
    sent = (advances * 12 + 8) * ghosts + 8 * ranks * rounds
    return Cost(0, steps, 16 * own, 5 * rounds, sent * (ranks > 1), 48 * (own + ghosts) + 64 * _BATCH)


def as_values(demands: Any, dtype: np.dtype[Any], count: int) -> Array:
    demands = np.asarray(demands)
    if not np.can_cast(demands.dtype, dtype, "same_kind") or demands.shape not in ((), (count,)):
        found = f"{demands.dtype} of shape {demands.shape} for {count} edges"
        raise InputError(f"the rule returns {found}, but the values are {dtype}. Give initial values of its type")
    if demands.dtype.kind == "f" and np.isnan(demands).any():
        raise InputError("the rule returns nan, which is neither above nor below a value. Mend the rule")
    return np.broadcast_to(demands.astype(dtype, copy=False), count)


def _arcs_from(
    lists: Adjacency, rows: Array, values: Array, loops: Edges | None
) -> Iterator[tuple[Array, Array, Array]]:
    """In batches: the value at each arc's source, its target, and its weight."""
    starts, wide = lists.offsets[rows], sum_type(lists.weights.dtype)
    degrees = lists.offsets[rows + 1] - starts
    cuts = distinct(np.searchsorted(starts_of(degrees), np.arange(0, degrees.sum(), _BATCH), "right") - 1).tolist()
    for part in map(slice, cuts, [*cuts[1:], len(rows)]):
        arcs = spans(starts[part], degrees[part])
        yield (
            np.repeat(values[part], degrees[part]),
            lists.neighbours[arcs].astype(np.int64),
            lists.weights[arcs].astype(wide),
        )
    if loops is not None and len(loops):
        _, mine, theirs = np.intersect1d(rows, loops.sources - lists.blocks.start, return_indices=True)
        weights = np.ones(len(mine), np.int64) if loops.weights is None else loops.weights[theirs]
        yield values[mine], rows[mine] + lists.first, weights.astype(wide)
