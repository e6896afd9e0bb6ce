"""A priority is right if it is the parent's offer, and no vertex that was visited earlier offered a better one."""

from mpigraph.algorithms.common.verifying import require, require_once
from mpigraph.algorithms.dfs.frontier import Priority, SearchTree, apply_rule, names_for_rule
from mpigraph.arrays import count
from mpigraph.graph.graph import Graph


def verify_visits(graph: Graph, rule: Priority, tree: SearchTree) -> None:
    """`tree` holds this rank's vertices."""
    team = graph.team
    lists = graph.outgoing()
    visited, priority, parent = map(lists.spread, tree)
    names = names_for_rule(graph, lists.vertex_of)
    better_offers = parents_confirmed = 0
    with team.together():  # the rule is the user's, and may fail
        for arcs in lists.batches():
            u, v = arcs.sources, arcs.targets
            target_was_waiting = (visited[v] > visited[u]) | (visited[v] < 0)
            arcs = arcs.select((visited[u] >= 0) & target_was_waiting)
            assert arcs.weights is not None
            u, v = arcs.sources, arcs.targets
            offers = apply_rule(rule, priority[u], arcs.weights, names[v])
            better_offers += count(offers < priority[v])
            parents_confirmed += count((parent[v] == lists.vertex_of[u]) & (offers == priority[v]))
    require(team, better_offers, "an earlier vertex offered a better priority")
    unconfirmed = team.sum(count(tree.parent >= 0) - parents_confirmed)
    require_once(team, unconfirmed, "a priority does not come from an earlier parent")
