"""The lines of an edge list, parsed into edges a chunk at a time."""

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.formats.parts import EdgeParts
from mpigraph.formats.source import Source
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.numbers import parse_plain_integers
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.attributes import AttributeParts
from mpigraph.kernels.interning import StringPool
from mpigraph.readings.directions import UNKNOWN, UNKNOWN_WAY, RowMeanings, ways_of
from mpigraph.readings.edge_layout import DICTIONARY_MARKS, EdgeLayout, key_of
from mpigraph.readings.opening import Line
from mpigraph.readings.options import ReadOptions

_WEIGHT_REMEDY = "Mend the line, pick another column with --columns, or add --unweighted"
_MARK_REMEDY = "If it means no edge, add --no-edge inf; or else mend the line, or add --unweighted"


class EdgeLines:
    """What this rank has parsed so far. `parts` has an edge for each line, with its ends still as names."""

    def __init__(self, layout: EdgeLayout, options: ReadOptions, source: TextSource) -> None:
        roles = layout.roles
        self.parts = EdgeParts(weighted=roles.weight is not None)
        self.meanings = RowMeanings(roles.direction, has_marks=options.allows_marks and self.parts.weighted)
        self.attributes = None if options.attributes is None else AttributeParts(layout.attributes)
        self.line_count = 0
        self.repeated_headers = 0
        spaces = Dialect.spaces + (DICTIONARY_MARKS if layout.width is None else "")
        self.dialect = Dialect(layout.delimiter, names_may_start_with_mark=layout.has_text_names, spaces=spaces)
        self._layout = layout
        self._spellings = source.spellings
        self._remedies = {} if source.how.sole_remedy else {"remedy": _WEIGHT_REMEDY, "mark_remedy": _MARK_REMEDY}
        self._uses_direction = options.uses_direction
        self._pool = StringPool()  # one copy of each text name that this rank has met

    def parse(self, source: Source, after: Line) -> None:
        """Collective."""
        parse_chunks(source, after, self.dialect, self._parse_fields, self._parse_plain_chunk)

    def _parse_plain_chunk(self, text: Array) -> tuple[int, int] | None:
        """Add a chunk's edges in one pass over its bytes, if it holds only plain integers below a billion.

        Returns its numbers of lines and fields; or None, with nothing added, if it holds anything else.
        """
        width = self._layout.width
        if width is None or not self.meanings.are_plain or self.attributes is not None:
            return None
        max_lines = len(text) // (2 * width) + 1  # a field takes at least a digit and a separator
        values = np.empty((width, max_lines), np.uint32)
        line_count = parse_plain_integers(text, ord(self.dialect.delimiter or " "), values)
        if line_count < 0:
            return None
        source, target, weight, _ = self._layout.roles
        weights = None
        if weight is not None:
            weights = values[weight.place, :line_count].astype(np.int32)
            self._spellings.note_integers(weights)
        # Views would keep all of `values` alive.
        self.parts.add(values[source.place, :line_count].copy(), values[target.place, :line_count].copy(), weights)
        self.line_count += line_count
        return line_count, line_count * width

    def _parse_fields(self, tokens: Tokens) -> None:
        """Add the edges of any chunk, or refuse a faulty line.

        The chunk's fields are numbered through, and `lines` holds the number of each line's first. So `lines + c` are
        the fields of column c.
        """
        _require_sound_lines(self._layout, tokens)
        lines = self._without_headers(tokens)
        source, target, weight, direction = self._layout.roles
        weights = None if weight is None else self._weights(tokens, lines + weight.place)
        if direction is not None and self.meanings.has_ways:
            self.meanings.ways.append(self._ways(tokens, lines + direction.place, direction.title))
        elif direction is not None:
            self.meanings.reverse_costs.append(tokens.weights(lines + direction.place, remedy=_WEIGHT_REMEDY))
        sources = tokens.names(lines + source.place, self._pool)
        targets = tokens.names(lines + target.place, self._pool)
        self.parts.add(sources, targets, weights)
        self.line_count += len(lines)
        if self.attributes is not None:
            fields = {title: lines + column.place for title, column in self._layout.attributes.items()}
            add_attributes(self.attributes, tokens, lines, fields)

    def _without_headers(self, tokens: Tokens) -> Array:
        """The first fields of the lines, but for those that repeat the header, as joined files do."""
        lines = tokens.first_fields
        if self._layout.titles is None or any(title.isdecimal() for title in self._layout.titles):
            return lines  # a header of numbers cannot be told from an edge
        headers = lines
        for column in sorted(self._layout.roles.in_use, key=lambda column: -column.place):
            is_title = tokens.spelled(headers + column.place, column.title)
            if column.place == 0:  # each of the joined files may have had a byte-order mark
                is_title |= tokens.spelled(headers, f"\ufeff{column.title}")
            headers = headers[is_title]
        self.repeated_headers += len(headers)
        return np.setdiff1d(lines, headers, assume_unique=True) if len(headers) else lines

    def _weights(self, tokens: Tokens, fields: Array) -> Array:
        if not self.meanings.has_marks:
            return tokens.weights(fields, markers=False, **self._remedies)
        weights = tokens.weights(fields, markers=True, remedy=_WEIGHT_REMEDY)
        is_marked = weights == infinity(weights.dtype)
        self.meanings.is_marked.append(is_marked)
        return np.where(is_marked, 0, weights)

    def _ways(self, tokens: Tokens, fields: Array, title: str) -> Array:
        words = StringPool()
        codes = words.add_strings(tokens.text(fields))
        ways = ways_of([word.decode(errors="replace") for word in words.strings.tolist()], title)[codes]
        tokens.reject(fields, (ways == UNKNOWN) & self._uses_direction, f"{{}} {UNKNOWN_WAY}")
        return ways


def add_attributes(parts: AttributeParts, tokens: Tokens, first_fields: Array, fields: dict[str, Array]) -> None:
    """For the records that begin with these fields."""
    columns = [tokens.weights(column, what=f"{title} value") for title, column in fields.items()]
    parts.add((tokens.source.path, tokens.first_record), len(first_fields), columns)
    parts.lines.append(tokens.lines()[tokens.first_fields.searchsorted(first_fields)])


def _require_sound_lines(layout: EdgeLayout, tokens: Tokens) -> None:
    """Refuse a line on which the chosen columns are missing, or may hold something else."""
    needed = max(column.place for column in (*layout.roles.in_use, *layout.attributes.values())) + 1
    if layout.width is None:
        tokens.require_widths(needed, None, f"an edge needs {needed}")
        for column in filter(None, (layout.roles.weight, *layout.attributes.values())):
            keys = tokens.first_fields + column.place - 1
            moved = f"{{}} stands where other lines have {key_of(column.title)} Use write_weighted_edgelist"
            tokens.reject(keys, ~tokens.spelled(keys, key_of(column.title)), moved)
        return
    # Between delimiters, a line may stop after the last column in use. Between spaces, a short line may have lost any
    # one of its fields, so it is refused; except among four columns, where it is taken to have lost the last.
    may_stop_early = bool(layout.delimiter) or layout.width == 4
    least = needed if may_stop_early else layout.width
    tokens.require_widths(least, layout.width, f"the table has {layout.width} columns")
