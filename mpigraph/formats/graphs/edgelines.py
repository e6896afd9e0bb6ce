"""The lines of an edge list, parsed into edges a chunk at a time."""

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.formats.guess.edgelayout import DIRECTIONS, NETWORKX_WEIGHT_KEY, EdgeLayout
from mpigraph.formats.parts import EdgeParts
from mpigraph.formats.text.numbers import parse_plain_integers
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.edges import Edges, joined
from mpigraph.kernels.interning import StringPool
from mpigraph.parallel.team import Team

_WEIGHT_REMEDY = "Mend the line, pick another column with --columns, or add --unweighted"
_MARK_REMEDY = "If it means no edge, add --no-edge inf; or else mend the line, or add --unweighted"


class EdgeLines:
    """What this rank has parsed so far. `parts` has an edge for each line, with its ends still as names.

    Some tables say that a line is no edge, or is two. That is kept beside the parts, and `settled` applies it once the
    vertices are numbered, so that those of a missing edge still exist.
    """

    def __init__(self, layout: EdgeLayout, *, allows_marks: bool) -> None:
        self.parts = EdgeParts(weighted=layout.columns.weight is not None)
        self.line_count = 0
        self.repeated_headers = 0
        self._layout = layout
        self._allows_marks = allows_marks and self.parts.weighted
        self._pool = StringPool()  # one copy of each text name that this rank has met
        self._is_marked: list[Array] = []
        self._is_two_way: list[Array] = []
        self._reverse_costs: list[Array] = []

    def parse_plain_chunk(self, text: Array) -> tuple[int, int] | None:
        """Add a chunk's edges in one pass over its bytes, if it holds only plain integers below a billion.

        Returns its numbers of lines and fields; or None, with nothing added, if it holds anything else.
        """
        layout = self._layout
        if layout.width is None or layout.reads_direction or self._allows_marks:
            return None
        max_lines = len(text) // (2 * layout.width) + 1  # a field takes at least a digit and a separator
        values = np.empty((layout.width, max_lines), np.uint32)
        line_count = parse_plain_integers(text, ord(layout.dialect.delimiter or " "), values)
        if line_count < 0:
            return None
        columns = layout.columns
        weights = None if columns.weight is None else values[columns.weight, :line_count].astype(np.int32)
        # Views would keep all of `values` alive.
        sources = values[columns.source, :line_count].copy()
        targets = values[columns.target, :line_count].copy()
        self.parts.add(sources, targets, weights)
        self.line_count += line_count
        return line_count, line_count * layout.width

    def parse_fields(self, tokens: Tokens) -> None:
        """Add the edges of any chunk, or refuse a faulty line.

        The chunk's fields are numbered through, and `lines` holds the number of each line's first. So `lines + c` are
        the fields of column c.
        """
        layout = self._layout
        _require_sound_lines(layout, tokens)
        lines = self._without_headers(tokens)
        columns = layout.columns
        weights = None if columns.weight is None else self._weights(tokens, lines + columns.weight)
        if layout.direction is not None:
            self._is_two_way.append(_are_two_way(tokens, lines + layout.direction))
        if layout.reverse_cost is not None:
            self._reverse_costs.append(tokens.weights(lines + layout.reverse_cost, remedy=_WEIGHT_REMEDY))
        sources = tokens.names(lines + columns.source, self._pool)
        targets = tokens.names(lines + columns.target, self._pool)
        self.parts.add(sources, targets, weights)
        self.line_count += len(lines)

    def _without_headers(self, tokens: Tokens) -> Array:
        """The first fields of the lines, but for those that repeat the header, as joined files do."""
        lines = tokens.first_fields
        header = self._layout.sample.header
        if header is None or any(title.isdecimal() for title in header):
            return lines  # a header of numbers cannot be told from an edge
        is_header = np.ones(len(lines), bool)
        for column in sorted((column for column in self._layout.columns if column is not None), reverse=True):
            fields = lines[is_header] + column
            is_title = tokens.spelled(fields, header[column])
            if column == 0:  # each of the joined files may have had a byte-order mark
                is_title |= tokens.spelled(fields, f"\ufeff{header[column]}")
            is_header[is_header.copy()] = is_title
            if not is_header.any():
                return lines
        self.repeated_headers += int(is_header.sum())
        return lines[~is_header]

    def _weights(self, tokens: Tokens, fields: Array) -> Array:
        if not self._allows_marks:
            return tokens.weights(fields, remedy=_WEIGHT_REMEDY, mark_remedy=_MARK_REMEDY)
        weights = tokens.weights(fields, markers=True, remedy=_WEIGHT_REMEDY)
        is_marked = weights == infinity(weights.dtype)
        self._is_marked.append(is_marked)
        return np.where(is_marked, 0, weights)

    def settled(self, team: Team, edges: Edges) -> tuple[Edges, bool]:
        """From the edge of each line to those that the lines mean, and whether any goes only one way. Collective."""
        layout = self._layout
        if not (self._allows_marks or layout.reads_direction):
            return edges, True
        exists = ~joined(self._is_marked, bool) if self._allows_marks else np.ones(len(edges), bool)
        back = edges.reversed()
        goes_back = np.zeros(len(edges), bool)
        if layout.reverse_cost is not None:
            assert edges.weights is not None
            back.weights = np.concatenate([np.empty(0, np.int32), *self._reverse_costs])
            exists &= edges.weights >= 0
            goes_back = back.weights >= 0
        elif layout.direction is not None:
            is_two_way = joined(self._is_two_way, bool)
            if not team.any(not is_two_way.all()):
                return edges.select(exists), False
            goes_back = is_two_way & exists & (edges.sources != edges.targets)
        return Edges.concatenated([edges.select(exists), back.select(goes_back)]), True


def _are_two_way(tokens: Tokens, fields: Array) -> Array:
    is_known = np.zeros(len(fields), bool)
    is_two_way = np.zeros(len(fields), bool)
    for word, goes_both_ways in DIRECTIONS.items():
        says_it = tokens.spelled(fields, word, any_case=True)
        is_known |= says_it
        is_two_way[says_it] = goes_both_ways
    tokens.reject(fields, ~is_known, "{} is neither Directed nor Undirected. Mend it, or pick columns with --columns")
    return is_two_way


def _require_sound_lines(layout: EdgeLayout, tokens: Tokens) -> None:
    """Refuse a line on which the chosen columns are missing, or may hold something else."""
    in_use = (*layout.columns, layout.direction, layout.reverse_cost)
    needed = max(column for column in in_use if column is not None) + 1
    if layout.width is None:
        tokens.require_widths(needed, None, f"an edge needs {needed}")
        if layout.columns.weight is not None:
            _require_weight_keys(tokens, layout.columns.weight - 1)
        return
    # Between delimiters, a line may stop after the last column in use. Between spaces, a short line may have lost any
    # one of its fields, so it is refused; except among four columns, where it is taken to have lost the last.
    may_stop_early = bool(layout.dialect.delimiter) or layout.width == 4
    least = needed if may_stop_early else layout.width
    tokens.require_widths(least, layout.width, f"the table has {layout.width} columns")


def _require_weight_keys(tokens: Tokens, column: int) -> None:
    """In NetworkX's lists, the key 'weight' stands before each weight."""
    keys = tokens.first_fields + column
    moved = ~tokens.spelled(keys, NETWORKX_WEIGHT_KEY)
    tokens.reject(keys, moved, "{} stands where other lines have 'weight'. Use write_weighted_edgelist")
