"""Two checks of betweenness.

- The total of the scores is the sum, over all pairs, of the mean number of vertices or edges on their shortest paths.
- A plain recount from some sources must give the flows that the method finds for them.

Without weights, the means are the distances, which `apsp` adds up quickly. With weights they take a plain count from
every source. That is a recount of the whole result, so each score is then compared.
"""

import numpy as np

from mpigraph.algorithms import apsp
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.table import ForwardTable
from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.algorithms.betweenness import METHODS
from mpigraph.algorithms.betweenness.recount import Recounter
from mpigraph.algorithms.betweenness.scores import SumsKeeper, scored_edges, summed_flows
from mpigraph.algorithms.betweenness.task import Task
from mpigraph.algorithms.common.verifying import require, require_once
from mpigraph.arrays import Array, count
from mpigraph.parallel.copies import require_copy_memory
from mpigraph.reports.result import total

_SOME_SOURCES = 64
_RELATIVE_ERROR = 1e-8  # of a flow that has been counted by logarithms; a generous bound
_ABSOLUTE_ERROR = 1e-9


def verify_betweenness(task: Task, method: str, claimed: Array) -> None:
    """`claimed` has this rank's scores, as sums over ordered pairs."""
    team = task.team
    require_copy_memory(team, 2 * task.graph.replica_bytes, "the verifier's copy of the graph", "leave out --verify")
    require(team, ~(np.isfinite(claimed) & (claimed >= 0)), "a score is negative, or not a number")
    if len(task.sources) <= _SOME_SOURCES or not task.distances.has_unit_weights:
        require(team, _differ(claimed, _per_score(task, _recounted(task))), "a score differs from a plain recount")
        return

    expected = _steps_of_all_paths(task)
    is_off = abs(total(team, claimed) - expected) > 1e-12 * expected + _ABSOLUTE_ERROR
    require_once(team, is_off, "the scores do not add up to the lengths of the paths")
    some = task.chosen[np.linspace(0, len(task.sources) - 1, _SOME_SOURCES).astype(np.int64)]
    part = Task(task.given, some, task.given_limit, of_edges=task.of_edges)
    recounted = _recounted(part)
    counted = summed_flows(part, METHODS[method](part), SumsKeeper())
    require(team, _differ(counted, recounted), "the method miscounts some sources")
    least = _per_score(task, recounted)
    require(team, (claimed < least) & _differ(claimed, least), "a score is less than a few sources alone give it")


def _differ(claimed: Array, expected: Array) -> Array:
    return ~np.isclose(claimed, expected, _RELATIVE_ERROR, _ABSOLUTE_ERROR)


def _per_score(task: Task, flows: Array) -> Array:
    """From a flow for each item to one for each line of the result."""
    flows = task.of_given_items(flows)
    return np.asarray(scored_edges(task.given, flows).weights) if task.of_edges else flows


def _recounted(task: Task) -> Array:
    """The flows of this rank's items."""
    team = task.team
    recounter = Recounter(task.graph.replica(), task.farthest, task.tie, of_edges=task.of_edges)
    progress = team.progress("recounting", len(task.sources), "sources")
    for place in range(team.rank, len(task.sources), team.size):
        recounter.add(task.sources[place])
        progress.reach(place + 1)
    return team.allreduce(recounter.flows, "sum")[task.items.start : task.items.stop]


def _steps_of_all_paths(task: Task) -> int:
    """A path of length d has d edges, and d - 1 vertices between its ends."""
    steps = 0
    problem = Problem(task.given, Scope(task.chosen, limit=task.limit))
    for batch in ForwardTable(problem, apsp.METHODS["bfs"](problem)).batches(dense=False):
        lengths = batch.sparse().values
        steps += int(lengths.sum(dtype=np.int64)) - (0 if task.of_edges else count(lengths != 0))
    return sum(task.team.collect(steps))
