"""How `auto` chooses: the first method that fits in memory, of those that share out the sources; or else the last."""

import math
from collections.abc import Iterator
from dataclasses import replace

from mpigraph.algorithms.apsp.choice import Reducer, agreed_method, ranked_methods
from mpigraph.algorithms.betweenness import METHODS
from mpigraph.algorithms.betweenness.folding import folding_of, searched_sources
from mpigraph.algorithms.betweenness.task import Task
from mpigraph.algorithms.common.costs import Resources, Shape
from mpigraph.parallel.copies import is_copy_possible, ranks_to_a_copy
from mpigraph.parallel.memory import allowance

_EDGE_BYTES = 32  # on every rank that has the whole graph, for an arc's sums and their copy


def auto_method(task: Task) -> str:
    team = task.team
    problem = task.distances
    memory = allowance(team) - (_EDGE_BYTES * task.graph.arc_count if task.of_edges else 0)
    resources = Resources(team.size, ranks_to_a_copy(team, task.graph.replica_bytes), memory)
    searches = len(task.sources)
    if not problem.has_unit_weights and is_copy_possible(team, 2 * task.graph.replica_bytes):
        searches = len(searched_sources(task, folding_of(task)))

    def reduced(most_steps: float) -> Shape | None:
        left = problem.reduced_shape(most_steps)
        return left and replace(left, sources=searches)

    tried = methods_tried(replace(problem.shape(), sources=searches), reduced, resources, unit=problem.has_unit_weights)
    return agreed_method(team, quickest=tried[0], chosen=tried[-1])


def methods_tried(shape: Shape, reduced: Reducer, resources: Resources, *, unit: bool) -> list[str]:
    """The quickest first, up to the one to take. The arguments are those of `apsp`'s `ranked_methods`."""
    tried = []
    for method, may_fit in _quickest_first(shape, reduced, resources, unit=unit):
        tried.append(method)
        if may_fit and _fits(method, (method == "elimination" and reduced(math.inf)) or shape, resources):
            return tried
    return [*tried, "distributed"]


def _quickest_first(shape: Shape, reduced: Reducer, resources: Resources, *, unit: bool) -> Iterator[tuple[str, bool]]:
    """Each method, and whether its distances fit. These are ranked only when needed, which may reduce the graph."""
    if unit:
        yield "bfs", True
    for candidate in ranked_methods(shape, reduced, resources, unit=False):
        if candidate.method in METHODS.names:
            yield candidate


def _fits(method: str, shape: Shape, resources: Resources) -> bool:
    return resources.can_hold(METHODS.cost(method, shape, resources.ranks), shape.list_bytes + shape.matrix_bytes)
