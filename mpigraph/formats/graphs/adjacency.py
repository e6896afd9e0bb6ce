"""Adjacency lists: each line has a vertex, and then the vertices that it has an edge to. Directed.

    a b c           parted by spaces, tabs, commas or semicolons; a colon may follow the first
    b c,5 d,7       or with a weight after each comma; a neighbour without one has 1
    d               a vertex with no edges of its own

SIF is the same but for a word after the first vertex, and so it is read by the same code.
"""

import re
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import spans
from mpigraph.formats.graphs.vertexlist import read_vertex_list
from mpigraph.formats.packing.folders import for_each_part
from mpigraph.formats.parts import EdgeParts
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Column
from mpigraph.kernels.interning import StringPool
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.cells import is_number, split
from mpigraph.readings.opening import Line, before
from mpigraph.readings.options import ReadOptions


class ListLayout(NamedTuple):
    dialect: Dialect
    first_neighbour: int = 1  # the column, from 0
    weighted: bool = False


def read(source: TextSource, options: ReadOptions) -> Graph:
    lines = list(islice(source.opening.content("#%"), SAMPLE_ROWS))
    return read_lists(source, options, _layout(source, lines, options.delimiter))


def _layout(source: TextSource, lines: list[Line], delimiter: str | None) -> ListLayout:
    """A comma comes before a weight if it only ever stands within a word such as "b,5". Or else it parts vertices."""
    for line in lines:
        if line.text.rstrip().endswith("}"):
            raise source.fault(line.number, "this is NetworkX's multiline list. Use write_adjlist or write_edgelist")
    rows = [split(line.text, "") for line in lines]
    with_commas = [(place, word) for row in rows for place, word in enumerate(row) if "," in word]
    weighted = bool(with_commas) and all(place > 0 and _is_weighted_neighbour(word) for place, word in with_commas)
    if not weighted and (delimiter := delimiter or _delimiter_between_spaced_names(lines)):
        return ListLayout(Dialect(delimiter.strip(" ")))
    # Only marks that the opening shows part vertices. One that comes later is kept, and makes a name that is text.
    separators = "".join(mark for mark in ",;" if any(mark in line.text for line in lines))
    if all(re.match(r"\s*[^\s:]+\s*:(\s|$)", line.text) for line in lines):
        separators += ":"
    return ListLayout(Dialect(spaces=Dialect.spaces + separators), weighted=weighted)


def _is_weighted_neighbour(word: str) -> bool:
    name, _, weight = word.partition(",")
    return bool(name) and "," not in weight and is_number(weight)


def _delimiter_between_spaced_names(lines: list[Line]) -> str:
    """For lists such as "New York,Boston", in which a space is part of a name."""
    for delimiter in "\t;,":
        cut_lines = [line for line in lines if delimiter in line.text]
        if 3 * len(cut_lines) < len(lines):  # it is only a part of some name
            continue
        cells = [cell for line in cut_lines for cell in split(line.text, delimiter)]
        spaced = [cell.split() for cell in cells if " " in cell and ":" not in cell]
        if any(not is_number(word) for words in spaced for word in words):
            return delimiter
    return ""


def read_lists(source: TextSource, options: ReadOptions, layout: ListLayout) -> Graph:
    source.opening.first("#%", "first vertex")  # refuses an empty file
    parts = EdgeParts(weighted=options.reads_weights(source.how, present=layout.weighted))
    listed: list[Column] = []  # the vertices that have lines, and so exist even without edges
    parse = partial(_parse_lists, layout, parts, listed, StringPool())

    def read_part(part: TextSource) -> None:
        parse_chunks(part, before(next(part.opening.lines())), layout.dialect, parse)

    if source.parts:
        for_each_part(source, read_part)
    else:
        read_part(source)
    if options.vertices:
        listed += read_vertex_list(TextSource(source.team, options.vertices, source.given_encoding))
    names, edges = parts.numbered(partial(number_file_names, source), listed)
    return graph_from_edges(names, edges, options.rules, directed=True)


def _parse_lists(layout: ListLayout, parts: EdgeParts, listed: list[Column], pool: StringPool, tokens: Tokens) -> None:
    widths = tokens.filled_widths()
    lacks_neighbour = (widths > 1) & (widths <= layout.first_neighbour)
    tokens.reject(tokens.first_fields, lacks_neighbour, "{} has a relation but no partner. Mend the line")
    lengths = np.maximum(widths - layout.first_neighbour, 0)
    fields = spans(tokens.first_fields + layout.first_neighbour, lengths)
    owners = np.repeat(tokens.first_fields, lengths)  # for each of those fields: the first of its line

    has_weight = (tokens.next_bytes(fields) == ord(",")) & layout.weighted
    is_weight = np.zeros(len(fields), bool)
    is_weight[1:] = has_weight[:-1]
    is_followed = fields + 1 < owners + np.repeat(widths, lengths)
    tokens.reject(fields, has_weight & (is_weight | ~is_followed), "expected NAME,WEIGHT around {}. Mend the line")
    is_neighbour = ~is_weight & (tokens.lengths(fields) > 0)

    weights = None
    if parts.weighted:
        stated = tokens.weights(fields[is_weight])
        weights = np.ones(len(fields), stated.dtype)
        weights[has_weight] = stated
        weights = weights[is_neighbour]
    listed.append(tokens.names(tokens.first_fields, pool))
    parts.add(tokens.names(owners[is_neighbour], pool), tokens.names(fields[is_neighbour], pool), weights)
