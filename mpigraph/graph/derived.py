"""Graphs that are made of another: with other weights, fewer edges or fewer vertices. All functions are collective."""

from dataclasses import replace

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edge_numbers import edge_numbers, on_arcs
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.links import Links
from mpigraph.graph.point_graph import PointGraph

_MOST_IMBALANCE = 1.25  # a rank may be left with so many times the mean share of arcs, before all are dealt out anew


def with_edge_weights(graph: Graph, weights: Array) -> Graph:
    """Each edge stays the link that it is, so the links that are parallel to it go."""
    twin = _reweighted(graph, weights)
    if graph.links is not None:
        twin.links = graph.links.with_links(replace(graph.links.all.select(graph.links.kept), weights=weights))
    return twin


def with_row_weights(graph: Graph, links: Links, by_row: Array) -> Graph:
    """Parallel links compete again."""
    weights = links.of_links(by_row)
    links = links.with_weights(weights)
    twin = _reweighted(graph, weights[links.kept])
    twin.links = links
    return twin


def _reweighted(graph: Graph, weights: Array) -> Graph:
    """It shares the lists, the halo and all else that the weights do not decide."""
    weights = weights + 0  # which turns -0.0 into 0.0
    lists = graph.outgoing().with_weights(on_arcs(graph, weights))
    loops = replace(graph.loops, weights=weights[edge_numbers(graph).is_loop])
    twin = Graph(graph.names, lists, loops, directed=graph.directed, weighted=True)
    twin.zones = graph.zones
    twin.structure = graph.structure
    return twin


def with_edges(graph: Graph, is_kept: Array) -> Graph:
    """Only the marked ones of this rank's edges, in the same slots."""
    lists = graph.outgoing().subset(on_arcs(graph, is_kept), weighted=True)
    loops = graph.loops.select(is_kept[edge_numbers(graph).is_loop])
    part = Graph(graph.names, lists, loops, directed=graph.directed, weighted=graph.weighted)
    part.zones = graph.zones
    if graph.links is not None:
        part.links = graph.links.with_links(graph.links.all.select(is_kept[graph.links.edge_of]))
    return part


def with_rows(graph: Graph, links: Links, is_kept: Array) -> Graph:
    """Only the links of the marked rows. Where an edge's own link goes, a parallel one takes its place."""
    stays = links.of_links(is_kept)
    part = with_edges(graph, np.bincount(links.edge_of[stays], minlength=len(links.kept)) > 0)
    left = links.with_links(links.all.select(stays))
    if left.all.weights is not None:
        part = _reweighted(part, left.all.weights[left.kept])
    part.links = left
    return part


def with_vertices(graph: Graph, is_kept: Array) -> Graph:
    """Only the marked ones of this rank's vertices, and the edges between them. With all, it is the graph itself."""
    team, blocks = graph.team, graph.blocks
    if not team.any(not is_kept.all()):
        return graph
    kept = blocks.mine()[is_kept]
    names = graph.names.subset(kept)
    new_position = np.where(is_kept, starts_of(is_kept)[:-1] + names.blocks.start, -1)

    def renumbered(edges: Edges) -> Edges:
        sources, targets = (blocks.fetch(new_position, ends) for ends in (edges.sources, edges.targets))
        return replace(edges, sources=sources, targets=targets).select((sources >= 0) & (targets >= 0))

    part: Graph
    if isinstance(graph, PointGraph):
        part = graph.among(names, kept)
    elif graph.links is not None:
        rules = Rules(duplicates=graph.links.duplicates)
        links = renumbered(graph.links.all)
        part = graph_from_edges(names, links, rules, directed=graph.directed, attributes=graph.links.attributes)
    else:
        lists = graph.outgoing().among(is_kept, weighted=True)
        loops = renumbered(graph.loops)
        loops.sources = loops.targets = loops.sources.astype(lists.vertex_of.dtype)
        part = Graph(names, lists, loops, directed=graph.directed, weighted=graph.weighted)
        if team.max(len(lists.neighbours)) > _MOST_IMBALANCE * part.arc_count / team.size:
            part = graph_from_edges(names, part.all_edges(), Rules(), directed=graph.directed)
    zones = blocks.fetch(new_position, graph.zones)
    part.zones = zones[zones >= 0]
    return part
