"""From edges or matrix rows, as read, to a Graph: the rules for direction, duplicates, self loops and "no edge"."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, count, index_type, infinity
from mpigraph.errors import InputError
from mpigraph.graph.build import DUPLICATE_RULES, balanced_blocks, build_adjacency
from mpigraph.graph.edges import Edges, joined, weight_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import flipped, row_steps
from mpigraph.graph.names import Names
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

_BYTES_PER_VERTEX = 48  # for its offsets, and a result
_NO_NUMBER = ("none", "-", "na", "")  # as values of --no-edge, these say that every number is a weight


@dataclass(frozen=True)
class Rules:
    """The options of `read` that apply to every format."""

    undirected: bool = False
    unweighted: bool = False
    duplicates: str = "min"
    no_edge: int | float | str | None = None  # as the user gave it

    def __post_init__(self) -> None:
        if self.duplicates not in DUPLICATE_RULES:
            raise InputError(f"duplicates cannot be {self.duplicates!r}. Choose min, max or sum")
        self.absent_weight()  # refuses a bad `no_edge`

    def absent_weight(self) -> int | float | None:
        """The number that the user has declared to mean "no edge", if any."""
        if self.no_edge is None:
            return None
        text = str(self.no_edge).strip().lower()
        if text in _NO_NUMBER:
            return None
        try:
            return int(text) if text.lstrip("+-").isdigit() else float(text)
        except ValueError:
            raise InputError(f"--no-edge cannot be {self.no_edge!r}. Give a number, or none") from None


def require_vertex_memory(team: Team, order: int, origin: str) -> None:
    """Refuse a declared number of vertices that could not fit, even without edges."""
    require_memory(team, order * _BYTES_PER_VERTEX, f"{origin} declares {order:,} vertices, which", "mend the count")


def graph_from_edges(names: Names, edges: Edges, rules: Rules, *, directed: bool) -> Graph:
    """Takes over `edges`, whose weights are finite numbers of any type."""
    team = names.blocks.team
    directed = directed and not rules.undirected
    absent = rules.absent_weight()
    if edges.weights is not None and absent is not None:
        edges = edges.select(edges.weights != absent)

    # Joining a single part converts it, and copies it only if need be.
    if edges.weights is not None and not rules.unweighted:
        edges.weights = joined([edges.weights], weight_type(team, [edges.weights]))
    else:
        edges.weights = None
    index = index_type(len(names))
    edges.sources = joined([edges.sources], index)
    edges.targets = joined([edges.targets], index)
    weighted = edges.weights is not None

    # The lists leave self loops out, so those are set aside first, and sent to their owners by themselves.
    loops = edges.select(np.flatnonzero(edges.sources == edges.targets))
    if not directed:
        edges.mirror()
    blocks = balanced_blocks(team, len(names), edges.sources)
    adjacency = build_adjacency(blocks, edges, rules.duplicates)
    if team.any(len(loops)):
        loops = build_adjacency(blocks, loops, rules.duplicates, keep_loops=True).edges()
    return Graph(names, adjacency, loops, directed=directed, weighted=weighted)


def graph_from_rows(names: Names, rows: Array, rules: Rules, *, origin: str, weighted: bool = True) -> Graph:
    """Takes over this rank's even share of the rows, of any real type. nan, inf and the largest int64 mean no edge."""
    team = names.blocks.team
    blocks = Blocks.even(team, len(names))
    weighted = weighted and not rules.unweighted and rows.dtype != bool
    rows = _in_weight_type(team, rows)
    diagonal = _take_diagonal(blocks, rows)

    absent = rules.absent_weight()
    with team.together():
        marked, zeros = _normalise_and_count(rows)
        if absent != -math.inf and min(rows.min(initial=0), diagonal.min(initial=0)) == -math.inf:
            raise InputError(f"{origin} holds -inf, which is no weight. If it means no edge, add --no-edge=-inf")
    marked, zeros = team.sums(marked, zeros)
    if rules.no_edge is None and zeros and not marked:
        absent = 0
        if weighted:
            team.note(f"{origin}: 0 is read as no edge, as nothing else marks one; --no-edge none makes it a weight")

    _apply_weight_rules(rows, absent, weighted=weighted)
    loops = _loops_on_diagonal(blocks, diagonal, absent, weighted=weighted)
    if not weighted and rows.dtype != np.int32:
        rows = np.where(rows == infinity(rows.dtype), infinity(np.int32), np.int32(1))
    if rules.undirected:
        rows = _symmetric(blocks, rows, rules.duplicates if weighted else "min")
    return Graph(names, rows, loops, directed=not rules.undirected, weighted=weighted)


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


def _normalise_and_count(rows: Array) -> tuple[int, int]:
    """Turn nan into "no edge" and -0.0 into 0.0. Returns how many entries off the diagonal mark no edge, and are 0."""
    no_edge = infinity(rows.dtype)
    marked = zeros = 0
    for step in row_steps(rows):
        part = rows[step]
        if part.dtype.kind == "f":
            part[np.isnan(part)] = no_edge
            part += 0.0  # -0.0 + 0.0 is 0.0
        marked += count(part == no_edge) - len(part)  # each row has one mark on the diagonal
        zeros += count(part == 0)
    return marked, zeros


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
