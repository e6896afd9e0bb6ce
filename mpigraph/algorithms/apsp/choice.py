"""How `auto` chooses: the least estimated time on one rank of a fixed machine, among the methods that fit.

So the last bit of a float depends on neither the rank count nor the CPU.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.methods.shortcuts import removal_steps
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.turned import TURNING_BYTES_AN_ENTRY
from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.algorithms.common.costs import MATRIX_METHODS, Rates, Resources, Shape
from mpigraph.parallel.copies import ranks_to_a_copy
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.team import Team

_TINY = 128  # vertices; Floyd is done with so few before another method is set up
_SHALLOW = 16  # levels; within so few, bfs costs little more than writing its rows
_BEST_CASE_MARGIN = 2  # even road networks take elimination about so many times as long as is foreseen
_LEAST_ARCS_FOR_ROUNDS = 2**18  # with fewer, delta-stepping saves too little to repay its compiling
_MEMORY_FOR_TURNING = 1 << 32  # bytes, which a laptop can spare

_SEARCHES = ("dijkstra", "delta-stepping")
FINDS_ALL_PAIRS = ("floyd", "floyd-pipelined", "squaring")  # whatever is asked, so they gain nothing by turning

# Finds what elimination would leave; or None, if removing the vertices would take more than so many steps.
Reducer = Callable[[float], Shape | None]


class Candidate(NamedTuple):
    method: str
    fits: bool  # in memory


def auto_method(problem: Problem) -> str:
    team = problem.team
    resources = Resources(team.size, ranks_to_a_copy(team, problem.graph.replica_bytes), allowance(team))
    ranking = ranked_methods(problem.shape(), problem.reduced_shape, resources, unit=problem.has_unit_weights)
    if problem.searches_agree:
        ranking = with_quicker_search(ranking, problem.shape(), team.size)
    return agreed_method(team, quickest=ranking[0].method, chosen=first_that_fits(ranking))


def agreed_method(team: Team, *, quickest: str, chosen: str) -> str:
    """Rank 0's choice, since a near tie could depend on the last bits of a rank's C library."""
    if chosen != quickest:
        team.note(f"{quickest} does not fit in memory, so the method is {chosen}")
    return team.share(chosen)


def first_that_fits(ranking: list[Candidate]) -> str:
    """If none fits, the quickest, whose own check of the memory will say what is missing."""
    for candidate in ranking:
        if candidate.fits:
            return candidate.method
    return ranking[0].method


def ranked_methods(shape: Shape, reduced: Reducer, resources: Resources, *, unit: bool) -> list[Candidate]:
    """The candidates, quickest first. `unit` says that all weights are 1."""
    if shape.order <= _TINY:
        return [Candidate("floyd-pipelined", fits=True)]
    shapes = {"floyd-pipelined": shape, "dijkstra": shape, "delta-stepping": shape}
    if unit:
        shapes["bfs"] = shape
    last_resort = "delta-stepping" if shape.sources > 1 and shape.arcs < _LEAST_ARCS_FOR_ROUNDS else None
    seconds = {method: _seconds(method, shape) for method in shapes}
    least_seconds = min(seconds[method] for method in shapes if method != last_resort)

    # Only removing the vertices shows how many can go, so that is done only where the best case would win and fit.
    best_case = replace(shape, core=0, fill=shape.arcs // 2)
    best_seconds = _seconds("elimination", best_case)
    bfs_is_enough = unit and shape.levels <= _SHALLOW
    if _BEST_CASE_MARGIN * best_seconds < least_seconds and not bfs_is_enough:
        most_steps = (least_seconds / _BEST_CASE_MARGIN - best_seconds) * Rates().steps
        left = reduced(most_steps) if _fits("elimination", best_case, resources) else best_case
        if left is not None:
            shapes["elimination"] = left
            seconds["elimination"] = _seconds("elimination", left) - removal_steps(left) / Rates().steps  # that is done

    quickest_first = sorted(shapes, key=lambda method: (method == last_resort, seconds[method]))
    return [Candidate(method, _fits(method, shapes[method], resources)) for method in quickest_first]


def with_quicker_search(ranking: list[Candidate], shape: Shape, ranks: int) -> list[Candidate]:
    """Dijkstra's algorithm and delta-stepping give the same bits, so between those two the rank count may decide.

    Sharing out the sources needs no rounds. As a rule of thumb, sharing each search gains only a factor of √P.
    """
    sharing_sources = _seconds("dijkstra", replace(shape, sources=math.ceil(shape.sources / ranks)))
    sharing_searches = _seconds("delta-stepping", shape) / math.sqrt(ranks)
    if sharing_searches <= sharing_sources:
        return ranking
    searches = iter(
        sorted((each for each in ranking if each.method in _SEARCHES), key=lambda each: each.method != "dijkstra")
    )
    return [next(searches) if each.method in _SEARCHES else each for each in ranking]


def _seconds(method: str, shape: Shape) -> float:
    return METHODS.cost(method, shape, 1).seconds(Rates(), 1)


def _fits(method: str, shape: Shape, resources: Resources) -> bool:
    graph_bytes = shape.matrix_bytes
    scans_the_matrix = shape.matrix and method in MATRIX_METHODS
    if not scans_the_matrix:
        graph_bytes += shape.list_bytes
    return resources.can_hold(METHODS.cost(method, shape, resources.ranks), graph_bytes)


def is_scope_worth_turning(scope: Scope) -> bool:
    targets = 0 if scope.targets is None or scope.closest else len(scope.targets)
    return is_worth_turning(len(scope.sources), targets, has_pairs=scope.pairs is not None)


def is_worth_turning(sources: int, targets: int, *, has_pairs: bool) -> bool:
    """Whether searching the reversed graph from the targets would halve the searches. 0 targets stands for all.

    The direction decides the last bits of a float, so the passes are counted for a fixed memory, and not for the job's.
    Listed pairs need no table, and so only one pass.
    """
    passes = 1 if has_pairs else math.ceil(TURNING_BYTES_AN_ENTRY * sources * targets / _MEMORY_FOR_TURNING)
    return 0 < 2 * passes * targets <= sources
