"""Edge lists: SNAP, KONECT, LDBC, CSV and TSV, and lists that open with their counts.

A line holds an edge: its source, its target and perhaps its weight. Reading takes four steps, on all ranks at once.

1. Every rank looks at the same opening lines, and tells the same layout from them (see `readings/edge_layout.py`).
2. The rest is dealt out as ranges of bytes, and each rank hands its unfinished last record to the next (see
   `text/chunks.py`). A rank parses the chunks that result, and keeps the edges that it finds.
3. What the file declares is applied: a line of counts, a list of vertices, KONECT's opening comments.
4. The vertices' names are numbered across the ranks. Each edge is then sent to the rank that owns it.
"""

import re
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.graphs.edgelines import EdgeLines
from mpigraph.formats.graphs.vertexlist import read_vertex_list
from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.packing.folders import for_each_part
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.results.cells import spell_names
from mpigraph.formats.results.tables import write_delimited, write_lines
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.spelling import number_file_names
from mpigraph.graph.assemble import EdgeRows, require_vertex_memory, with_own_rows
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Column
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.drafts import Draft
from mpigraph.readings.counts import Counts, are_counts_after_all, rule_out_three_counts
from mpigraph.readings.edge_layout import EdgeLayout, edge_layout, start_of_part
from mpigraph.readings.konect import COUNTS_LINE, konect_header
from mpigraph.readings.opening import Opening
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.strays import rule_out_lone_first_line, rule_out_word_among_ids
from mpigraph.readings.text_table import text_table

_DELIMITER_OF_SUFFIX = {".csv": ",", ".tsv": "\t"}


def read(source: TextSource, options: ReadOptions) -> Graph:
    return read_rows(source, options).graph(options.rules)


def read_rows(source: TextSource, options: ReadOptions) -> EdgeRows:
    team = source.team
    how = source.how

    # 1. Tell the layout.
    opening = _telling_opening(source)
    konect = konect_header(opening)
    if source.suffix == ".e" or konect:
        options = _as_the_format_has_it(opening, options)
    layout = edge_layout(text_table(opening, options), options, may_have_counts=not source.parts)

    # 2. Parse the edges.
    lines = EdgeLines(layout, options, source)
    if source.parts:
        for_each_part(source, lambda part: lines.parse(part, start_of_part(part.opening, layout)))
    else:
        lines.parse(source, layout.body.after)
    parts = lines.parts
    edge_count, repeated_headers = team.sums(lines.line_count, lines.repeated_headers)
    if repeated_headers:
        how.remarks.append(f"{repeated_headers:,} more skipped")
    may_misread_first_line = options.header is None and layout.body.header is None and layout.counts is None
    if may_misread_first_line:
        rule_out_three_counts(how, layout.body.rows, edge_count)

    # 3. Apply what the file declares.
    declared_vertices: list[Column] = []  # these exist even if no edge names them
    if layout.counts is not None:
        declared_vertices += _apply_counts(source, layout, layout.counts, lines, edge_count)
    vertex_list = _vertex_list(source, options)
    if vertex_list is not None:
        declared_vertices += read_vertex_list(vertex_list)
    elif edge_count == 0 and layout.counts is None:
        raise InputError(f"{source.name} has no edges. Check that it is the file you meant")
    if konect and konect.edges is not None and edge_count < konect.edges:  # only a file that is cut short is refused
        require_count(source, COUNTS_LINE, konect.edges, edge_count, "edges")
    if konect and konect.bipartite:
        _separate_sides(source, parts)

    # 4. Replace the names by positions.
    names, rows = parts.numbered(partial(number_file_names, source), declared_vertices)
    if may_misread_first_line:
        rule_out_lone_first_line(how, layout, names, rows)
    if options.columns is None and vertex_list is None:
        rule_out_word_among_ids(how, layout, names, rows)
    edges, has_one_way_edges = lines.meanings.applied(team, with_own_rows(rows, lines.attributes))
    directed = konect.directed if konect else has_one_way_edges
    return EdgeRows(names, edges, directed, lines.attributes)


def _as_the_format_has_it(opening: Opening, options: ReadOptions) -> ReadOptions:
    """The lists of LDBC and KONECT have no header, and then the ends and any weight."""
    header = bool(options.header)
    width = len(text_table(opening, replace(options, header=header)).rows[0].filled)
    return replace(options, header=header, columns=options.columns or (1, 2, 3)[: max(width, 2)])


