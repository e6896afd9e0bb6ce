"""No bound is trusted: all eccentricities are computed, and the path is measured."""

import math

import numpy as np

from mpigraph.algorithms.centrality.solve import centrality
from mpigraph.algorithms.common.verifying import require_once
from mpigraph.algorithms.diameter.sides import Side
from mpigraph.arrays import Array, count
from mpigraph.graph.edge_numbers import edge_numbers
from mpigraph.graph.graph import Graph
from mpigraph.reports.command import within_a_command

_TOLERANCE = 1e-9  # relative, for floats that were added in another order


def verify_diameter(graph: Graph, path: Array, diameter: float, radius: float) -> None:
    team = graph.team

    def is_same(claimed: float, found: float) -> bool:
        return claimed == found if graph.adds_exactly else math.isclose(claimed, found, rel_tol=_TOLERANCE)

    measures = within_a_command(centrality)(graph)
    greatest = measures.summary["diameter"]
    least = team.min(measures.eccentricity.local.min(initial=greatest))
    require_once(team, not is_same(diameter, greatest), "the diameter is not the greatest eccentricity")
    require_once(team, not is_same(radius, least), "the radius is not the least eccentricity")

    numbers = edge_numbers(graph)
    edges = numbers.find(path[:-1], path[1:])
    require_once(team, count(edges < 0), "the path takes an edge that is not there")
    require_once(team, count(np.isin(path[1:-1], graph.zones)), "the path passes through a zone")
    weights = graph.all_edges().weights
    length = len(edges) if weights is None else sum(numbers.blocks.fetch(weights, edges).tolist())
    require_once(team, not is_same(length, diameter), "the path is not as long as the diameter")
    if len(path):
        distance, _ = Side(graph).search(int(path[0]))
        (shortest,) = graph.blocks.fetch(distance, path[-1:])
        require_once(team, not is_same(length, shortest), "the path is not a shortest one")
