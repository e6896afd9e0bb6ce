"""Bringing a graph's edges to rank 0, where another library's object lives whole."""

from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import require_memory


def gathered_edges(graph: Graph, edges: Edges) -> Edges | None:
    """All ranks' `edges` on rank 0, and None elsewhere."""
    team = graph.team
    require_memory(team, 32 * graph.arc_count * team.size, "the whole graph on rank 0", "use to_table", spreads=False)
    sources, targets = team.gather(edges.sources), team.gather(edges.targets)
    weights = None if edges.weights is None else team.gather(edges.weights)
    return None if sources is None or targets is None else Edges(sources, targets, weights)
