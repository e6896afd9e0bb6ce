"""The option `--no-through`, which names a graph's zones in place of any that its input has declared."""

import os
from typing import Any

from mpigraph.graph.graph import Graph
from mpigraph.graph.names import as_list
from mpigraph.graph.zones import set_zones


def with_no_through(graph: Graph, no_through: Any) -> Graph:
    """`no_through` is a file that lists the zones, their names, "none", or None to leave them. Collective."""
    graph.team.require_same("a graph's zones", no_through=no_through)
    if isinstance(no_through, str) and no_through.lower() == "none":
        set_zones(graph, [])
    elif isinstance(no_through, str | os.PathLike):
        from mpigraph.formats.graphs.vertexlist import listed_names
        from mpigraph.formats.text.head import TextSource

        set_zones(graph, listed_names(TextSource(graph.team, no_through)))
    elif no_through is not None:
        set_zones(graph, as_list(no_through))
    return graph
