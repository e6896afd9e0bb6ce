"""NetworkX's cores, triangles and communities. Its definitions for directed graphs are others, and are declined."""

from typing import Any

import networkx as nx
import numpy as np

from mpigraph.compat import jobs
from mpigraph.compat.for_networkx import installed
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node


def _jobs_for(G: Converted) -> Jobs:
    if G.directed or G.graph.is_multigraph():
        raise NotImplementedError("the graph is directed, or may have parallel edges")
    return Jobs(G.lists(), directed=False)


def _of_nodes(G: Converted, values: dict[Node, Any], nodes: Any) -> Any:
    """One node's value, or a dictionary for those of several that are in the graph."""
    if nodes is None:
        return values
    return values[nodes] if nodes in G.graph else {node: values[node] for node in G.graph.nbunch_iter(nodes)}


def core_number(G: Converted) -> dict[Node, int]:
    runner = _jobs_for(G)
    if nx.number_of_selfloops(G.graph):
        remedy = "Consider using G.remove_edges_from(nx.selfloop_edges(G))."
        raise nx.NetworkXNotImplemented(f"Input graph has self loops which is not permitted; {remedy}")
    return G.by_node(runner.run(jobs.cores))


def triangles(G: Converted, nodes: Any = None) -> Any:
    counts, _, _ = _jobs_for(G).run(jobs.triangles)
    return _of_nodes(G, G.by_node(counts), nodes)


def clustering(G: Converted, nodes: Any = None) -> Any:
    """Where there is no triangle, NetworkX has the integer 0."""
    _, shares, _ = _jobs_for(G).run(jobs.triangles)
    return _of_nodes(G, G.by_node(np.where(shares > 0, shares.astype(object), 0)), nodes)


def average_clustering(G: Converted, nodes: Any = None, count_zeros: bool = True) -> float:
    shares = [share for share in clustering(G, nodes).values() if count_zeros or share]
    return sum(shares) / len(shares)


def transitivity(G: Converted) -> float:
    _, _, share = _jobs_for(G).run(jobs.triangles)
    return share or 0


def leiden_communities(
    G: Converted, weight: Any = "weight", resolution: float = 1, seed: Any = None
) -> list[set[Node]]:
    """NetworkX has turned the seed into a generator by now."""
    if installed.is_at_least(3, 7):
        raise NotImplementedError("only up to NetworkX 3.6 is this function known to maximise modularity")
    runner = Jobs(G.weighted(weight, merge=sum), directed=False)
    labels = runner.run(jobs.communities, resolution, seed.getrandbits(32))
    return list(nx.utils.groups(G.by_node(labels)).values())
