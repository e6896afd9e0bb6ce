"""From a matrix's rows, as read, to a Graph: which entries are edges, and what becomes of the diagonal."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, count, index_type, infinity
from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.doubts.matrices import Census, Evidence, matrix_doubts, take_census
from mpigraph.graph.edges import Edges, weight_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.labels import Labels, diagonal_of, labelled_names, match_labels
from mpigraph.graph.matrix import flipped, row_steps
from mpigraph.graph.names import Names
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team


def graph_from_rows(names: Names, rows: Array, rules: Rules, *, origin: str, weighted: bool = True) -> Graph:
    """Takes over this rank's even share of the rows, of any real type. nan, inf and the largest int64 mean no edge."""
    team = names.blocks.team
    blocks = Blocks.even(team, len(names))
    stored_type = rows.dtype
    weighted = weighted and not rules.unweighted and stored_type.kind != "b"
    rows = _in_weight_type(team, rows)
    diagonal = _take_diagonal(blocks, rows)
    census = take_census(team, rows, diagonal_entries=len(diagonal))
    _refuse_minus_infinity(team.any(census.lowest == -math.inf or (diagonal == -math.inf).any()), rules, origin)
    no_edge = _no_edge(Evidence(team, rows, census, stored_type), rules)

    _apply_weight_rules(rows, no_edge.value, weighted=weighted)
    loops = _loops_on_diagonal(blocks, diagonal, no_edge.value, weighted=weighted)
    if not weighted and rows.dtype != np.int32:
        rows = np.where(rows == infinity(rows.dtype), infinity(np.int32), np.int32(1))
    if rules.undirected:
        rows = _symmetric(blocks, rows, rules.duplicates)
    if rules.undirected and rules.duplicates == "sum" and not weighted:  # two opposite edges count as 2
        weighted = True
        loops.weights = np.ones(len(loops), rows.dtype)
    graph = Graph(names, rows, loops, directed=not rules.undirected, weighted=weighted)
    _report_no_edge(graph, no_edge, origin)
    return graph


def graph_from_labelled_rows(blocks: Blocks, rows: Array, labels: Labels, rules: Rules, origin: str) -> Graph:
    """As `graph_from_rows`, for this rank's block of a matrix that is labelled on both sides."""
    team = blocks.team
    matching = match_labels(labels, team.concatenate(diagonal_of(rows, blocks.start)), origin)
    if matching.note:
        team.note(f"{origin}: {matching.note}")
    names = labelled_names(Blocks.even(team, len(matching.labels)), matching.labels, origin)
    columns = np.array(matching.columns, np.int64)
    if not matching.is_square(blocks.total):
        return _graph_from_crossings(names, rows, (blocks.mine(), columns), rules, origin)
    if (np.diff(columns) < 0).any():
        rows = rows[:, np.argsort(columns)]
    return graph_from_rows(names, rows, rules, origin=origin)


def _graph_from_crossings(names: Names, rows: Array, ends: tuple[Array, Array], rules: Rules, origin: str) -> Graph:
    """As `graph_from_rows`, for a matrix whose rows and columns stand for different vertices, and need not be as many.

    `ends` holds the positions of this rank's rows, and those of all the columns.
    """
    team = names.blocks.team
    sources, targets = ends
    stored_type = rows.dtype
    rows = _in_weight_type(team, rows)
    # Where a vertex meets itself, a zero is no self loop, and neither it nor a mark says anything of the other entries.
    is_blank_loop = (sources[:, None] == targets) & ((rows == 0) | (rows == infinity(rows.dtype)) | np.isnan(rows))
    rows[is_blank_loop] = infinity(rows.dtype)
    census = take_census(team, rows, diagonal_entries=count(is_blank_loop))
    _refuse_minus_infinity(census.lowest == -math.inf, rules, origin)
    no_edge = _no_edge(Evidence(team, rows, census, stored_type), rules)

    _apply_weight_rules(rows, no_edge.value, weighted=True)
    row, column = np.nonzero(rows != infinity(rows.dtype))
    edges = Edges(sources[row], targets[column], None if stored_type.kind == "b" else rows[row, column])
    graph = graph_from_edges(names, edges, replace(rules, no_edge=None), directed=True)
    _report_no_edge(graph, no_edge, origin)
    return graph


class _NoEdge(NamedTuple):
    """Which entries of a matrix are no edges, besides the marks that never are."""

    value: int | float | None
    is_guess: bool
    reading: str
    doubts: list[str]


