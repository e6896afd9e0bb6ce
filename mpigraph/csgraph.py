"""A stand-in for `scipy.sparse.csgraph`: write `from mpigraph import csgraph`, and leave the rest as it is.

The eleven functions here take SciPy's arguments, and `workers`. Any other name is SciPy's own.
"""

from typing import Any

from mpigraph.compat.for_scipy.conventions import scipy_module as _scipy_module
from mpigraph.compat.for_scipy.paths import (
    bellman_ford as bellman_ford,
    dijkstra as dijkstra,
    floyd_warshall as floyd_warshall,
    johnson as johnson,
    shortest_path as shortest_path,
)
from mpigraph.compat.for_scipy.structure import (
    connected_components as connected_components,
    minimum_spanning_tree as minimum_spanning_tree,
)
from mpigraph.compat.for_scipy.traversals import (
    breadth_first_order as breadth_first_order,
    breadth_first_tree as breadth_first_tree,
    depth_first_order as depth_first_order,
    depth_first_tree as depth_first_tree,
)


def __getattr__(name: str) -> Any:
    if name.startswith("_") and name != "__all__":  # such as __path__, which would make this SciPy's package
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_scipy_module("scipy.sparse.csgraph"), name)


def __dir__() -> list[str]:
    return sorted(__getattr__("__all__"))
