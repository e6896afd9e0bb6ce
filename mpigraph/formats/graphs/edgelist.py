"""Edge lists: SNAP, KONECT, LDBC, CSV and TSV, and lists that open with their counts."""

import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.graphs.vertexlist import read_vertex_list
from mpigraph.formats.guess.edgelayout import Counts, EdgeLayout, edge_layout
from mpigraph.formats.guess.table import sniff
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import Head, TextSource
from mpigraph.formats.text.numbers import parse_plain_integers
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Column
from mpigraph.kernels.interning import StringPool
from mpigraph.parallel.files import Draft
from mpigraph.parallel.partition import Blocks

_WEIGHT_REMEDY = "Mend the line, pick another column with --columns, or add --unweighted"


def read(source: TextSource, options: ReadOptions) -> Graph:
    team, head = source.team, source.head
    table = sniff(head, options.header)
    table.note_titles()
    layout = edge_layout(table, options)
    parts = EdgeParts(weighted=layout.choice.weight is not None)
    pool = StringPool()
    totals = parse_chunks(
        source,
        layout.after,
        layout.dialect,
        lambda tokens: _take(tokens, layout, parts, pool),
        lambda text: _take_plain(text, layout, parts),
    )
    declared: list[Column] = []
    if layout.counts is not None:
        declared += _apply_counts(source, layout, layout.counts, parts, totals.records)
    if listed := options.vertices or team.share(_vertex_file(source) if team.is_root else None):
        declared += read_vertex_list(TextSource(team, listed, source.encoding if options.vertices else None))
    elif totals.records == 0 and layout.counts is None:
        raise source.fault(totals.last_line, "the file has no edges. Check that it is the file you meant")

    konect = _konect_header(head)
    if konect.edges is not None and totals.records < konect.edges:
        require_count(source, 2, konect.edges, totals.records, "edges")
    if konect.bipartite:
        _separate_sides(source, parts)
    names, edges = parts.numbered(lambda columns: number_file_names(source, columns), declared)
    return graph_from_edges(names, edges, options.rules, directed=konect.directed)


def _take(tokens: Tokens, layout: EdgeLayout, parts: EdgeParts, pool: StringPool) -> None:
    needed = max(column for column in layout.choice if column is not None) + 1
    if layout.width:
        # Between spaces, a short line may have lost any one of its fields.
        least = needed if layout.dialect.delimiter or layout.width == 4 else layout.width
        tokens.require_widths(least, layout.width, f"the table has {layout.width} columns")
    else:
        tokens.require_widths(needed, None, f"an edge needs {needed}")
        if layout.choice.weight is not None:
            keys = tokens.records + layout.choice.weight - 1
            moved = (tokens.lengths(keys) != len("'weight':")) | (tokens.initials(keys) != ord("'"))
            tokens.reject(keys, moved, "{} stands where other lines have 'weight'. Use write_weighted_edgelist")
    source, target, weight = layout.choice
    weights = None if weight is None else tokens.weights(tokens.records + weight, remedy=_WEIGHT_REMEDY)
    parts.add(tokens.names(tokens.records + source, pool), tokens.names(tokens.records + target, pool), weights)


