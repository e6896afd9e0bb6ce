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
from functools import partial
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.parts import EdgeParts, require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import Line, TextSource, before
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Column, Names, number_integers
from mpigraph.interop.column_roles import Choice, choose_columns
from mpigraph.parallel.partition import Blocks

_SKIPPED = "<~#"
_SETTING = re.compile(r"\s*<([^>]*)>\s*([0-9]{1,18})\s*")
_USUAL_TITLES = (
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "type",
)
_USUAL_COLUMNS = ("1", "2", "4")


class _Setting(NamedTuple):
    line: int
    value: int


def read(source: TextSource, options: ReadOptions) -> Graph:
    team = source.team
    first_link = source.head.first(_SKIPPED, "first link")
    above = source.head.lines_above(first_link)
    settings = _settings(above)
    if "NUMBER OF LINKS" not in settings:
        raise InputError(f"{source.name} lacks <NUMBER OF LINKS>, so it is no network. Give the file named _net.tntp")
    titles = _titles(above, width=len(first_link.text.replace(";", " ").split()))
    wanted = options.columns or _USUAL_COLUMNS
    unweighted = options.rules.unweighted
    columns = choose_columns(source.name, titles, [True] * len(titles), wanted, team.note, unweighted=unweighted)
    source.details["columns"] = [titles[column] for column in columns if column is not None]
    source.how.set_roles(source.details["columns"])

    parts = EdgeParts(weighted=columns.weight is not None)
    dialect = Dialect(comments=_SKIPPED, spaces=Dialect.spaces + ";")
    found = parse_chunks(
        source, before(first_link), dialect, partial(_parse_links, columns, len(titles), parts)
    ).records
    require_count(source, *settings["NUMBER OF LINKS"], found, "links")

    declared = _declared_vertices(source, settings.get("NUMBER OF NODES"), parts)
    names, edges = parts.numbered(partial(number_integers, team), declared)
    graph = graph_from_edges(names, edges, options.rules, directed=True)
    graph.zones = _zones(names, settings.get("FIRST THRU NODE"))
    return graph


def _settings(lines: list[Line]) -> dict[str, _Setting]:
    matches = ((line, _SETTING.fullmatch(line.text)) for line in lines)
    return {match[1].upper(): _Setting(line.number, int(match[2])) for line, match in matches if match}


def _titles(lines: list[Line], width: int) -> list[str]:
    """Those of the last "~" line, if it has one for each column. Titles that hold spaces are parted by tabs."""
    headers = [line.text.strip(" \t~;") for line in lines if line.text.lstrip().startswith("~")]
    for header in headers[-1:]:
        for cells in (header.split("\t"), header.split()):
            titles = [cell.strip() for cell in cells if cell.strip()]
            if len(titles) == width:
                return titles
    further = [f"column {column + 1}" for column in range(len(_USUAL_TITLES), width)]
    return [*_USUAL_TITLES[:width], *further]


def _parse_links(columns: Choice, width: int, parts: EdgeParts, tokens: Tokens) -> None:
    tokens.require_widths(width, width, f"a link has {width}")
    lines = tokens.first_fields
    weights = None if columns.weight is None else tokens.weights(lines + columns.weight)
    parts.add(tokens.integers(lines + columns.source, "node"), tokens.integers(lines + columns.target, "node"), weights)


def _zones(names: Names, first_through: _Setting | None) -> Array:
    """They are the first in vertex order. Files without zones say 1, even where they have a vertex 0."""
    if first_through is None or first_through.value <= 1:
        return np.empty(0, np.int64)
    own_names = names.take(names.blocks.mine())
    return np.arange(names.blocks.team.sum(np.count_nonzero(own_names < first_through.value)))


def _declared_vertices(source: TextSource, count: _Setting | None, parts: EdgeParts) -> list[Column]:
    """This rank's share of 1 to n; or none, where the links show that the nodes are numbered otherwise."""
    if count is None:
        return []
    has_strays = any(((ids < 1) | (ids > count.value)).any() for ids in parts.sources + parts.targets)
    if source.team.any(has_strays):
        return []
    require_vertex_memory(source.team, count.value, source.name)
    return [Blocks.even(source.team, count.value).mine() + 1]
