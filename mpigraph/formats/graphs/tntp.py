"""TNTP, the road networks of transport research. Directed, and the weight is a link's length.

<NUMBER OF NODES> 3
<FIRST THRU NODE> 1             the vertices below this one are zones, which no path passes through
<NUMBER OF LINKS> 2
<END OF METADATA>
~ init_node term_node capacity length free_flow_time ;
1 2 900 5 6 ;
2 3 900 7 8 ;
"""

import re
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.graphs.edgelines import add_attributes
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import EdgeRows, require_vertex_memory, with_own_rows
from mpigraph.graph.attributes import AttributeParts
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Column, Names, number_integers
from mpigraph.parallel.partition import Blocks
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.columns import Table
from mpigraph.readings.edge_columns import Roles, choose_roles, kept_columns
from mpigraph.readings.opening import Line, before
from mpigraph.readings.options import ReadOptions

_SKIPPED = "<~#"
_SETTING = re.compile(r"\s*<([^>]*)>\s*([0-9]{1,18})\s*")
_USUAL_HEADER = "init_node term_node capacity length free_flow_time b power speed toll type"
_USUAL_COLUMNS = ("1", "2", "4")


class _Setting(NamedTuple):
    line: int
    value: int


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    first_link = source.opening.first(_SKIPPED, "first link")
    above = source.opening.lines_above(first_link)
    settings = _settings(above)
    if "NUMBER OF LINKS" not in settings:
        raise InputError(f"{source.name} lacks <NUMBER OF LINKS>, so it is no network. Give the file named _net.tntp")
    links = islice(source.opening.content(_SKIPPED), SAMPLE_ROWS)
    titles = _titles(above, width=max(len(link.text.replace(";", " ").split()) for link in links))
    options = replace(options, columns=options.columns or _USUAL_COLUMNS)
    table = Table(source.how, titles, [], len(titles))
    roles = choose_roles(table, options)
    kept = kept_columns(table, options)
    attributes = None if options.attributes is None else AttributeParts(kept)

    parts = EdgeParts(weighted=roles.weight is not None)
    dialect = Dialect(comments=_SKIPPED, spaces=Dialect.spaces + ";")

    def parse(tokens: Tokens) -> None:
        _parse_links(roles, len(titles), parts, tokens)
        if attributes is not None:
            fields = {title: _fields_of(tokens, column.place, len(titles)) for title, column in kept.items()}
            add_attributes(attributes, tokens, tokens.first_fields, fields)

    found = parse_chunks(source, before(first_link), dialect, parse).records
    require_count(source, *settings["NUMBER OF LINKS"], found, "links")

    declared = _declared_vertices(source, settings.get("NUMBER OF NODES"), parts)
    names, edges = parts.numbered(partial(number_integers, team), declared)
    graph = EdgeRows(names, with_own_rows(edges, attributes), True, attributes).graph(options.rules)
    graph.zones = _zones(names, settings.get("FIRST THRU NODE"))
    return graph


def _settings(lines: list[Line]) -> dict[str, _Setting]:
    matches = ((line, _SETTING.fullmatch(line.text)) for line in lines)
    return {match[1].upper(): _Setting(line.number, int(match[2])) for line, match in matches if match}


def _titles(lines: list[Line], width: int) -> list[str]:
    """Those of the last "~" line, if it has one for each column. Titles that hold spaces are parted by tabs.

    `width` is the most fields that a link has, which a column of empty cells makes one too few.
    """
    headers = [line.text.strip(" \t~;") for line in lines if line.text.lstrip().startswith("~")]
    for header in headers[-1:]:
        between_tabs = [cell.strip() for cell in header.split("\t") if cell.strip()]
        if len(between_tabs) >= width:
            return between_tabs
        if len(header.split()) == width:
            return header.split()
    return (_USUAL_HEADER.split() + [""] * width)[:width]


def _parse_links(roles: Roles, width: int, parts: EdgeParts, tokens: Tokens) -> None:
    tokens.require_widths(len(roles.in_use), width, f"a link has {width}")
    weights = None if roles.weight is None else tokens.weights(_fields_of(tokens, roles.weight.place, width))
    sources, targets = (
        tokens.integers(_fields_of(tokens, end.place, width), "node") for end in (roles.source, roles.target)
    )
    parts.add(sources, targets, weights)


def _fields_of(tokens: Tokens, column: int, width: int) -> Array:
    """A line that has empty cells is short of fields. There, the tabs tell which one is the column's."""
    fields = tokens.first_fields + column
    short = np.flatnonzero(tokens.widths < width)
    if not len(short):
        return fields
    firsts = tokens.first_fields[short]
    is_found = np.zeros(len(short), bool)
    for place in range(column + 1):
        field = firsts + np.minimum(place, tokens.widths[short] - 1)
        fits = (tokens.tabs_between(firsts, field) == column) & (tokens.next_bytes(field) == ord("\t"))
        fields[short[fits]] = field[fits]
        is_found |= fits
    tokens.reject(firsts, ~is_found, f"the link from {{}} lacks some of its {width} fields. Mend the line")
    return fields


def _zones(names: Names, first_through: _Setting | None) -> Array:
    """They are the first in vertex order. Files without zones say 1, even where they have a vertex 0."""
    if first_through is None or first_through.value <= 1:
        return np.empty(0, np.int64)
    own_names = names.take(names.blocks.mine())
    return np.arange(names.blocks.team.sum(np.count_nonzero(own_names < first_through.value)))


def _declared_vertices(source: TextSource, count: _Setting | None, parts: EdgeParts) -> list[Column]:
    """This rank's share of 1 to n; or none, where the links show that the nodes are numbered otherwise."""
    ids = parts.id_range(source.team)
    if count is None or ids is None or ids.lowest < 1 or ids.highest > count.value:
        return []
    require_vertex_memory(source.team, count.value, source.name)
    return [Blocks.even(source.team, count.value).mine() + 1]
