"""What the cost formulas need to know of a graph: from a generator's parameters, a file's opening, or the graph."""

import math
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.arguments import checked_closest, scope_of, zones_in_order
from mpigraph.algorithms.apsp.choice import Reducer, is_scope_worth_turning
from mpigraph.algorithms.apsp.methods.shortcuts import removal_steps
from mpigraph.algorithms.apsp.problem import Problem, narrowest_type
from mpigraph.algorithms.betweenness.task import chosen_sources
from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.common.costs import Shape, log2
from mpigraph.algorithms.parts.reading import read_with
from mpigraph.arrays import INT64_MAX, Array
from mpigraph.formats.packing.folders import open_input
from mpigraph.formats.reader import names_generator
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import is_dense
from mpigraph.graph.point_graph import PointGraph
from mpigraph.graph.recipes import Recipe, parse_recipe
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.parallel.team import Team
from mpigraph.planning.declared_sizes import declared_size
from mpigraph.planning.table_sizes import with_lines, with_table
from mpigraph.readings.options import ReadOptions
from mpigraph.reports.result import total

READABLE_BYTES = 1 << 28  # a file up to this size is read; of a larger one, only the opening

# The shares of a generator's draws that are left once repeats are merged, by rule of thumb.
_DISTINCT_KRONECKER_EDGES = 0.94
_DISTINCT_NEIGHBOUR_EDGES = 0.6  # if direction is ignored, since many pairs of points choose each other


@dataclass(frozen=True)
class GraphEstimate:
    """What `plan` knows or guesses of a graph that it may never build. It has the `Traits` that `auto` goes by."""

    shape: Shape
    reduced_shape: Reducer  # with what elimination would leave, which can be costly to find
    assumptions: list[str]  # for the user to read
    has_negative_weights: bool = False

    @property
    def is_dense_matrix(self) -> bool:
        return self.shape.matrix and is_dense(self.shape.order, self.shape.arcs)


def estimate_graph(
    team: Team, graph: Graph | PathLike, reading: dict[str, Any], table: dict[str, Any] | None
) -> GraphEstimate:
    """`reading` holds options of `read_with`, and `table` those of `apsp` or `betweenness`."""
    if isinstance(graph, Graph):
        return _from_graph(graph, table)
    if names_generator(team, graph):
        recipe = parse_recipe(str(graph))
        mean_weight = 1 if reading.get("unweighted") else sum(recipe.weight_bounds) / 2
        return _for_table(team, _from_recipe(recipe, reading), table, mean_weight)
    source = open_input(team, graph, ReadOptions(encoding=reading.get("encoding")).encoding, reading.get("member"))
    if source.total_size > READABLE_BYTES and not reading.get("points"):
        estimate = _from_opening(source, reading)
        if estimate is not None:
            return _for_table(team, estimate, table, mean_weight=None)
    return _from_graph(read_with(graph, comm=team.comm, **reading), table)


def _for_table(
    team: Team, estimate: GraphEstimate, table: dict[str, Any] | None, mean_weight: float | None
) -> GraphEstimate:
    if table is None:
        return estimate
    shape = with_table(team, estimate.shape, table, mean_weight)

    def reduced_shape(most_steps: float) -> Shape | None:
        reduced = estimate.reduced_shape(most_steps)
        return reduced and replace(shape, core=reduced.core, fill=reduced.fill)

    return replace(
        estimate, shape=shape, reduced_shape=reduced_shape, assumptions=estimate.assumptions + _describe_reach(shape)
    )


def _describe_reach(shape: Shape) -> list[str]:
    return [f"about {shape.reach:,.0f} vertices are reached from a source"] if shape.reach else []


