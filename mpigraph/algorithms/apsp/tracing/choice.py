"""How `auto` chooses a tracer. As for distances alone, it goes by one rank of a fixed machine."""

from dataclasses import replace

from mpigraph.algorithms import apsp
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.tracing.ladder import ladder_of
from mpigraph.algorithms.apsp.tracing.sweeps import lane_bytes
from mpigraph.algorithms.common.costs import Rates
from mpigraph.parallel.memory import allowance

# Rules of thumb.
_SEARCH_FACTOR = 2  # a search takes so many times as long with criteria
_LADDER_FACTOR = 2  # the same for the ladder, which is built and then filled in
_MEMORY_SHARE = 0.5  # of a rank's, which a batch of paths may take


def auto_tracer(problem: Problem) -> str:
    """Elimination, if its ladder can be built in less time than it saves."""
    assert problem.scope.along is not None
    shape = problem.shape()
    searching = _SEARCH_FACTOR * apsp.METHODS.cost("dijkstra", shape, 1).seconds(Rates(), 1)
    best_case = apsp.METHODS.cost("elimination", replace(shape, fill=shape.arcs), 1).seconds(Rates(), 1)
    spare_steps = problem.team.share((searching / _LADDER_FACTOR - best_case) * Rates().steps)
    if spare_steps <= 0:
        return "dijkstra"
    if lane_bytes(problem.order, 1 + len(problem.scope.along.columns)) > _MEMORY_SHARE * allowance(problem.team):
        problem.team.note("elimination does not fit in memory, so the method is dijkstra")
        return "dijkstra"
    return "dijkstra" if ladder_of(problem, spare_steps) is None else "elimination"
