"""Flow that is conserved makes up paths for the demand. If it costs what their distances say, all are shortest."""

import math

import numpy as np

from mpigraph.algorithms.apsp.choice import is_worth_turning
from mpigraph.algorithms.apsp.preparing import table_by_auto
from mpigraph.algorithms.apsp.tracing.verify import COST_TOLERANCE
from mpigraph.algorithms.common.verifying import require, require_once
from mpigraph.algorithms.flows.demand import Demand
from mpigraph.algorithms.flows.loading import Loading
from mpigraph.graph.graph import Graph
from mpigraph.reports.result import total

_TOLERANCE = 1e-9  # relative to what passes a vertex, as the sums here are rounded


def verify_flows(graph: Graph, demand: Demand, loading: Loading, total_cost: float) -> None:
    team = graph.team
    flow, backward = loading.flow, loading.backward
    require(team, ~((backward >= 0) & (backward <= flow) & (flow < np.inf)), "a flow is negative or not finite")
    edges = graph.all_edges()
    require(team, flow[edges.sources == edges.targets] != 0, "a self loop carries flow")

    served, cost, unassigned = _by_distances(graph, demand)
    floor = _TOLERANCE**2 * (team.max(flow.max(initial=0)) + unassigned)  # for amounts that are too small to count
    at_vertices = graph.blocks.sums
    leaving = at_vertices(edges.sources, flow - backward) + at_vertices(edges.targets, backward)
    arriving = at_vertices(edges.targets, flow - backward) + at_vertices(edges.sources, backward)
    starting, ending = (at_vertices(ends, served.rows.values) for ends in served.pairs())
    allowed = _TOLERANCE * (leaving + arriving) + floor
    require(team, np.abs((leaving - starting) - (arriving - ending)) > allowed, "flow is not conserved at a vertex")
    is_zone = np.isin(graph.blocks.mine(), graph.zones)
    require(team, is_zone & (np.abs(leaving - starting) > allowed), "flow passes through a zone")

    weights = 1 if edges.weights is None else edges.weights
    scale = total(team, flow * np.abs(weights))
    errors = [total(team, flow * weights) - cost, total_cost - cost]
    require_once(team, not max(map(abs, errors)) <= COST_TOLERANCE * scale, "the cost is not that of shortest paths")
    is_right = math.isclose(loading.unassigned, unassigned, rel_tol=_TOLERANCE, abs_tol=floor)
    require_once(team, not is_right, "the unassigned demand is not that without a path")


def _by_distances(graph: Graph, demand: Demand) -> tuple[Demand, float, float]:
    """The demand that has a path, its cost, and the amount of the rest, by distances that are verified anew."""
    team = graph.team
    source_count = team.sum(len(demand.sources))
    if source_count == 0:
        return demand, 0.0, 0.0
    if is_worth_turning(source_count, len(demand.targets), has_pairs=True):
        served, cost, unassigned = _by_distances(graph.reversed(), demand.turned(graph.vertex_count))
        return served.turned(graph.vertex_count), cost, unassigned

    table = table_by_auto(graph, demand.scope())
    table.deal_rows(demand.sources)
    check = table.checker()
    has_path, costs = [np.empty(0, bool)], [0.0]
    for batch in table.batches(dense=False):
        check(batch, None)
        trips = demand.rows.take(np.arange(batch.step.start, batch.step.stop))
        distances = batch.at(trips.rows(), trips.columns)
        has_path.append(distances != batch.unreachable)
        costs.append((trips.values[has_path[-1]] * distances[has_path[-1]]).sum())
    is_served = np.concatenate(has_path)
    served = demand._replace(rows=demand.rows.where(is_served))
    return served, total(team, np.array(costs)), total(team, demand.rows.values[~is_served])