def _from_recipe(recipe: Recipe, reading: dict[str, Any]) -> GraphEstimate:
    if reading.get("unweighted"):
        recipe = replace(recipe, weights=None)
    if reading.get("undirected"):
        recipe = replace(recipe, directed=False)
    is_matrix = recipe.kind == "dense"
    stores_weights = is_matrix or recipe.weights is not None
    shape = Shape(
        order=recipe.order,
        arcs=_expected_arcs(recipe),
        directed=recipe.directed,
        matrix=is_matrix,
        weight_bytes=recipe.weight_type.itemsize if stores_weights else 0,
        mesh=recipe.kind in ("grid", "neighbours"),
        sources=recipe.order,
    )
    if recipe.kind == "grid" and not recipe.shuffle:
        # Half of the edges lead to the next vertex, and half to the next row.
        shape = replace(shape, spans=((1, 0.5), (math.isqrt(recipe.order), 0.5)))
    if recipe.kind == "kronecker":
        # Each bit of an end is 0 with a chance of 0.76, so the sum over all √degree is a product over the bits.
        shape = replace(shape, busy=(0.76**0.5 + 0.24**0.5) ** (2 * math.log2(recipe.order)))
    shape = replace(shape, entry_bytes=_distance_bytes(recipe, shape))
    lightest, _ = recipe.weight_bounds
    return GraphEstimate(
        shape=shape,
        reduced_shape=partial(_guess_reduction, shape, has_hubs=recipe.kind == "kronecker"),
        assumptions=[] if is_matrix else [_describe_searches(shape)],
        has_negative_weights=lightest < 0,
    )


def _expected_arcs(recipe: Recipe) -> int:
    pairs = recipe.order * (recipe.order - 1)
    if recipe.kind == "dense":
        return pairs
    edges = _expected_edges(recipe)
    arcs = edges if recipe.directed else 2 * edges
    return int(min(arcs, pairs))


def _expected_edges(recipe: Recipe) -> float:
    if recipe.kind == "grid":
        side = math.isqrt(recipe.order)
        return recipe.keep * 2 * (recipe.order - side)
    if recipe.kind == "kronecker":
        return _DISTINCT_KRONECKER_EDGES * recipe.draws
    if recipe.kind == "neighbours" and not recipe.directed:
        return _DISTINCT_NEIGHBOUR_EDGES * recipe.draws
    return recipe.draws


def _distance_bytes(recipe: Recipe, shape: Shape) -> int:
    """The width of the type that all pairs would be computed in, from a rough bound on the distances."""
    low, high = recipe.weight_bounds
    if shape.matrix:
        bound = high  # every pair has an edge
    elif recipe.weights is None:
        bound = shape.levels * 2  # any two vertices can meet at a search's source
    else:
        bound = shape.levels * (low + high) * 0.6  # a little more than the mean weight for each level
    return narrowest_type(bound, whole=isinstance(low, int)).itemsize


def _from_opening(source: TextSource, reading: dict[str, Any]) -> GraphEstimate | None:
    """None where the opening does not tell the sizes."""
    options = {field.name: reading[field.name] for field in fields(ReadOptions) if field.name in reading}
    size = declared_size(source, ReadOptions(**options))
    if size is None:
        return None
    directed = size.directed and not reading.get("undirected")
    weight_bytes = size.weight_bytes
    if reading.get("unweighted") or not (size.matrix or reading.get("uses_weights", True)):
        weight_bytes = 4 if size.matrix else 0  # a matrix still needs its entries
    shape = Shape(
        order=size.order,
        arcs=size.edges if directed or size.matrix else 2 * size.edges,  # a matrix has both directions already
        directed=directed,
        matrix=size.matrix,
        weight_bytes=weight_bytes,
        sources=size.order,
        entry_bytes=max(weight_bytes, 4),
    )
    assumption = "the sizes come from the file's opening, and its edges are taken to go anywhere at random"
    return GraphEstimate(shape, partial(_guess_reduction, shape), [assumption])


def _from_points(graph: PointGraph, table: dict[str, Any] | None) -> GraphEstimate:
    """The matrix is not built here."""
    shape = Shape(
        order=graph.vertex_count,
        arcs=graph.arc_count,
        directed=False,
        matrix=True,
        weight_bytes=graph.weight_type.itemsize,
        dimensions=graph.points.coordinates.shape[1],
        sources=graph.vertex_count,
        entry_bytes=graph.weight_type.itemsize,
    )
    return _for_table(graph.team, GraphEstimate(shape, partial(_guess_reduction, shape), []), table, mean_weight=None)


