"""Matrix Market: coordinate or array; pattern, integer or real; general, symmetric or skew. A row is a source.

    %%MatrixMarket matrix coordinate integer general      the banner
    3 3 2                                                 the sizes: rows, columns and entries
    1 2 5                                                 an entry: its row, its column and its value
    2 3 7

An array lists only values, column by column. A symmetric or skew matrix lists only its lower triangle.
"""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.entries import Entries, listed_count
from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.results.tables import write_lines
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import flipped
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.shared_files.drafts import Draft
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.opening import Line
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.repeats import graph_from_sparse

_FIELDS = "pattern|integer|unsigned-integer|real|double|complex"
_BANNER = rf"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+({_FIELDS})\s+([a-z-]+)"
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


class _Banner(NamedTuple):
    layout: str  # "coordinate" or "array"
    field: str  # the type of the values; "pattern" if there are none
    symmetry: str

    @property
    def is_symmetric(self) -> bool:
        return self.symmetry in ("symmetric", "hermitian")

    @property
    def is_skew(self) -> bool:
        """Each entry has a mirror image of the opposite sign."""
        return self.symmetry == "skew-symmetric"


class _Sizes(NamedTuple):
    line: Line
    order: int
    entries: int  # how many the file should list


def read(source: TextSource, options: ReadOptions) -> Graph:
    banner = read_banner(source)
    sizes = read_sizes(source, banner)
    require_vertex_memory(source.team, sizes.order, source.name)
    names = CountedNames(source.team, sizes.order, 1)
    if banner.layout == "array":
        return _read_array(source, options, banner, sizes, names)
    return _read_coordinates(source, options, banner, sizes, names)


def read_banner(source: TextSource) -> _Banner:
    line = source.opening.first("#", "banner")
    match = re.match(_BANNER, line.text.strip().lower())
    banner = _Banner(*match.groups()) if match else None
    if banner is None or banner.symmetry not in _SYMMETRIES:
        example = "%%MatrixMarket matrix coordinate real general"
        raise source.fault(line.number, f"expected a banner such as '{example}'. Add one, or give --format edges")
    if banner.field == "complex":
        raise InputError(f"{source.name} holds complex numbers, which are no weights. Save their real part or size")
    return banner


def read_sizes(source: TextSource, banner: _Banner) -> _Sizes:
    line = source.opening.first("%#", "line of sizes")
    shape = "ROWS COLUMNS ENTRIES" if banner.layout == "coordinate" else "ROWS COLUMNS"
    words = line.text.split()
    if len(words) != len(shape.split()):
        words = [""]  # which is refused as no count
    rows, columns, *declared = source.opening.counts(line, words, shape)
    if rows != columns:
        raise source.fault(line.number, f"the matrix is {rows} × {columns}, but a graph's is square. Give another")
    entries = declared[0] if declared else listed_count(rows, _listed_part(banner), diagonal=not banner.is_skew)
    return _Sizes(line, rows, entries)


def _read_coordinates(
    source: TextSource, options: ReadOptions, banner: _Banner, sizes: _Sizes, names: CountedNames
) -> Graph:
    parts = EdgeParts(weighted=options.reads_weights(source.how, present=banner.field != "pattern"))
    parse = partial(_parse_coordinates, banner, sizes.order, parts)
    found = parse_chunks(source, sizes.line, Dialect(), parse).records
    require_count(source, sizes.line.number, sizes.entries, found, "entries")
    entries = parts.joined(source.team, sizes.order)
    return graph_from_sparse(names, entries, options, source.how, directed=not banner.is_symmetric)


def _parse_coordinates(banner: _Banner, order: int, parts: EdgeParts, tokens: Tokens) -> None:
    """Add a chunk's entries to `parts`, as edges."""
    width = 2 if banner.field == "pattern" else 3
    tokens.require_widths(width, width, f"a {banner.field} entry has {width}")
    rows, columns = tokens.edge_ends((0, 1), order)
    weights = tokens.weights(tokens.first_fields + 2) if parts.weighted else None
    parts.add(rows, columns, weights)
    if banner.is_skew:
        off_diagonal = rows != columns
        negated = None if weights is None else -weights[off_diagonal]
        parts.add(columns[off_diagonal], rows[off_diagonal], negated)


def _listed_part(banner: _Banner) -> str:
    """What an array lists of the transposed matrix: the columns of a lower triangle are the rows of an upper one."""
    return "full" if banner.symmetry == "general" else "upper"


def _read_array(source: TextSource, options: ReadOptions, banner: _Banner, sizes: _Sizes, names: CountedNames) -> Graph:
    """The file's columns are read as rows, which gives the transposed matrix, and that is then flipped."""
    entries = Entries()

    def parse(tokens: Tokens) -> None:
        entries.add(tokens.first_line, tokens.weights(np.arange(tokens.field_count), markers=True))

    found = parse_chunks(source, sizes.line, Dialect(), parse).fields
    require_count(source, sizes.line.number, sizes.entries, found, "entries")
    sign = -1 if banner.is_skew else 1
    transposed = entries.square(names.blocks, _listed_part(banner), diagonal=not banner.is_skew, sign=sign)
    rows = flipped(names.blocks, transposed)
    if banner.is_symmetric:
        options = replace(options, undirected=True, duplicates="min")  # an entry and its mirror image are one edge
    return graph_from_matrix(names, rows, options, source.how)


def write(graph: Outgoing, draft: Draft) -> None:
    """Coordinates. An undirected edge has its lower end first, so it is reversed to lie in the lower triangle."""
    symmetry = "general" if graph.directed else "symmetric"
    weights = graph.edges.weights
    field = "pattern" if weights is None else {"f": "real", "i": "integer"}[weights.dtype.kind]
    banner = f"%%MatrixMarket matrix coordinate {field} {symmetry}\n"
    sizes = f"{graph.order} {graph.order} {graph.edge_count}\n"
    edges = graph.edges if graph.directed else graph.edges.reversed()
    write_lines(draft, banner + sizes, graph.columns(edges), " ")
