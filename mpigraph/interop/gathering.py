"""Bringing a graph's edges to rank 0, where another library's object lives whole."""

from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.team import Team

_BYTES_PER_ARC = 32  # a rough allowance, for the gathered columns and what is made of them


def require_memory_on_root(team: Team, size: int, what: str, remedy: str) -> None:
    """Refuse at once where rank 0 alone cannot hold `size` bytes."""
    # The check takes a total that the ranks share evenly.
    require_memory(team, size * team.size, what, remedy, spreads=False)


def all_arcs(graph: Graph) -> Edges:
    """This rank's entries of the adjacency matrix: its self loops, and an undirected edge from both of its ends."""
    return graph.outgoing().edges().merged(graph.loops)


def gathered_edges(graph: Graph, edges: Edges) -> Edges | None:
    """All ranks' `edges` on rank 0, and None elsewhere."""
    team = graph.team
    require_memory_on_root(
        team, _BYTES_PER_ARC * graph.arc_count, "the whole graph on rank 0", "use to_table with share=True"
    )
    sources = team.gather(edges.sources)
    targets = team.gather(edges.targets)
    weights = None if edges.weights is None else team.gather(edges.weights)
    if sources is None or targets is None:
        return None
    return Edges(sources, targets, weights)