def _from_graph(graph: Graph, table: dict[str, Any] | None) -> GraphEstimate:
    if isinstance(graph, PointGraph):
        return _from_points(graph, table)
    is_matrix = graph.matrix is not None
    measured = _measure(graph) if graph.arc_count and not graph.is_dense_matrix else {}
    shape = Shape(
        order=graph.vertex_count,
        arcs=graph.arc_count,
        directed=graph.directed,
        matrix=is_matrix,
        weight_bytes=graph.weight_type.itemsize if graph.weighted or is_matrix else 0,
        **measured,
    )
    assumptions = [] if graph.is_dense_matrix else [_describe_searches(shape)]
    if table is None:
        return GraphEstimate(shape, lambda _: shape, assumptions, graph.has_negative_weights)
    wanted = {name: value for name, value in table.items() if name not in ("long", "samples", "closest")}
    wanted["zones"] = zones_in_order(graph, table["zones"])
    scope = scope_of(graph, **wanted)
    scope = replace(scope, closest=checked_closest(table["closest"], scope))
    if table["samples"]:
        scope = replace(scope, sources=chosen_sources(graph, table["samples"], seed=0))
    problem = Problem(graph.reversed(), scope.turned()) if is_scope_worth_turning(scope) else Problem(graph, scope)
    if table["long"]:
        problem.skip_unreached()
    measured.pop("depth", None)  # `auto` goes by the problem's own
    problem_shape = replace(problem.shape(), **measured)
    lines = len(scope.sources) * (scope.closest or 0) if scope.pairs is None else len(scope.pairs.sources)
    problem_shape = with_lines(problem_shape, lines, is_long=table["long"])
    assumptions += _describe_reach(problem_shape)
    return GraphEstimate(problem_shape, problem.reduced_shape, assumptions, graph.has_negative_weights)


def _measure(graph: Graph) -> dict[str, Any]:
    """The fields of a Shape that take a look at the edges."""
    lists = graph.outgoing()
    spans = _measure_spans(lists, graph.arc_count)
    degrees = lists.degrees()
    depth = _search_depth(lists, _vertex_of_highest_degree(lists, degrees))
    return {
        "spans": spans,
        "busy": total(graph.team, np.sqrt(degrees)) ** 2 / graph.arc_count,
        "depth": depth,
        "mesh": depth > 2 * log2(graph.vertex_count),  # as in `Shape.is_deep`
    }


def _measure_spans(lists: Adjacency, arc_count: int) -> tuple[tuple[float, float], ...]:
    """An arc's span is how far apart its ends are in vertex order. Arcs are grouped by its number of binary digits.

    Returns each group's mean span and its share of the arcs.
    """
    groups = 64
    totals = np.zeros((2, groups))  # how many arcs each group has, and the sum of their spans
    for arcs in lists.batches():
        spans = np.abs(lists.vertex_of[arcs.sources].astype(float) - lists.vertex_of[arcs.targets])
        digits = np.frexp(spans)[1]
        totals[0] += np.bincount(digits, minlength=groups)
        totals[1] += np.bincount(digits, weights=spans, minlength=groups)
    sizes, span_sums = lists.team.allreduce(totals, "sum").tolist()
    return tuple((span_sum / size, size / arc_count) for size, span_sum in zip(sizes, span_sums, strict=True) if size)


def _vertex_of_highest_degree(lists: Adjacency, degrees: Array) -> int:
    """On any rank. Of several, the first."""
    vertex = lists.blocks.start + int(degrees.argmax()) if len(degrees) else 0
    _, negated_vertex = max(lists.team.collect((lists.max_degree, -vertex)))
    return -negated_vertex


def _search_depth(lists: Adjacency, source: int) -> int:
    """The deepest level of a breadth-first search, and at least 1."""
    levels, _ = search_lists(lists, np.array([source]), INT64_MAX)
    return lists.team.max(levels.max(where=levels != INT64_MAX, initial=1))


def _describe_searches(shape: Shape) -> str:
    """What the formulas assume of the edges and of a search, in words."""
    edges = f"{shape.cut(2):.1%} of the edges leave their half of the vertices"
    return f"{edges}; a search reaches every vertex, in about {shape.levels:,.0f} levels"


def _guess_reduction(shape: Shape, most_steps: float, *, has_hubs: bool = False) -> Shape | None:
    """The core that elimination would leave, and its edges and shortcuts. Every formula here is a rule of thumb."""
    order = shape.order
    if shape.mesh:
        core = 2 * order ** (2 / 3)
        fill = shape.arcs * 1.5
    elif has_hubs:
        core = order * 0.15
        fill = (order - core) * shape.degree * 0.4
    else:
        core = order * (shape.degree / (shape.degree + 10))
        fill = (order - core) * shape.degree * 1.5
    reduced = replace(shape, core=int(min(core, order)), fill=int(fill))
    return reduced if removal_steps(reduced) <= most_steps else None