def _no_edge(evidence: Evidence, rules: Rules) -> _NoEdge:
    """As the user has said; or else 0, if nothing else marks a missing edge. Collective."""
    census = evidence.census
    if evidence.stored_type.kind == "b" and rules.no_edge is None:
        return _NoEdge(0, is_guess=False, reading="false is no edge", doubts=[])
    if rules.no_edge is not None:
        value = rules.for_type(evidence.stored_type).absent_weight()
        return _NoEdge(value, is_guess=False, reading=_describe_no_edge(census, rules.absent_weight()), doubts=[])
    value = 0 if census.zero_is_no_edge else None
    return _NoEdge(value, value is not None, _describe_no_edge(census, value), matrix_doubts(evidence))


def _describe_no_edge(census: Census, value: float | None) -> str:
    if value is not None:
        return f"{value} is no edge"
    return "marked cells are no edges" if census.marks else "every cell is an edge"


def _report_no_edge(graph: Graph, no_edge: _NoEdge, origin: str) -> None:
    graph.no_edge_reading = no_edge.reading
    if no_edge.is_guess and graph.weighted:
        graph.team.note(f"{origin}: 0 is read as no edge, as nothing else marks one; --no-edge none makes it a weight")
    graph.doubt(origin, no_edge.doubts)


def _refuse_minus_infinity(is_present: bool, rules: Rules, origin: str) -> None:
    if is_present and rules.absent_weight() != -math.inf:
        raise InputError(f"{origin} holds -inf, which is no weight. If it means no edge, add --no-edge=-inf")


def _in_weight_type(team: Team, rows: Array) -> Array:
    """The rows in a weight type, with that type's `infinity` for the largest int64."""
    dtype: Any = np.float64
    if not team.any(rows.dtype.kind == "f"):
        dtype = weight_type(team, [rows[step] for step in row_steps(rows)], markers=True)
    converted = np.require(rows, dtype, ["C", "W"])
    if rows.dtype.kind in "iu" and rows.itemsize == 8:
        for step in row_steps(rows):
            converted[step][rows[step] == INT64_MAX] = infinity(dtype)
    return converted


def _take_diagonal(blocks: Blocks, rows: Array) -> Array:
    """Return this rank's part of the diagonal, and leave "no edge" in its place."""
    own = np.arange(blocks.count)
    diagonal = rows[own, own + blocks.start]
    rows[own, own + blocks.start] = infinity(rows.dtype)
    return diagonal


def _apply_weight_rules(rows: Array, absent: float | None, *, weighted: bool) -> None:
    """Remove the edges whose weight is `absent`. In an unweighted graph, give the others a weight of 1."""
    no_edge = infinity(rows.dtype)
    for step in row_steps(rows):
        part = rows[step]
        if absent is not None:
            part[part == absent] = no_edge
        if not weighted:
            part[part != no_edge] = 1


def _loops_on_diagonal(blocks: Blocks, diagonal: Array, absent: float | None, *, weighted: bool) -> Edges:
    """On the diagonal, 0 always means that there is no self loop."""
    no_loop = (diagonal == 0) | (diagonal == infinity(diagonal.dtype)) | (diagonal == absent) | np.isnan(diagonal)
    looped = np.flatnonzero(~no_loop)
    vertices = (looped + blocks.start).astype(index_type(blocks.total))
    return Edges(vertices, vertices, diagonal[looped] if weighted else None)


def _symmetric(blocks: Blocks, rows: Array, duplicates: str) -> Array:
    """Make one edge of each two opposite ones."""
    if duplicates == "sum" and rows.dtype == np.int32:
        rows = np.where(rows == infinity(np.int32), INT64_MAX, rows.astype(np.int64))
    mirrored = flipped(blocks, rows)
    with blocks.team.together(), np.errstate(over="ignore"):
        for step in row_steps(rows):
            _merge_opposite(rows[step], mirrored[step], duplicates)
    return rows


def _merge_opposite(forward: Array, backward: Array, duplicates: str) -> None:
    """Merge the edges of `backward` into `forward`."""
    no_edge = infinity(forward.dtype)
    both_ways = (forward != no_edge) & (backward != no_edge)
    there = forward[both_ways]
    back = backward[both_ways]
    if duplicates == "sum" and (np.abs(np.add(there, back, dtype=float)) >= no_edge).any():
        raise InputError("the sum of two opposite edges' weights overflows 64 bits. Scale the weights down")
    # "No edge" is the largest value, so under any rule this is right for the edges that go only one way.
    np.minimum(forward, backward, out=forward)
    if duplicates == "sum":
        forward[both_ways] = there + back
    elif duplicates == "max":
        forward[both_ways] = np.maximum(there, back)
