"""From a matrix's rows to a Graph: the rules for "no edge", the diagonal and opposite edges."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, index_type, infinity
from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edges import Edges, weight_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import flipped, row_steps
from mpigraph.graph.names import Names
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team


class Census(NamedTuple):
    """What all ranks' entries are, off the diagonal. Both ends are 0 where all entries are marks."""

    marks: int  # entries that plainly mean no edge
    nans: int  # among those
    zeros: int
    others: int
    lowest: int | float
    highest: int | float


class Cells:
    """This rank's rows of a matrix, in a weight type. They have `infinity` for each mark, and on the diagonal.

    It takes over rows of any real type, in which nan, inf and the largest int64 are marks. Making it is collective.
    `columns` gives each column's vertex, where those are not the rows' own.
    """

    def __init__(self, blocks: Blocks, rows: Array, columns: Array | None = None) -> None:
        self.team = blocks.team
        self.blocks = blocks
        self.columns = np.arange(blocks.total) if columns is None else columns
        self.stored_type = rows.dtype
        self.rows = _in_weight_type(self.team, rows)
        looping_columns = np.flatnonzero(blocks.holds(self.columns))
        self.looped = self.columns[looping_columns].astype(index_type(blocks.total))  # the vertices of `diagonal`
        self.diagonal = self.rows[self.looped - blocks.start, looping_columns]
        self.rows[self.looped - blocks.start, looping_columns] = infinity(self.rows.dtype)
        self.census = self._take_census()
        self.has_minus_infinity = self.team.any(self.census.lowest == -math.inf or (self.diagonal == -math.inf).any())

    def _take_census(self) -> Census:
        ends = np.full(2, infinity(self.rows.dtype))  # the highest is carried negated, so one reduction finds both
        marks, nans, zeros = _normalise_and_count(self.rows.reshape(-1), ends)
        others = self.rows.size - marks - zeros
        marks, nans, zeros, others = self.team.sums(marks - len(self.diagonal), nans, zeros, others)
        lowest, negated_highest = self.team.allreduce(ends, "min").tolist() if zeros + others else (0, 0)
        return Census(marks, nans, zeros, others, lowest, -negated_highest)

    def loops(self, absent: float | None) -> Edges:
        """On the diagonal, 0 always means that there is no self loop."""
        diagonal = self.diagonal
        is_loop = ~(
            (diagonal == 0) | (diagonal == infinity(diagonal.dtype)) | (diagonal == absent) | np.isnan(diagonal)
        )
        return Edges(self.looped[is_loop], self.looped[is_loop], diagonal[is_loop])


@kernel
def _normalise_and_count(entries: Array, ends: Array) -> tuple[int, int, int]:
    """Turn nan into "no edge" and -0.0 into 0.0. Returns the numbers of marks, nans and zeros.

    It lowers `ends` from "no edge" to the lowest and the negated highest entry.
    """
    no_edge = ends[0]
    lowest = negated_highest = no_edge
    marks = nans = zeros = 0
    for i in range(len(entries)):
        entry = entries[i]
        if entry != entry:  # which only nan does
            entry = no_edge
            nans += 1
        entries[i] = entry + 0  # -0.0 + 0 is 0.0
        marks += entry == no_edge
        zeros += entry == 0
        lowest = min(lowest, entry)
        negated_highest = min(negated_highest, no_edge if entry == no_edge else -entry)
    ends[0] = lowest
    ends[1] = negated_highest
    return marks, nans, zeros


def graph_from_rows(names: Names, rows: Array, rules: Rules) -> Graph:
    """From this rank's even share of the rows of a matrix that leaves nothing to decide."""
    return graph_from_cells(names, Cells(Blocks.even(names.blocks.team, len(names)), rows), rules)


def graph_from_cells(names: Names, cells: Cells, rules: Rules) -> Graph:
    weighted = not rules.unweighted and cells.stored_type.kind != "b"
    rows = cells.rows
    _apply_weight_rules(rows, rules.no_edge, weighted=weighted)
    loops = cells.loops(rules.no_edge)
    if not weighted:
        loops.weights = None
    if not weighted and rows.dtype != np.int32:
        rows = np.where(rows == infinity(rows.dtype), infinity(np.int32), np.int32(1))
    if rules.undirected:
        rows = _symmetric(cells.blocks, rows, rules.duplicates)
    if rules.undirected and rules.duplicates == "sum" and not weighted:  # two opposite edges count as 2
        weighted = True
        loops.weights = np.ones(len(loops), rows.dtype)
    return Graph(names, rows, loops, directed=not rules.undirected, weighted=weighted)


def graph_from_crossings(names: Names, cells: Cells, rules: Rules) -> Graph:
    """For a matrix whose rows and columns stand for different vertices, and need not be as many."""
    _apply_weight_rules(cells.rows, rules.no_edge, weighted=True)
    row, column = np.nonzero(cells.rows != infinity(cells.rows.dtype))
    off_diagonal = Edges(row + cells.blocks.start, cells.columns[column], cells.rows[row, column])
    edges = Edges.concatenated([off_diagonal, cells.loops(rules.no_edge)])
    if cells.stored_type.kind == "b":
        edges.weights = None
    return graph_from_edges(names, edges, replace(rules, no_edge=None), directed=True)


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


def _apply_weight_rules(rows: Array, absent: float | None, *, weighted: bool) -> None:
    """Remove the edges whose weight is `absent`. In an unweighted graph, give the others a weight of 1."""
    no_edge = infinity(rows.dtype)
    for step in row_steps(rows):
        part = rows[step]
        if absent is not None:
            part[part == absent] = no_edge
        if not weighted:
            part[part != no_edge] = 1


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
