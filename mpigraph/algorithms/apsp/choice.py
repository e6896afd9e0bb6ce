"""How `auto` chooses: the least estimated time on one rank of a fixed machine, among the methods that fit.

So the choice, and with it the last bit of a float, depends on neither the rank count nor the CPU.
"""

from collections.abc import Callable
from dataclasses import replace

from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.common.costs import SCAN_MATRICES, Rates, Resources, Shape
from mpigraph.parallel.copies import ranks_to_a_copy
from mpigraph.parallel.memory import allowance

_TINY = 128  # vertices; Floyd is done with so few before another method is set up
_SHALLOW = 16  # levels; within so few, bfs costs little more than writing its rows


def auto_method(problem: Problem) -> str:
    team, unit = problem.team, problem.has_unit_weights
    resources = Resources(team.size, ranks_to_a_copy(team, problem.graph.replica_bytes), allowance(team))
    ranking = ranked_methods(problem.shape(), problem.reduced_shape, resources, unit=unit)
    chosen = team.share(first_that_fits(ranking))  # a near tie could depend on the last bits of a rank's C library
    if chosen != ranking[0][0]:
        team.note(f"{ranking[0][0]} does not fit in memory, so the method is {chosen}")
    return chosen


def first_that_fits(ranking: list[tuple[str, bool]]) -> str:
    """Or else the quickest, whose own check of the memory will say what is missing."""
    return next((name for name, fits in ranking if fits), ranking[0][0])


def ranked_methods(
    shape: Shape, reduced: Callable[[], Shape], resources: Resources, *, unit: bool
) -> list[tuple[str, bool]]:
    """The candidates, quickest first, and whether each fits. `reduced` finds what elimination would leave."""

    def seconds(name: str) -> float:
        return METHODS.cost(name, shapes[name], 1).seconds(Rates(), 1)

    def fits(name: str) -> bool:
        graph = shape.matrix_bytes + (0 if shape.matrix and name in SCAN_MATRICES else shape.list_bytes)
        cost = METHODS.cost(name, shapes[name], resources.ranks)
        return cost.memory_share(resources.ranks_on_node) + graph / resources.ranks < resources.memory

    if shape.order <= _TINY:
        return [("floyd-pipelined", True)]
    shapes = dict.fromkeys(["floyd-pipelined", "dijkstra", "delta-stepping", *["bfs"] * unit], shape)
    quickest = min(map(seconds, shapes))
    # Only removing the vertices shows how many can go, so try it only where its best case would win.
    shapes["elimination"] = replace(shape, core=0, fill=shape.arcs // 2)
    if seconds("elimination") >= quickest or (unit and shape.levels <= _SHALLOW):
        del shapes["elimination"]
    elif fits("elimination"):
        shapes["elimination"] = reduced()
    return [(name, fits(name)) for name in sorted(shapes, key=seconds)]
