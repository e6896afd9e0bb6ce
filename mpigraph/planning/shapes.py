"""What the cost formulas need to know of a graph: from a generator's parameters, a file's opening, or the graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem, narrowest_type
from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.common.costs import Shape, log2
from mpigraph.algorithms.common.result import total
from mpigraph.arrays import INT64_MAX
from mpigraph.formats.reader import names_generator, read
from mpigraph.formats.sizes import declared_size
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.generators import Recipe, parse_recipe
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import is_dense
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.team import Team

READABLE_BYTES = 1 << 28  # a file up to this size is read; of a larger one, only the opening


@dataclass(frozen=True)
class Subject:
    shape: Shape
    reduced: Callable[[], Shape]  # with what elimination would leave
    assumptions: list[str]
    has_negative_weights: bool = False

    @property
    def is_dense_matrix(self) -> bool:
        return self.shape.matrix and is_dense(self.shape.order, self.shape.arcs)


def subject_of(team: Team, graph: Graph | PathLike, reading: dict[str, Any], *, all_pairs: bool) -> Subject:
    if not isinstance(graph, Graph):
        if names_generator(team, graph):
            return _of_recipe(parse_recipe(str(graph)), reading)
        source = TextSource(team, graph, reading.get("encoding"))
        if source.size > READABLE_BYTES and (shape := _of_opening(source, reading)):
            guess = "the sizes come from the file's opening, and its edges are taken to go anywhere at random"
            return Subject(shape, lambda: _guess_reduction(shape), [guess])
        graph = read(graph, comm=team.comm, **reading)
    return _of_graph(graph, all_pairs=all_pairs)


def _of_recipe(recipe: Recipe, reading: dict[str, Any]) -> Subject:
    order, weights = recipe.order, None if reading.get("unweighted") else recipe.weights
    directed = recipe.directed and not reading.get("undirected")
    edges = {"grid": recipe.keep * 2 * (order - math.isqrt(order)), "kronecker": 0.94 * recipe.draws}
    edges["neighbours"] = (1 if directed else 0.6) * recipe.draws  # many pairs choose each other
    arcs = edges.get(recipe.kind, recipe.draws) * (1 if directed else 2)
    dense, (low, high) = recipe.kind == "dense", weights or (1, 1)
    weight_bytes = 4 * dense if weights is None else 4 if isinstance(low, int) and max(high, -low) < 2**31 else 8
    pairs = order * (order - 1)
    shape = Shape(order, pairs if dense else int(min(arcs, pairs)), directed, dense, weight_bytes)
    if recipe.kind in ("grid", "neighbours"):
        shape = replace(shape, mesh=True)
    if recipe.kind == "grid" and not recipe.shuffle:
        shape = replace(shape, spans=((1, 0.5), (math.isqrt(order), 0.5)))
    if recipe.kind == "kronecker":  # each bit of an end is 0 with a chance of 0.76
        shape = replace(shape, busy=(0.76**0.5 + 0.24**0.5) ** (2 * math.log2(order)))
    bound = high if dense else shape.levels * (low + high) * (1 if weights is None else 0.6)
    shape = replace(shape, sources=order, entry_bytes=narrowest_type(bound, whole=isinstance(low, int)).itemsize)
    guesses = [] if dense else [_spread(shape)]
    return Subject(shape, lambda: _guess_reduction(shape, skewed=recipe.kind == "kronecker"), guesses, low < 0)


def _of_opening(source: TextSource, reading: dict[str, Any]) -> Shape | None:
    if (size := declared_size(source, reading.get("format"))) is None:
        return None
    directed = size.directed and not reading.get("undirected")
    arcs = size.edges * (1 if directed or size.matrix else 2)
    weights = 4 * size.matrix if reading.get("unweighted") else size.weight_bytes
    return Shape(size.order, arcs, directed, size.matrix, weights, sources=size.order, entry_bytes=max(weights, 4))


def _of_graph(graph: Graph, *, all_pairs: bool) -> Subject:
    weight_bytes = graph.weight_type.itemsize * (graph.weighted or graph.matrix is not None)
    shape = Shape(graph.vertex_count, graph.arc_count, graph.directed, graph.matrix is not None, weight_bytes)
    measured = _measurements(graph) if graph.arc_count and not graph.is_dense_matrix else {}
    shape = replace(shape, **measured)
    guesses = [] if graph.is_dense_matrix else [_spread(shape)]
    if not all_pairs:
        return Subject(shape, lambda: shape, guesses, graph.has_negative_weights)
    problem = Problem(graph, graph.vertex_count)
    measured.pop("depth", None)  # `auto` goes by the problem's own
    return Subject(replace(problem.shape(), **measured), problem.reduced_shape, guesses, graph.has_negative_weights)


def _measurements(graph: Graph) -> dict[str, Any]:
    """The fields of a Shape that take a look at the edges."""
    team, lists = graph.team, graph.outgoing()
    # Arcs by the number of binary digits in their span: how many there are, and the sum of their spans.
    totals = np.zeros((2, 64))
    for arcs in lists.batches():
        spans = np.abs(lists.vertex_of[arcs.sources].astype(float) - lists.vertex_of[arcs.targets])
        digits = np.frexp(spans)[1]
        totals += np.bincount(digits, minlength=64), np.bincount(digits, spans, minlength=64)
    counts, sums = team.allreduce(totals, "sum").tolist()
    degrees = lists.degrees()
    busiest = max(team.collect((lists.max_degree, -lists.blocks.start - int(degrees.argmax()) if len(degrees) else 0)))
    levels, _ = search_lists(lists, np.array([-busiest[1]]), INT64_MAX)
    depth = team.max(levels.max(where=levels != INT64_MAX, initial=1))
    return {
        "spans": tuple((length / n, n / graph.arc_count) for n, length in zip(counts, sums, strict=True) if n),
        "busy": total(team, np.sqrt(degrees)) ** 2 / graph.arc_count,
        "depth": depth,
        "mesh": depth > 2 * log2(graph.vertex_count),
    }


def _spread(shape: Shape) -> str:
    edges = f"{shape.cut(2):.1%} of the edges leave their half of the vertices"
    return f"{edges}; a search reaches every vertex, in about {shape.levels:,.0f} levels"


def _guess_reduction(shape: Shape, *, skewed: bool = False) -> Shape:
    order = shape.order
    if shape.mesh:
        core, fill = 2 * order ** (2 / 3), shape.arcs * 1.5
    else:
        core = order * (0.15 if skewed else shape.degree / (shape.degree + 10))
        fill = (order - core) * shape.degree * (0.4 if skewed else 1.5)
    return replace(shape, core=int(min(core, order)), fill=int(fill))
