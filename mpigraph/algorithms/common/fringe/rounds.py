"""Admitting one vertex in each round, whatever the kind of fringe."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.algorithms.common.fringe.lists import ListFringe, list_fringe, update_by_list
from mpigraph.algorithms.common.fringe.matrix import MatrixFringe, matrix_fringe, update_by_row
from mpigraph.algorithms.common.fringe.points import PointFringe, update_by_points
from mpigraph.algorithms.common.fringe.state import State
from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph
from mpigraph.kernels.distances import as_word, from_word
from mpigraph.kernels.jit import by_class, inline, kernel, record
from mpigraph.parallel.exchange import Exchange, Mailbox, count_scanned, vote_bytes
from mpigraph.parallel.rounds import IDLE

# A vote is (key, tie, vertex), compared in that order. For Prim the tie is the edge's first end, which puts all edges
# in one order: by weight, first end and second end.
_KEY, _TIE, _VERTEX = range(3)
_VOTE_WORDS = 3

Fringe = MatrixFringe | ListFringe | PointFringe


def new_fringe(graph: Graph, keys: Array, *, sums_weights: bool) -> Fringe:
    """All of this rank's vertices, with these keys: Dijkstra's if it `sums_weights`, or else Prim's."""
    blocks = graph.blocks
    state = State(
        keys=keys,
        ties=np.zeros(blocks.count, np.int64) if sums_weights else blocks.mine(),
        parent=np.full(blocks.count, -1),
        tally=record(left=blocks.count, joined=0),
        vertices=blocks.mine(),
        start=blocks.start,
        sums_weights=sums_weights,
    )
    if graph.matrix is not None:
        return matrix_fringe(state, graph.columns() if sums_weights else graph.columns_either_way())
    return list_fringe(state, graph.incoming() if sums_weights else graph.either_way())


def run_fringe(graph: Graph, name: str, method: Callable[..., None], fringe: Fringe, *more: Any) -> None:
    """Run a kernel's rounds, beginning with each rank's vote for the first of its least keys."""
    team = graph.team
    state = fringe.state
    vote = np.full(_VOTE_WORDS, IDLE)
    if len(state.keys):
        _first_vote(state, int(np.argmin(state.keys)), vote)
    progress = team.progress(name, graph.vertex_count, "vertices")
    no_updates = np.zeros(team.size, np.int64)  # the rounds carry only votes
    exchange = Exchange(team, np.dtype(np.int64), sending=no_updates, receiving=0, vote_words=_VOTE_WORDS)
    exchange.run(method, fringe, *more, vote=vote.tolist(), report=lambda: progress.reach(int(state.tally["joined"])))


def fringe_cost(shape: Shape, ranks: int) -> Cost:
    """The cost of admitting every vertex, one in each round. The factors are rules of thumb."""
    order = shape.order
    if shape.dimensions:
        steps = (0.04 * shape.dimensions + 0.2) * order**2 / ranks
        layout_bytes = 8 * shape.dimensions * order / ranks
    elif shape.matrix:
        steps = 0.8 * order**2 / ranks
        layout_bytes = order**2 / ranks * shape.weight_bytes if ranks > 1 else 0  # a lone rank has all columns already
    else:
        heap_steps = 6 * order * log2(order)
        steps = (shape.arcs + heap_steps) / ranks
        layout_bytes = 2 * shape.list_bytes / ranks
    return Cost(
        steps=steps,
        rounds=order,
        bytes=vote_bytes(_VOTE_WORDS, ranks) * order,
        memory=layout_bytes + 48 * order / ranks,
    )


@inline
def closest_of_all(fringe: Fringe, mailbox: Mailbox) -> tuple[float, int]:
    """The key and the vertex that have won the last round."""
    agreed = mailbox.wire.agreed
    return from_word(fringe.state.keys, agreed[_KEY]), agreed[_VERTEX]


@inline
def admit(fringe: Fringe, key: float, vertex: int, mailbox: Mailbox) -> None:
    """Move a vertex into the tree, update the keys here, and vote for the closest that is left."""
    closest, scanned = _update_keys(fringe, key, vertex)
    fringe.state.tally.joined += 1
    count_scanned(mailbox, scanned)
    if closest >= 0:
        _vote_for(fringe.state, closest, mailbox.wire.vote)


@inline
def _vote_for(state: State, row: int, vote: Array) -> None:
    vote[_KEY] = as_word(state.keys[row])
    vote[_TIE] = state.ties[row]
    vote[_VERTEX] = state.vertices[row]


@kernel
def _first_vote(state: State, row: int, vote: Array) -> None:
    """`_vote_for`, for Python to call."""
    _vote_for(state, row, vote)


# _update_keys(fringe, distance, joined) takes the vertex that has `joined` off the fringe, and offers its edges to the
# rest. It returns the row of the closest vertex that is left, or -1, and the number of edges scanned.
_UPDATES: dict[type, Any] = {MatrixFringe: update_by_row, ListFringe: update_by_list, PointFringe: update_by_points}
_update_keys = by_class(_UPDATES)
