"""NetworkX's betweenness and PageRank. Each function has the arguments of its namesake there."""

import math
from typing import Any

import networkx as nx
import numpy as np

from mpigraph.arrays import Array
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node, exact_weights, require_not_negative


def betweenness_centrality(
    G: Converted,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Node, float]:
    jobs = _betweenness_jobs(G, weight)
    sources = _sources(G, None if k == len(G) else k, seed)
    if len(G) < 3:
        return dict.fromkeys(G.nodes, 0.0)
    (flows,) = jobs.run("jobs.flows", sources, of_edges=False)
    # A vertex counts no path from itself, so one of the sources has had one source fewer than the other vertices.
    counted = np.full(len(G), len(sources), np.float64)
    counted[sources] = len(sources) - 1 or math.nan
    return G.by_node(flows * _scale(G, len(G) - 1, normalized) / counted)


def edge_betweenness_centrality(
    G: Converted, k: int | None = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[tuple[Node, Node], float]:
    jobs = _betweenness_jobs(G, weight)
    sources = _sources(G, k, seed)
    scores = dict.fromkeys(G.graph.edges(), 0.0)
    if len(G) >= 2:
        tails, heads, flows = jobs.run("jobs.flows", sources, of_edges=True)
        # NetworkX, too, lists an undirected edge from the end that comes first.
        edges = zip(G.named(tails), G.named(heads), strict=True)
        scores.update(zip(edges, (flows * _scale(G, len(G), normalized) / len(sources)).tolist(), strict=True))
    return scores


def _betweenness_jobs(G: Converted, weight: Any) -> Jobs:
    """Declines before any sample is drawn, which would use up the caller's random numbers."""
    matrix = G.weighted(weight)
    if matrix.weights is not None and (matrix.weights <= 0).any():
        raise NotImplementedError("some weight is zero or negative")
    return Jobs(matrix, directed=G.directed, times=len(G))


def _sources(G: Converted, samples: int | None, seed: Any) -> Array:
    """The same sample as NetworkX draws from this seed."""
    if samples is None:
        return np.arange(len(G))
    if samples == 0:
        raise NotImplementedError("there are no samples")
    return np.sort(G.numbers(nx.utils.create_py_random_state(seed).sample(G.nodes, samples)))


def _scale(G: Converted, ends: int, normalized: bool) -> float:
    """What turns the mean flow from one source into a score, where so many vertices' paths can pass an item."""
    if normalized:
        return 1 / (ends - 1)
    return ends if G.directed else ends / 2


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Any = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    nstart: Any = None,
    weight: Any = "weight",
    dangling: Any = None,
) -> dict[Node, float]:
    """It takes the same steps as NetworkX, and stops after the same one."""
    if len(G) == 0:
        return {}
    jobs = Jobs(require_not_negative(G.weighted(weight, merge=sum)), times=1)
    landing = None
    if personalization is not None:
        chances = exact_weights([personalization.get(node, 0) for node in G.nodes])
        if chances.sum() == 0:
            raise ZeroDivisionError
        landing = dict(zip(np.flatnonzero(chances).tolist(), chances[chances != 0].tolist(), strict=True))
    ranks = jobs.run("jobs.pagerank", landing, alpha, len(G) * tol, max_iter) if max_iter > 0 else None
    if ranks is None:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(ranks)
