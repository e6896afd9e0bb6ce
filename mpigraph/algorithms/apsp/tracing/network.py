"""The whole graph with each arc's length by every criterion, and the rule by which such lengths compare."""

from typing import NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.arrays import FLOAT_TIE, Array
from mpigraph.graph.adjacency import Lists
from mpigraph.kernels.jit import inline
from mpigraph.parallel.copies import concatenate_on_nodes

NO_EDGE = -1  # for an arc that only links the two halves of a zone


class Network(NamedTuple):
    lists: Lists
    lengths: Array  # [arc, criterion], as float64, which holds whole numbers exactly
    ties: Array  # for each criterion, the share by which two lengths may differ and yet be equal


class Criteria(NamedTuple):
    network: Network
    shown: list[int]  # the criteria of the true distance, and then of the scope's columns
    own_edges: Array  # for each of this rank's arcs, the number of the user's edge that it stands for, or NO_EDGE


def criteria_of(problem: Problem) -> Criteria:
    """Collective."""
    team, along = problem.team, problem.scope.along
    assert along is not None
    arcs = problem.graph.outgoing().edges()
    tails, heads = problem.split.vertices(arcs.sources), problem.split.vertices(arcs.targets)
    ends = (heads, tails) if problem.graph.is_reversed else (tails, heads)
    edges = np.where(tails == heads, NO_EDGE, along.edges.find(*ends))

    weights = problem.graph.outgoing().weights
    columns = [problem.reweighted(arcs) if problem.is_reweighted else weights]
    ties = [0.0 if problem.is_integral else FLOAT_TIE]
    # A cycle of weight zero could lower a sum of negative values without end, so the fewest edges then decide first.
    if team.any(any((values < 0).any() for values in along.columns.values())):
        columns.append(np.ones(len(arcs)))
        ties.append(0.0)

    shown = [0]
    for values in along.columns.values():
        shown.append(len(columns))
        columns.append(np.zeros(len(arcs)))
        columns[-1][edges != NO_EDGE] = along.edges.blocks.fetch(values, edges[edges != NO_EDGE])
        ties.append(FLOAT_TIE if values.dtype.kind == "f" else 0.0)
    if problem.is_reweighted:
        shown[0] = len(columns)
        columns.append(weights)
        ties.append(0.0)

    lengths = concatenate_on_nodes(team, np.column_stack(columns).astype(np.float64).reshape(-1))
    network = Network(problem.graph.replica().lists, lengths.reshape(-1, len(columns)), np.array(ties))
    return Criteria(network, shown, edges)


@inline
def is_better(first: Array, second: Array, best: Array, ties: Array) -> bool:
    """Whether the path of two parts with these lengths comes before the best one so far."""
    for criterion in range(len(ties)):
        offered = first[criterion] + second[criterion]
        if offered == np.inf:
            return False
        margin = ties[criterion] * abs(offered)
        if offered + margin < best[criterion]:
            return True
        if offered - margin > best[criterion]:
            return False
    return False


@inline
def join(first: Array, second: Array, best: Array) -> None:
    """Make that path the best one, in all but its distance. That is always the least of those that tie."""
    for criterion in range(1, len(best)):
        best[criterion] = first[criterion] + second[criterion]
