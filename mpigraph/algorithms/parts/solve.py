"""The entry points `subgraph` and `reweighted`."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mpigraph.algorithms.common.search import Listed, positions_as_listed
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.derived import with_edge_weights, with_edges, with_row_weights, with_rows, with_vertices
from mpigraph.graph.edge_numbers import edge_numbers
from mpigraph.graph.graph import Graph
from mpigraph.interop.shares import is_mask, own_mask, own_numbers
from mpigraph.parallel.meter import Usage
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.inputs import Inputs, protecting
from mpigraph.reports.command import require_graph


def reweighted(graph: Graph, weights: Any, *, by_row: bool = False) -> Graph:
    """The same edges with other weights. What does not depend on the weights is not done again.

    Parameters
    ----------
    graph : Graph
        The graph, which stays as it is.
    weights : array-like or str
        A finite number for each edge, in the order of `to_table(graph)`; or the title of an attribute. Either every
        rank gives them all, or the ranks' arrays make them up end to end.
    by_row : bool, default False
        Give a number for each row of the graph's file or table instead, in that order. Of parallel links the lightest
        by the new weights then becomes the edge. The graph must have been read with `attributes`.

    Returns
    -------
    Graph
        With the same names, zones and attributes.

    Raises
    ------
    InputError
        If there are too many weights or too few, or one cannot be used.

    Examples
    --------
    >>> import mpigraph as mg
    >>> slower = mg.reweighted(mg.from_edges(["a", "b"], ["b", "c"], [1, 2]), [5, 7])
    >>> mg.sssp(slower).distance_of("c")
    12
    """
    title = weights if isinstance(weights, str) else None
    with _deriving(graph, "reweighted", weights=title, by_row=bool(by_row)) as heritage:
        if title is not None:
            twin = with_row_weights(graph, graph.required_links(), _as_weights(graph, graph.attribute(title)))
        elif by_row:
            twin = with_row_weights(graph, graph.required_links(), _as_weights(graph, weights))
        else:
            twin = with_edge_weights(graph, own_numbers(edge_numbers(graph).blocks, weights, "the weights", "edges"))
    twin.inputs, twin.loading = heritage
    return twin


def _as_weights(graph: Graph, by_row: Any) -> Array:
    return own_numbers(graph.required_links().attributes.blocks, by_row, "the weights", "rows")


def subgraph(
    graph: Graph,
    vertices: Listed = None,
    edges: Any = None,
    *,
    without: Any = None,
    by_row: bool = False,
    largest: bool = False,
    largest_strong: bool = False,
) -> Graph:
    """A part of a graph, as a graph.

    Parameters
    ----------
    graph : Graph
        The graph, which stays as it is.
    vertices : names, mask or path, optional
        Keep only these, and the edges between them. A mask is in vertex order.
    edges : mask or sequence of pairs, optional
        Keep only these edges. A mask is in the order of `to_table(graph)`. Either every rank gives a whole mask, or the
        ranks' masks make it up end to end.
    without : sequence of pairs, optional
        Leave out the edges from these sources to these targets. In a directed graph, name both ways to close a road.
    by_row : bool, default False
        The mask of `edges` has an item for each row of the graph's file or table instead. A link that is left out then
        gives way to any parallel one. The graph must have been read with `attributes`.
    largest, largest_strong : bool, default False
        Keep only the largest weak or strong component of what is left; of equal ones, the first.

    Returns
    -------
    Graph
        With the same names, weights, zones and attributes.

    Raises
    ------
    InputError
        If a name is no vertex, a pair is no edge, or a mask has the wrong length.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.subgraph(mg.read("grid:side=3"), vertices=[0, 1, 3, 4], without=[(0, 1)])
    Graph(4 vertices, 3 edges, undirected, weighted)
    """
    given = {"vertices": vertices is not None, "without": without is not None, "by_row": bool(by_row)}
    with _deriving(graph, "subgraph", largest=largest, largest_strong=largest_strong, **given) as heritage:
        has_edges = graph.team.any(edges is not None)
        part = graph
        if has_edges or without is not None:
            is_kept = np.ones(edge_numbers(graph).blocks.count, bool)
            if has_edges and not by_row:
                is_kept &= _chosen_edges(graph, edges)
            if without is not None:
                is_kept &= ~_listed_edges(graph, without)
            part = with_edges(graph, is_kept)
        if has_edges and by_row:
            links = part.required_links()
            part = with_rows(part, links, own_mask(links.attributes.blocks, edges, "the edges", "rows"))
        part = copy.copy(part_of(part, vertices, largest=largest, largest_strong=largest_strong))  # it may be the whole
    part.inputs, part.loading = heritage
    return part


def part_of(graph: Graph, vertices: Listed, *, largest: bool, largest_strong: bool) -> Graph:
    """The graph itself, if nothing is left out. Collective."""
    if largest and largest_strong:
        raise InputError("--largest and --largest-strong choose different parts. Leave out one")
    if vertices is not None:
        graph = with_vertices(graph, _chosen_vertices(graph, vertices))
    if largest or largest_strong:
        from mpigraph.algorithms.parts.largest import in_largest

        graph = with_vertices(graph, in_largest(graph, strong=largest_strong))
    return graph


@contextmanager
def _deriving(graph: Graph, call: str, **arguments: object) -> Iterator[tuple[Inputs, Usage]]:
    """Yields the files that the new graph comes from, and what making it costs."""
    require_graph(graph, call)
    team = graph.team
    with team.call(call, graph=graph, **arguments), protecting(graph.inputs) as inputs, team.meter.apart() as usage:
        yield inputs, usage


def _chosen_vertices(graph: Graph, vertices: Listed) -> Array:
    """A mask of this rank's."""
    if not hasattr(vertices, "iloc") and is_mask(graph.team, vertices):
        return own_mask(graph.blocks, vertices, "the vertices", "vertices")
    graph.team.require_same("subgraph", vertices=vertices)
    return _marked(graph.blocks, positions_as_listed(graph, vertices, "name"))


def _chosen_edges(graph: Graph, edges: Any) -> Array:
    if is_mask(graph.team, edges):
        return own_mask(edge_numbers(graph).blocks, edges, "the edges", "edges")
    return _listed_edges(graph, edges)


def _listed_edges(graph: Graph, pairs: Any) -> Array:
    from mpigraph.formats.pairs import pair_positions  # loads pyarrow

    sources, targets = pair_positions(graph.names, pairs)
    numbers = edge_numbers(graph).find(sources, targets)
    if (numbers < 0).any():
        missing = np.argmin(numbers)
        source, target = graph.names.spell([sources[missing], targets[missing]])
        raise InputError(f"the graph has no edge from {source!r} to {target!r}. Correct that pair")
    return _marked(edge_numbers(graph).blocks, numbers)


def _marked(blocks: Blocks, positions: Array) -> Array:
    marks = np.zeros(blocks.count, bool)
    marks[positions[blocks.holds(positions)].astype(np.int64) - blocks.start] = True
    return marks
