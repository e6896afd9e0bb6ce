"""What NetworkX asks of a backend: converting graphs, judging a call, and the functions themselves.

`can_run` judges by the arguments alone. Weights are seen only as they are converted, and a function declines those by
raising NotImplementedError. NetworkX treats both alike.

Nothing is kept between calls, since no graph can tell whether `G[u][v]["weight"] = 5` has changed it.
"""

from collections.abc import Callable, Mapping
from functools import cache, wraps
from importlib import import_module
from inspect import signature
from typing import Any

import numpy as np

from mpigraph.compat.for_networkx import FILE_OF, installed
from mpigraph.compat.for_networkx.converted import Converted
from mpigraph.compat.for_networkx.priority import reason_to_leave


def __getattr__(name: str) -> Any:
    if name not in FILE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _called_as_in_networkx(name)


@cache
def _function(name: str) -> Callable[..., Any]:
    return getattr(import_module(f"{__package__}.{FILE_OF[name]}"), name)


@cache
def _supported(name: str) -> frozenset[str]:
    """The parameters that our function has. NetworkX's may have more, and each version may add some."""
    return frozenset(signature(_function(name)).parameters)


@cache
def _called_as_in_networkx(name: str) -> Callable[..., Any]:
    @wraps(_function(name))
    def call(*args: Any, **kwargs: Any) -> Any:
        given = installed.arguments(name, args, kwargs)
        given["G"] = Converted(given["G"])
        return _function(name)(**{parameter: given[parameter] for parameter in _supported(name)})

    return call


def convert_from_nx(graph: Any, **_: Any) -> Any:
    """The graph itself, which the call converts.

    NetworkX has by now put a dictionary into the graph's cache, and is about to store our value there. It would warn
    of that at the next call, and pickle it with the graph. So that dictionary is taken out.
    """
    _leave_cache(graph)
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def _leave_cache(graph: Any) -> None:
    graph_cache = getattr(graph, "__networkx_cache__", None) or {}
    by_backend = graph_cache.get("backends", {})
    by_backend.pop("mpigraph", None)
    if not by_backend:
        graph_cache.pop("backends", None)


def can_run(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or else the reason why not."""
    if not installed.is_at_least(3, 5):  # which changed what several of these functions return
        return "the backend needs NetworkX 3.5 or later"
    try:
        given = installed.arguments(name, args, kwargs)
    except TypeError:
        return "NetworkX's function does not take these arguments"
    _leave_cache(given["G"])  # an unpickled graph may bring an entry, which NetworkX would pass in its place
    for parameter in given.keys() - _supported(name):
        if given[parameter] is not installed.default(name, parameter):
            return f"`{parameter}` is not supported"
    if callable(given.get("weight")) or callable(given.get("distance")):
        return "a callable weight cannot be compiled"
    cutoff = given.get("cutoff")
    if cutoff is not None and not (isinstance(cutoff, int | float | np.integer) and cutoff >= 0):
        return "the cutoff is not a number of 0 or more"
    if name == "edge_betweenness_centrality" and given["G"].is_multigraph():
        return "parallel edges are merged, and so get no scores of their own"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> bool | str:
    """True, or else why NetworkX's own code may be quicker."""
    return reason_to_leave(name, installed.arguments(name, args, kwargs)) or True
