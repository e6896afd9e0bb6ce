"""Matrix Market: coordinate or array; pattern, integer or real; general, symmetric or skew. A row is a source."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.entries import Entries, listed_count, mirrored
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import Line, TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import Rules, graph_from_edges, graph_from_rows, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import flipped
from mpigraph.graph.names import CountedNames
from mpigraph.parallel.files import Draft

_BANNER = r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(pattern|integer|real|double|complex)\s+([a-z-]+)"
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


class _Banner(NamedTuple):
    layout: str
    field: str
    symmetry: str

    @property
    def is_symmetric(self) -> bool:
        return self.symmetry in ("symmetric", "hermitian")


def read(source: TextSource, options: ReadOptions) -> Graph:
    banner, sizes = _banner(source), source.head.first("%#", "line of sizes")
    shape = "ROWS COLUMNS" + " ENTRIES" * (banner.layout == "coordinate")
    words = sizes.text.split()
    order, width, *declared = source.head.counts(sizes, words if len(words) == len(shape.split()) else [""], shape)
    if order != width:
        raise source.fault(sizes.number, f"the matrix is {order} × {width}, but a graph's is square. Give another")
    require_vertex_memory(source.team, order, source.name)
    names = CountedNames(source.team, order, 1)
    if banner.layout == "array":
        return _read_array(source, options.rules, banner, sizes, names)
    parts, fields = EdgeParts(weighted=banner.field != "pattern"), 2 + (banner.field != "pattern")

    def take(tokens: Tokens) -> None:
        tokens.require_widths(fields, fields, f"a {banner.field} entry has {fields}")
        rows, columns = tokens.edge_ends(tokens.records, order)
        weights = tokens.weights(tokens.records + 2) if parts.weighted else None
        parts.add(rows, columns, weights)
        if banner.symmetry == "skew-symmetric":
            apart = rows != columns
            parts.add(columns[apart], rows[apart], None if weights is None else -weights[apart])

    require_count(source, sizes.number, declared[0], parse_chunks(source, sizes, Dialect(), take).records, "entries")
    return graph_from_edges(names, parts.joined(source.team, order), options.rules, directed=not banner.is_symmetric)


def _banner(source: TextSource) -> _Banner:
    line = source.head.first("#", "banner")
    match = re.match(_BANNER, line.text.strip().lower())
    if match is None or match[3] not in _SYMMETRIES:
        example = "%%MatrixMarket matrix coordinate real general"
        raise source.fault(line.number, f"expected a banner such as '{example}'. Add one, or give --format edges")
    if match[2] == "complex":
        raise InputError(f"{source.name} holds complex numbers, which are no weights. Save their real part or size")
    return _Banner(*match.groups())


def _read_array(source: TextSource, rules: Rules, banner: _Banner, sizes: Line, names: CountedNames) -> Graph:
    entries, blocks, skew = Entries(), names.blocks, banner.symmetry == "skew-symmetric"
    part = "full" if banner.symmetry == "general" else "upper"  # columns of the lower triangle, read as rows

    def take(tokens: Tokens) -> None:
        entries.add(tokens.first_line, tokens.weights(np.arange(tokens.field_count), markers=True))

    found = parse_chunks(source, sizes, Dialect(), take).fields
    require_count(source, sizes.number, listed_count(len(names), part, diagonal=not skew), found, "entries")
    columns = entries.rows(blocks, part, diagonal=not skew)
    rows = flipped(blocks, columns if part == "full" else mirrored(blocks, columns, -1 if skew else 1))
    if banner.is_symmetric:
        rules = replace(rules, undirected=True, duplicates="min")
    return graph_from_rows(names, rows, rules, origin=source.name)


def abilities(suffix: str) -> Abilities:
    return Abilities(first_name=1)


def write(graph: Outgoing, draft: Draft) -> None:
    from mpigraph.formats.results.tables import write_lines

    edges, order = graph.edges, graph.order
    field = "pattern" if edges.weights is None else "real" if edges.weights.dtype.kind == "f" else "integer"
    banner = f"%%MatrixMarket matrix coordinate {field} {'general' if graph.directed else 'symmetric'}"
    columns = graph.columns(edges if graph.directed else edges.reversed())  # the lower triangle
    write_lines(draft, f"{banner}\n{order} {order} {graph.edge_count}\n", columns, " ")