def _take_plain(text: Array, layout: EdgeLayout, parts: EdgeParts) -> tuple[int, int] | None:
    if not layout.width:
        return None
    columns = np.empty((layout.width, len(text) // (2 * layout.width) + 1), np.uint32)
    count = parse_plain_integers(text, ord(layout.dialect.delimiter or " "), columns)
    if count < 0:
        return None
    source, target, weight = layout.choice
    weights = None if weight is None else columns[weight, :count].astype(np.int32)
    parts.add(columns[source, :count].copy(), columns[target, :count].copy(), weights)
    return count, count * layout.width


def _apply_counts(source: TextSource, layout: EdgeLayout, counts: Counts, parts: EdgeParts, found: int) -> list[Column]:
    """Hold the file to its first line and return the vertices that it declares; or add that line as an edge."""
    team, line, order = source.team, counts.line.number, counts.vertices
    ends = parts.sources + parts.targets
    integers = not team.any(any(not isinstance(column, np.ndarray) for column in ends))
    low = team.min(min((int(column.min()) for column in ends if integers and len(column)), default=1))
    high = team.max(max((int(column.max()) for column in ends if integers and len(column)), default=0))
    first = min(max(low, 0), 1)
    fits = integers and low >= 0 and high < first + order
    if not counts.certain:
        if not (fits and counts.edges == found):
            if fits and counts.edges is not None and counts.edges > max(found, order):
                team.note(
                    f"{source.name}: line {line} is read as an edge. If it holds counts (--header), edges are lost"
                )
            if team.is_root:
                edge = np.array([[order], [counts.edges]])
                parts.add(edge[layout.choice.source], edge[layout.choice.target], None)
            return []
        team.note(f"{source.name}: line {line} is read as the numbers of vertices and edges; --no-header overrides")
    if counts.edges is not None:
        require_count(source, line, counts.edges, found, "edges")
    if not integers:
        return []
    require_vertex_memory(team, order, source.name)
    if not fits:
        parse_chunks(source, layout.after, layout.dialect, lambda tokens: _find_stray(tokens, layout, first, order))
    if first and high < order and found:
        team.note(f"{source.name}: its vertices are taken to be 1 to {order}; no edge shows whether they start at 0")
    return [Blocks.even(team, order).mine() + first]


def _find_stray(tokens: Tokens, layout: EdgeLayout, first: int, order: int) -> None:
    fields = (tokens.records[:, None] + layout.choice[:2]).reshape(-1)
    ids, last = tokens.integers(fields, "vertex"), first + order - 1
    stray = (ids < first) | (ids > last)
    tokens.reject(fields, stray, f"the vertex {{}} is outside {first} to {last}. Mend it, or the counts at the top")


def _vertex_file(source: TextSource) -> Path | None:
    """LDBC keeps the vertices of x.e in x.v."""
    if source.suffix != ".e":
        return None
    name = re.sub(r"\.([eE])(\.\w+)?$", lambda m: (".v" if m[1] == "e" else ".V") + (m[2] or ""), source.path.name)
    beside = source.path.with_name(name)
    return next((path for path in (beside, beside.with_suffix("")) if path.suffix.lower() and path.is_file()), None)


class _Konect(NamedTuple):
    directed: bool = True
    bipartite: bool = False
    edges: int | None = None


def _konect_header(head: Head) -> _Konect:
    """KONECT opens with "% sym|asym|bip ..." and perhaps "% edges rows columns"."""
    first, second, *_ = [line.text.lower() for line in islice(head.content(""), 2)] + ["", ""]
    if (kind := re.match(r"\s*%\s*(sym|asym|bip)\b", first)) is None:
        return _Konect()
    counts = re.fullmatch(r"\s*%\s*([0-9]{1,18})\s+[0-9]+\s+[0-9]+\s*", second)
    return _Konect(kind[1] == "asym", kind[1] == "bip", int(counts[1]) if counts else None)


def _separate_sides(source: TextSource, parts: EdgeParts) -> None:
    """KONECT numbers each side of a bipartite graph from 1."""
    team = source.team
    if not team.any(any(not isinstance(column, np.ndarray) for column in parts.sources + parts.targets)):
        left = team.max(max((int(column.max(initial=0)) for column in parts.sources), default=0))
        parts.targets = [column.astype(np.int64) + left for column in parts.targets]
        team.note(
            f"{source.name} is bipartite: {left} is added to the ids in its second column to keep the sides apart"
        )


def abilities(suffix: str) -> Abilities:
    return Abilities(isolated=suffix == ".e", undirected=suffix not in (".csv", ".tsv", ".e"))


def write(graph: Outgoing, draft: Draft) -> None:
    """CSV and TSV get a header, LDBC's `.e` nothing, and the others KONECT's line that gives the direction."""
    from mpigraph.formats.results.tables import spell_names, write_delimited, write_lines

    suffix, columns = draft.path.suffix.lower(), graph.columns(graph.edges)
    if graph.edge_count == 0:
        raise InputError(f"the graph has no edges, so {draft.path} would be empty. Choose .mtx or .npz")
    if suffix in (".csv", ".tsv"):
        named = dict(zip(("source", "target", "weight"), columns, strict=False))
        write_delimited(draft, named, "," if suffix == ".csv" else "\t", raw_names=graph.raw_names)
        return
    opening = f"% {'a' * graph.directed}sym {'un' * (not graph.weighted)}weighted\n" * (suffix != ".e")
    write_lines(draft, opening, [spell_names(column, raw=True, spaced=True) for column in columns], " ")
