"""What NetworkX asks of a backend: converting graphs, judging a call, and the functions themselves.

`can_run` judges by the arguments alone. Weights are seen only as they are converted, and a function declines those by
raising NotImplementedError. NetworkX treats both alike.
"""

import inspect
import re
from collections.abc import Callable, Mapping
from functools import cache, wraps
from importlib import import_module
from typing import Any

import networkx as nx
import numpy as np

from mpigraph.compat.for_networkx import FUNCTIONS
from mpigraph.compat.for_networkx.converted import Converted

_FILE_OF = {name: file for file, names in FUNCTIONS.items() for name in names}
_OLDEST_NETWORKX = (3, 5)  # which changed what several of these functions return

# Options that ask for something we lack, unless they are None or False.
_UNSUPPORTED = ("endpoints", "nstart", "dangling", "sp", "e")

# NetworkX's steps, a vertex or an arc each, from which on a call gains. So many take it 1 to 10 ms, and a call of ours
# takes 1 to 3.
_LEAST_STEPS = 20_000

# NetworkX does these in one plain walk, which is as quick as our conversion of the graph.
_PLAIN_WALK = re.compile(r"(is_|number_)?(weakly_)?connected.*|is_bipartite|(single_.*_)?shortest_path(_length)?")


def __getattr__(name: str) -> Any:
    if name not in _FILE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _function(name)


@cache
def _function(name: str) -> Callable[..., Any]:
    function = getattr(import_module(f"{__package__}.{_FILE_OF[name]}"), name)

    @wraps(function)
    def on_current_graph(G: Converted, *arguments: Any, **keywords: Any) -> Any:
        is_view = hasattr(G.graph, "_graph")  # whose cache NetworkX does not clear when the graph behind it changes
        return function(Converted(G.graph) if is_view else G, *arguments, **keywords)

    return on_current_graph


def convert_from_nx(graph: Any, **_: Any) -> Converted:
    return Converted(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.graph if isinstance(result, Converted) else result


def can_run(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or else the reason why not."""
    if tuple(map(int, nx.__version__.split(".")[:2])) < _OLDEST_NETWORKX:
        return "the backend needs NetworkX 3.5 or later"
    given = _arguments(name, args, kwargs)
    if given is None:
        return "the backend does not know these arguments"
    if callable(given.get("weight")) or callable(given.get("distance")):
        return "a callable weight cannot be compiled"
    for option in _UNSUPPORTED:
        if given.get(option) is not None and given[option] is not False:
            return f"`{option}` is not supported"
    cutoff = given.get("cutoff")
    if cutoff is not None and not (isinstance(cutoff, int | float | np.integer) and cutoff >= 0):
        return "the cutoff is not a number of 0 or more"
    if name == "edge_betweenness_centrality" and convert_to_nx(given["G"]).is_multigraph():
        return "parallel edges are merged, and so get no scores of their own"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or else why NetworkX's own code would be no slower."""
    given = _arguments(name, args, kwargs) or {}
    graph = convert_to_nx(given["G"])
    searches = _searches(name, given, len(graph))
    has_target = given.get("target") is not None and given.get("source", given.get("sources")) is not None
    if has_target or given.get("cutoff") is not None:
        return "NetworkX stops at the target or the cutoff, and so may see little of the graph"
    if searches * (len(graph) + sum(len(row) for _, row in graph.adjacency())) < _LEAST_STEPS:
        return "the graph is too small to gain"
    is_converted = bool((getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).get("mpigraph"))
    if searches == 1 and _PLAIN_WALK.fullmatch(name) and given.get("weight") is None and not is_converted:
        return "converting the graph would take as long as NetworkX does"
    return True


def _searches(name: str, given: Mapping[str, Any], order: int) -> int:
    """About how many times NetworkX would walk the graph."""
    if name in ("shortest_path", "shortest_path_length"):
        return order if given.get("source") is None and given.get("target") is None else 1
    if name == "pagerank" or _FILE_OF[name] in ("paths", "structure", "trees"):
        return 1
    is_of_one_node = given.get("u") is not None or given.get("v") is not None
    return 1 if is_of_one_node else given.get("k") or order


def _arguments(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> dict[str, Any] | None:
    """By name, or None if our function does not take them."""
    try:
        return dict(inspect.signature(_function(name)).bind(*args, **kwargs).arguments)
    except TypeError:
        return None
