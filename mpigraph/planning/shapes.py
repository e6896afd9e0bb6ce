"""What the cost formulas need to know of a graph: from a generator's parameters, a file's opening, or the graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, narrowest_type
from mpigraph.algorithms.costs import Shape
from mpigraph.formats.reader import names_generator, read
from mpigraph.formats.sizes import declared_size
from mpigraph.formats.source import Source
from mpigraph.graph.generators import Recipe, parse_recipe
from mpigraph.graph.graph import Graph
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.team import Team

READABLE_BYTES = 1 << 28  # a file up to this size is read; of a larger one, only the opening


@dataclass(frozen=True)
class Subject:
    shape: Shape
    reduced: Callable[[], Shape]  # with what elimination would leave
    assumptions: list[str]
    negative: bool = False


def subject_of(team: Team, graph: Graph | PathLike, reading: dict[str, Any], *, all_pairs: bool) -> Subject:
    if not isinstance(graph, Graph):
        if names_generator(team, graph):
            return _of_recipe(parse_recipe(str(graph)), reading)
        source = Source(team, graph, reading.get("encoding"))
        if source.size > READABLE_BYTES and (shape := _of_opening(source, reading)):
            guess = "the sizes come from the file's opening, and its edges are taken to go anywhere at random"
            return Subject(shape, lambda: _guess_reduction(shape), [guess])
        graph = read(graph, comm=team.comm, **reading)
    return _of_graph(graph, all_pairs=all_pairs)


def _of_recipe(recipe: Recipe, reading: dict[str, Any]) -> Subject:
    order, weights = recipe.order, None if reading.get("unweighted") else recipe.weights
    directed = recipe.directed and not reading.get("undirected")
    edges = {"grid": recipe.keep * 2 * (order - math.isqrt(order)), "kronecker": 0.94 * recipe.draws}
    arcs = edges.get(recipe.kind, recipe.draws) * (1 if directed else 2)
    dense, (low, high) = recipe.kind == "dense", weights or (1, 1)
    weight_bytes = 4 * dense if weights is None else 4 if isinstance(low, int) and max(high, -low) < 2**31 else 8
    pairs = order * (order - 1)
    shape = Shape(
        order, pairs if dense else int(min(arcs, pairs)), directed, dense, weight_bytes, mesh=recipe.kind == "grid"
    )
    bound = high if dense else shape.levels * (low + high) * (1 if weights is None else 0.6)
    shape = replace(shape, sources=order, entry_bytes=narrowest_type(bound, whole=isinstance(low, int)).itemsize)
    guesses = [] if dense else [_spread(shape)]
    return Subject(shape, lambda: _guess_reduction(shape, skewed=recipe.kind == "kronecker"), guesses, low < 0)


def _of_opening(source: Source, reading: dict[str, Any]) -> Shape | None:
    if (size := declared_size(source, reading.get("format"))) is None:
        return None
    directed = size.directed and not reading.get("undirected")
    arcs = size.edges * (1 if directed or size.matrix else 2)
    weights = 4 * size.matrix if reading.get("unweighted") else size.weight_bytes
    return Shape(size.order, arcs, directed, size.matrix, weights, sources=size.order, entry_bytes=max(weights, 4))


def _of_graph(graph: Graph, *, all_pairs: bool) -> Subject:
    order, team = graph.vertex_count, graph.team
    mesh = False
    if graph.matrix is None:
        arcs = graph.outgoing().edges()
        reach = np.abs(arcs.sources.astype(np.int64) - arcs.targets)
        mesh = 4 * team.sum(np.count_nonzero(reach > 4 * math.sqrt(order))) < graph.arc_count
    weight_bytes = graph.weight_type.itemsize * (graph.weighted or graph.matrix is not None)
    shape = Shape(order, graph.arc_count, graph.directed, graph.matrix is not None, weight_bytes, mesh=mesh)
    guesses = [] if graph.is_dense_matrix else [_spread(shape)]
    if not all_pairs:
        return Subject(shape, lambda: shape, guesses, graph.has_negative_weights)
    problem = Problem(graph, order)
    return Subject(replace(problem.shape(), mesh=mesh), problem.reduced_shape, guesses, graph.has_negative_weights)


def _spread(shape: Shape) -> str:
    edges = "stay near their vertex, as in a mesh" if shape.mesh else "go anywhere at random"
    return f"edges {edges}; a search reaches every vertex, in about {shape.levels:,.0f} levels"


def _guess_reduction(shape: Shape, *, skewed: bool = False) -> Shape:
    order = shape.order
    if shape.mesh:
        core, fill = 2 * order ** (2 / 3), shape.arcs * 1.5
    else:
        core = order * (0.15 if skewed else shape.degree / (shape.degree + 10))
        fill = (order - core) * shape.degree * (0.4 if skewed else 1.5)
    return replace(shape, core=int(min(core, order)), fill=int(fill))
