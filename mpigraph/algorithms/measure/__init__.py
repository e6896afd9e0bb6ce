"""Several results for one graph, as one table."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from mpigraph.errors import InputError


class Measure(NamedTuple):
    function: str  # as "folder.name"
    uses_weights: bool = True
    options: dict[str, Any] = {}  # noqa: RUF012, as it is never changed


MEASURES = {
    "degrees": Measure("degrees.degrees"),
    "components": Measure("components.components", uses_weights=False),
    "strong-components": Measure("components.components", uses_weights=False, options={"strong": True}),
    "cores": Measure("cores.cores", uses_weights=False),
    "triangles": Measure("triangles.triangles", uses_weights=False),
    "communities": Measure("communities.communities"),
    "pagerank": Measure("pagerank.pagerank"),
    "diameter": Measure("diameter.diameter"),
    "centrality": Measure("centrality.centrality"),
    "betweenness": Measure("betweenness.betweenness"),
    "color": Measure("color.color", uses_weights=False),
}
USUAL = "degrees,components,cores,triangles,communities,pagerank"  # none of which needs a search from each vertex


def chosen_measures(given: str | Iterable[str]) -> list[str]:
    """From "a,b" or ["a", "b"]."""
    items = [given] if isinstance(given, str) else given
    names = [name.strip().lower() for item in items for name in str(item).split(",")]
    for name in names or [""]:
        if name not in MEASURES:
            choices = ", ".join(MEASURES).replace("triangles", "triangles (with clustering)")
            raise InputError(f"there is no measure {name!r}. Choose from {choices}")
    return list(dict.fromkeys(names))
