"""NetworkX's betweenness and PageRank."""

import math
from typing import Any

import networkx as nx
import numpy as np

from mpigraph.arrays import Array
from mpigraph.compat import jobs
from mpigraph.compat.for_networkx import installed
from mpigraph.compat.for_networkx.converted import Converted, Jobs, Node, exact_weights, require_not_negative

_LEAST_CHANGE = 1e-15  # ranks add up to 1, so rounding alone can change them by a few times 2⁻⁵³ in each step


def betweenness_centrality(
    G: Converted, k: int | None = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[Node, float]:
    runner = _betweenness_jobs(G, weight)
    sources = _sources(G, None if k == len(G) else k, seed)
    if len(G) < 3:
        return dict.fromkeys(G.nodes, 0.0)
    (flows,) = runner.run(jobs.flows, sources, of_edges=False)
    # A vertex counts no path from itself, so one of the sources has had one source fewer than the other vertices.
    counted = np.full(len(G), len(sources), np.float64)
    counted[sources] = len(sources) - 1 or math.nan
    return G.by_node(flows * _scale(G, len(G) - 1, counted, normalized))


def edge_betweenness_centrality(
    G: Converted, k: int | None = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[tuple[Node, Node], float]:
    runner = _betweenness_jobs(G, weight)
    sources = _sources(G, k, seed)
    scores = dict.fromkeys(G.graph.edges(), 0.0)
    if len(G) >= 2:
        tails, heads, flows = runner.run(jobs.flows, sources, of_edges=True)
        # NetworkX, too, lists an undirected edge from the end that comes first.
        edges = zip(G.named(tails), G.named(heads), strict=True)
        counted = len(sources) if installed.is_at_least(3, 6) else len(G)  # 3.5 does not scale a sample up
        scores.update(zip(edges, (flows * _scale(G, len(G), counted, normalized)).tolist(), strict=True))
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


def _scale(G: Converted, ends: int, sources: int | Array, normalized: bool) -> float | Array:
    """What turns the flow from so many sources into a score, where the paths of so many ends can pass an item.

    It is one division, as in NetworkX, so that equal flows give scores with the same last bit.
    """
    if normalized:
        return 1 / (sources * (ends - 1))
    return ends / (sources if G.directed else 2 * sources)


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Any = None,
    max_iter: int = 100,
    tol: float = 1e-6,
    weight: Any = "weight",
) -> dict[Node, float]:
    """It takes the same steps as NetworkX, and stops after the same one."""
    if len(G) == 0:
        return {}
    if len(G) * tol < _LEAST_CHANGE:
        raise NotImplementedError("the tolerance is so small that rounding decides whether the ranks converge")
    most_change = math.nextafter(len(G) * tol, 0)  # NetworkX goes on at a change that equals its bound
    runner = Jobs(require_not_negative(G.weighted(weight, merge=sum)), times=1)
    landing = None
    if personalization is not None:
        chances = exact_weights([personalization.get(node, 0) for node in G.nodes])
        if chances.sum() == 0:
            raise ZeroDivisionError
        landing = dict(zip(np.flatnonzero(chances).tolist(), chances[chances != 0].tolist(), strict=True))
    ranks = runner.run(jobs.pagerank, landing, alpha, most_change, max_iter) if max_iter > 0 else None
    if ranks is None:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(ranks)
