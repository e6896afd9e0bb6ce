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


@dataclass(frozen=True)
class Rules:
    undirected: bool = False
    unweighted: bool = False
    duplicates: str = "min"
    no_edge: int | float | str | None = None

    def __post_init__(self) -> None:
        if self.duplicates not in DUPLICATE_RULES:
            raise InputError(f"duplicates cannot be {self.duplicates!r}. Choose min, max or sum")
        self.absent_weight()

    def absent_weight(self) -> int | float | None:
        """The number that the user has declared to mean "no edge", if any."""
        if self.no_edge is None or (text := str(self.no_edge).strip().lower()) in ("none", "-", "na", ""):
            return None
        try:
            return int(text) if text.lstrip("+-").isdigit() else float(text)
        except ValueError:
            raise InputError(f"--no-edge cannot be {self.no_edge!r}. Give a number, or none") from None


def require_vertex_memory(team: Team, order: int, origin: str) -> None:
    require_memory(team, order * _BYTES_PER_VERTEX, f"{origin} declares {order:,} vertices, which", "mend the count")


def graph_from_edges(names: Names, edges: Edges, rules: Rules, *, directed: bool) -> Graph:
    """Takes over `edges`, whose weights are finite numbers of any type."""
    team, index = names.blocks.team, index_type(len(names))
    directed = directed and not rules.undirected
    if edges.weights is not None and (absent := rules.absent_weight()) is not None:
        edges = edges.select(edges.weights != absent)
    if edges.weights is not None and not rules.unweighted:
        edges.weights = joined([edges.weights], weight_type(team, [edges.weights]))
    else:
        edges.weights = None
    edges.sources, edges.targets = joined([edges.sources], index), joined([edges.targets], index)
    weighted = edges.weights is not None

    loops = edges.select(np.flatnonzero(edges.sources == edges.targets))
    if not directed:
        edges.mirror()
    blocks = balanced_blocks(team, len(names), edges.sources)
    adjacency = build_adjacency(blocks, edges, rules.duplicates)
    if team.any(len(loops)):
        loops = build_adjacency(blocks, loops, rules.duplicates, loops=True).edges()
    return Graph(names, adjacency, loops, directed=directed, weighted=weighted)


def graph_from_rows(names: Names, rows: Array, rules: Rules, *, origin: str, weighted: bool = True) -> Graph:
    """Takes over this rank's even share of the rows, of any real type. nan, inf and the largest int64 mean no edge."""
    team = names.blocks.team
    blocks = Blocks.even(team, len(names))
    weighted = weighted and not rules.unweighted and rows.dtype != bool
    rows = _with_markers(team, rows)
    none = infinity(rows.dtype)
    own = np.arange(blocks.count)
    diagonal = rows[own, own + blocks.start]
    rows[own, own + blocks.start] = none

    marked = zeros = 0
    with team.together():
        for step in row_steps(rows):
            part = rows[step]
            if part.dtype.kind == "f":
                part[np.isnan(part)] = none
                part += 0.0  # turns -0.0 into 0.0
            marked += count(part == none) - len(part)
            zeros += count(part == 0)
        if rules.absent_weight() != -math.inf and min(rows.min(initial=0), diagonal.min(initial=0)) == -math.inf:
            raise InputError(f"{origin} holds -inf, which is no weight. If it means no edge, add --no-edge=-inf")
    absent = rules.absent_weight()
    marked, zeros = team.sums(marked, zeros)
    if rules.no_edge is None and zeros and not marked:
        absent = 0
        if weighted:
            team.note(f"{origin}: 0 is read as no edge, as nothing else marks one; --no-edge none makes it a weight")
    for step in row_steps(rows):
        part = rows[step]
        if absent is not None:
            part[part == absent] = none
        if not weighted:
            part[part != none] = 1

    looped = np.flatnonzero((diagonal != 0) & (diagonal != none) & (diagonal != absent) & (diagonal == diagonal))
    vertices = (looped + blocks.start).astype(index_type(len(names)))
    if not weighted and rows.dtype != np.int32:
        rows = np.where(rows == none, infinity(np.int32), np.int32(1))
    loops = Edges(vertices, vertices, diagonal[looped] if weighted else None)
    if rules.undirected:
        rows = _symmetric(blocks, rows, rules.duplicates if weighted else "min")
    return Graph(names, rows, loops, directed=not rules.undirected, weighted=weighted)


def _with_markers(team: Team, rows: Array) -> Array:
    """The rows in a weight type, with that type's `infinity` for the largest int64."""
    floating = team.any(rows.dtype.kind == "f")
    dtype: Any = np.float64 if floating else weight_type(team, [rows[step] for step in row_steps(rows)], markers=True)
    converted = np.require(rows, dtype, ["C", "W"])
    if rows.dtype.kind in "iu" and rows.itemsize == 8:
        for step in row_steps(rows):
            converted[step][rows[step] == INT64_MAX] = infinity(dtype)
    return converted


def _symmetric(blocks: Blocks, rows: Array, duplicates: str) -> Array:
    """Make one edge of each two opposite ones."""
    if duplicates == "sum" and rows.dtype == np.int32:
        rows = np.where(rows == infinity(np.int32), INT64_MAX, rows.astype(np.int64))
    none, mirrored = infinity(rows.dtype), flipped(blocks, rows)
    with blocks.team.together(), np.errstate(over="ignore"):
        for step in row_steps(rows):
            ours, theirs = rows[step], mirrored[step]
            both = (ours != none) & (theirs != none)
            a, b = ours[both], theirs[both]
            if duplicates == "sum" and (np.abs(np.add(a, b, dtype=float)) >= none).any():
                raise InputError("the sum of two opposite edges' weights overflows 64 bits. Scale the weights down")
            np.minimum(ours, theirs, out=ours)
            if duplicates != "min":
                ours[both] = a + b if duplicates == "sum" else np.maximum(a, b)
    return rows
