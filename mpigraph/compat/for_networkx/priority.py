"""Which calls the backend leaves to NetworkX where it has only priority.

Work is counted in *steps*, of which NetworkX takes one for each node or edge that it meets. Each call of ours converts
the whole graph, while NetworkX may meet little of it. So a call is taken only if NetworkX is sure to read all edges, or
if a few trial walks show that its searches would be long.
"""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from mpigraph.compat.for_networkx import FILE_OF
from mpigraph.compat.for_networkx.converted import Node

# From so many steps on, a call gains. They take NetworkX 1 to 10 ms, and a call of ours takes 1 to 3.
_LEAST_STEPS = 20_000

# The next four are rules of thumb.
_WALKS_A_CONVERSION = 2  # it reads the graph once for the neighbours, and once for the weights
_STEPS_AN_ENTRY = 1 / 16  # a search of ours fills a row with an entry for each node, however few it reaches
_TRIAL_WALKS = 4
_LEAST_SEARCHES = 2 * _TRIAL_WALKS  # with fewer, the trials would be much of NetworkX's own work

_TOO_SMALL = "the graph is too small to gain"
_TOO_FEW = "converting the graph may take longer than NetworkX's few searches"


class _Searches(NamedTuple):
    """Those that NetworkX would make."""

    starts: list[Node]
    neighbours: Callable[[Node], Iterable[Node]]
    is_weighted: bool


def reason_to_leave(name: str, given: Mapping[str, Any]) -> str | None:
    """None if the call gains. `given` has all of its arguments by name."""
    graph = given["G"]
    if name == "leiden_communities":
        return None  # NetworkX has no code of its own for it
    # These two come first and take no walk, as NetworkX's own functions make such calls for each node.
    if _is_one_search(name, given):
        return _TOO_FEW
    if given.get("cutoff") is not None:
        return "NetworkX stops at the cutoff, and so may see little of the graph"
    if FILE_OF[name] == "cohesion" and given.get("nodes") is not None:
        return "NetworkX looks only around the given nodes"
    if given.get("usebounds"):
        return "with bounds, NetworkX may need only a few searches"

    size = len(graph) + sum(len(row) for _, row in graph.adjacency())
    if name == "pagerank" or FILE_OF[name] in ("trees", "cohesion"):
        return _TOO_SMALL if size < _LEAST_STEPS else None
    if name == "center" and given["weight"] is None and _may_be_tree(graph):
        return "NetworkX finds the center of a tree in one walk"
    if name == "floyd_warshall_numpy":
        return _TOO_SMALL if len(graph) * size < _LEAST_STEPS else None
    if FILE_OF[name] == "ranking":  # each search for betweenness sets up all nodes, however few it reaches
        return _reason_by_count(given["k"] or len(graph), size)
    searches = _searches(name, given)
    return _reason_by_count(len(searches.starts), size) or _reason_by_trials(searches, len(graph), size)


def _is_one_search(name: str, given: Mapping[str, Any]) -> bool:
    if name in ("shortest_path", "shortest_path_length"):
        return given["source"] is not None or given["target"] is not None
    return FILE_OF[name] in ("paths", "structure") or given.get("u") is not None


def _may_be_tree(graph: Any) -> bool:
    return not graph.is_directed() and graph.number_of_edges() == len(graph) - 1


def _reason_by_count(searches: int, size: int) -> str | None:
    if searches < _LEAST_SEARCHES:
        return _TOO_FEW
    return _TOO_SMALL if searches * size < _LEAST_STEPS else None


def _searches(name: str, given: Mapping[str, Any]) -> _Searches:
    graph = given["G"]
    has_weight = given.get("weight", given.get("distance")) is not None
    is_weighted = has_weight and given.get("method") != "unweighted"
    if name != "harmonic_centrality":
        return _Searches(_listed(graph, given.get("v")), graph.neighbors, is_weighted)
    targets, sources = _listed(graph, given["nbunch"]), _listed(graph, given["sources"])
    if len(targets) < len(sources):
        return _Searches(targets, graph.predecessors if graph.is_directed() else graph.neighbors, is_weighted)
    return _Searches(sources, graph.neighbors, is_weighted)


def _listed(graph: Any, nbunch: Any) -> list[Node]:
    """An iterator counts as empty, since it can be read only once."""
    return list(graph.nbunch_iter(nbunch)) if nbunch is None or isinstance(nbunch, Collection) else []


def _reason_by_trials(searches: _Searches, order: int, size: int) -> str | None:
    count = len(searches.starts)
    our_steps_a_search = _WALKS_A_CONVERSION * size / count + _STEPS_AN_ENTRY * order
    trials = searches.starts[:: math.ceil(count / _TRIAL_WALKS)]
    steps_to_see = len(trials) * max(our_steps_a_search, _LEAST_STEPS / count)
    for start in trials:
        steps_to_see -= _walk(searches, start, order, steps_to_see)
        if steps_to_see <= 0:
            return None
    return "NetworkX's searches would see little of the graph"


def _walk(searches: _Searches, start: Node, order: int, enough: float) -> int:
    """The steps of a search from there, which are counted only until they are enough."""
    seen = {start}
    waiting = deque(seen)
    steps = 0
    while waiting and steps < enough:
        neighbours = list(searches.neighbours(waiting.popleft()))
        steps += 1 + len(neighbours)
        waiting.extend(node for node in neighbours if node not in seen)
        seen.update(neighbours)
        if len(seen) == order and not searches.is_weighted:
            break  # as NetworkX does
    return steps
