"""NetworkX's spanning trees."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mpigraph.arrays import distinct
from mpigraph.compat import jobs
from mpigraph.compat.for_networkx.converted import Converted, Jobs

Edge = tuple[Any, ...]  # its ends, in a multigraph its key, and its attributes


def minimum_spanning_tree(
    G: Converted, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(G, _forest(G, weight, algorithm, sign=1))


def maximum_spanning_tree(
    G: Converted, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(G, _forest(G, weight, algorithm, sign=-1))


def minimum_spanning_edges(
    G: Converted,
    algorithm: str = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[Edge]:
    _require_kruskal(algorithm)
    return _cut(_forest(G, weight, algorithm, sign=1), keys=keys, data=data)


def maximum_spanning_edges(
    G: Converted,
    algorithm: str = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[Edge]:
    _require_kruskal(algorithm)
    return _cut(_forest(G, weight, algorithm, sign=-1), keys=keys, data=data)


def _require_kruskal(algorithm: str) -> None:
    if algorithm != "kruskal":
        raise NotImplementedError(f"the edges come only in Kruskal's order, not in {algorithm}'s")


def _forest(G: Converted, weight: Any, algorithm: str, *, sign: int) -> list[Edge]:
    """The edges that NetworkX's Kruskal takes, in its order.

    Each edge weighs its place in that order. So ties fall as they do there.
    """
    if G.directed or algorithm not in ("kruskal", "prim", "boruvka", "borůvka"):
        raise NotImplementedError("NetworkX has its own error for this call")
    best = min if sign > 0 else max
    arcs = G.weighted(weight, merge=best)
    edges = arcs.select(arcs.sources() < arcs.neighbours)  # in NetworkX's order of edges
    weights = np.ones(edges.size) if edges.weights is None else sign * edges.weights
    if algorithm != "kruskal" and (len(distinct(weights)) < len(weights) or G.graph.is_multigraph()):
        raise NotImplementedError(f"ties, and parallel edges, are settled only in Kruskal's way, not {algorithm}'s")
    places = np.empty(edges.size, np.int64)
    places[np.argsort(weights, kind="stable")] = np.arange(edges.size)
    tails, heads, places = Jobs(replace(edges, weights=places), directed=False).run(jobs.forest)
    in_order = np.argsort(places)
    ends = zip(G.named(tails[in_order]), G.named(heads[in_order]), strict=True)
    data_of = G.graph.get_edge_data
    if not G.graph.is_multigraph():
        return [(tail, head, data_of(tail, head)) for tail, head in ends]

    def first_best(parallel_edges: Any) -> Any:
        return best(parallel_edges.items(), key=lambda keyed: keyed[1].get(weight, 1))

    return [(tail, head, *first_best(data_of(tail, head))) for tail, head in ends]


def _cut(edges: list[Edge], *, keys: bool, data: bool) -> Iterator[Edge]:
    for tail, head, *key, attributes in edges:
        yield (tail, head, *(key if keys else ()), *([attributes] if data else ()))


def _tree(G: Converted, edges: list[Edge]) -> Any:
    tree = G.graph.__class__()
    tree.graph.update(G.graph.graph)
    tree.add_nodes_from(G.graph.nodes.items())
    tree.add_edges_from(edges)
    return tree