def _telling_opening(source: TextSource) -> Opening:
    """The one to tell the layout from. Spark and Dask write parts that hold only a header, and so tell little."""
    opening = source.opening
    for part in source.parts[1:]:
        lines = [line.text for line in islice(opening.content("#%"), 2)]
        if len(lines) != 1:
            break
        following = TextSource(source.team, part.path, source.given_encoding).opening
        if [line.text for line in islice(following.content("#%"), 1)] != lines:
            break
        opening = following._replace(how=source.how)
    return opening


def _apply_counts(
    source: TextSource, layout: EdgeLayout, counts: Counts, lines: EdgeLines, edge_count: int
) -> list[Column]:
    """Check the edges against the file's opening counts, and return this rank's share of the vertices counted.

    If the line turns out to be an edge, it is added to the others instead.
    """
    team = source.team
    ids = lines.parts.id_range(team)
    columns = (layout.roles.source.place, layout.roles.target.place)
    if not counts.is_certain and not are_counts_after_all(source.how, counts, ids, edge_count):
        if team.is_root:
            cells = np.array([[counts.vertices], [counts.edges]])  # two columns of one row
            lines.parts.add(cells[columns[0]], cells[columns[1]], None)
            if lines.attributes is not None:
                lines.attributes.add((source.path, -1), 1, [cells[kept.place] for kept in layout.attributes.values()])
        return []

    source.how.remarks.append(f"counts on line {counts.line.number}")
    if counts.edges is not None:
        require_count(source, counts.line.number, counts.edges, edge_count, "edges")
    if ids is None:
        return []  # a count cannot say what other vertices would be called
    order = counts.vertices
    require_vertex_memory(team, order, source.name)
    if not ids.fits(order):
        # The edges do not remember their lines, so the file is read again to say where the fault is.
        parse_chunks(
            source, layout.body.after, lines.dialect, lambda tokens: tokens.edge_ends(columns, order, ids.first)
        )
    source.how.remarks.append(f"vertices from {ids.first}")
    return [Blocks.even(team, order).mine() + ids.first]


def _vertex_list(source: TextSource, options: ReadOptions) -> TextSource | None:
    """The file that --vertices names, or else the one that lies beside an LDBC file."""
    team = source.team
    if options.vertices:
        return TextSource(team, options.vertices, source.given_encoding)
    if source.suffix != ".e":
        return None
    # LDBC keeps the vertices of x.e in x.v. Those of x.e.gz may be in x.v.gz or in x.v.
    name = source.packing.member or str(source.path)
    stem, letter, compression = re.findall(r"(.*)\.([eE])(\..*|)$", name)[0]
    siblings = [f"{stem}.{'v' if letter == 'e' else 'V'}{ending}" for ending in (compression, "")]
    if source.container:
        members = [name for name in siblings if name in source.packing.members]
        return TextSource(team, source.path, member=members[0]) if members else None
    return next((TextSource(team, name) for name in siblings if team.share(Path(name).is_file())), None)


def _separate_sides(source: TextSource, parts: EdgeParts) -> None:
    """KONECT numbers each side of a bipartite graph from 1, so the targets' ids are moved past the sources'."""
    team = source.team
    if parts.id_range(team) is None:
        return
    shift = team.max(max((int(column.max(initial=0)) for column in parts.sources), default=0))
    parts.targets = [column.astype(np.int64) + shift for column in parts.targets]
    team.note(f"{source.name} is bipartite: {shift} is added to the ids in its second column to keep the sides apart")


def write(graph: Outgoing, draft: Draft) -> None:
    """CSV and TSV get a header, LDBC's `.e` nothing, and the others KONECT's line that gives the direction."""
    suffix = draft.path.suffix.lower()
    columns = graph.columns(graph.edges)
    if graph.edge_count == 0:
        raise InputError(f"the graph has no edges, so {draft.path} would be empty. Choose .mtx or .npz")
    if suffix in _DELIMITER_OF_SUFFIX:
        named = dict(zip(("source", "target", "weight"), columns, strict=False))
        write_delimited(draft, named, _DELIMITER_OF_SUFFIX[suffix], raw_names=graph.raw_names)
        return
    opening = "" if suffix == ".e" else _konect_comment(graph)
    write_lines(draft, opening, [spell_names(column, raw=True, spaced=True) for column in columns], " ")


def _konect_comment(graph: Outgoing) -> str:
    kind = "asym" if graph.directed else "sym"
    weighting = "weighted" if graph.weighted else "unweighted"
    return f"% {kind} {weighting}\n"
