"""TSPLIB's explicit matrices. Zeros are edges, the diagonal means nothing, and cities count from 1."""

import re
from dataclasses import replace

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.entries import Entries, listed_count, mirrored
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.parts import require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import Line, TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.assemble import graph_from_rows
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.graph.names import CountedNames


def read(source: TextSource, options: ReadOptions) -> Graph:
    keys, section = _specification(source)
    (order,) = source.head.counts(keys["DIMENSION"][0], [keys["DIMENSION"][1]], "'DIMENSION: CITIES'")
    line, layout = keys.get("EDGE_WEIGHT_FORMAT", (section, "FULL_MATRIX"))
    if (triangle := re.fullmatch(r"FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)", layout)) is None:
        raise source.fault(line.number, f"{layout!r} is no layout of a matrix. Give one such as FULL_MATRIX")
    # One triangle by columns is the other by rows.
    part = "full" if not triangle[1] else "upper" if (triangle[1] == "UPPER") == (triangle[3] == "ROW") else "lower"
    diagonal = part == "full" or bool(triangle[2])
    names = CountedNames(source.team, order, 1)
    require_matrix_memory(names.blocks, 8)
    entries, needed = Entries(), listed_count(order, part, diagonal=diagonal)

    def take(tokens: Tokens) -> None:
        fields = np.arange(tokens.field_count)
        surplus = fields[fields + tokens.first_field == needed]
        message = f"{{}} follows the {needed} weights that the header calls for. Correct DIMENSION"
        tokens.reject(surplus, tokens.initials(surplus) < ord("A"), message)
        remedy = f"The header calls for {needed} weights: mend the line, or fetch the file again"
        entries.add(tokens.first_line, tokens.weights(fields[fields + tokens.first_field < needed], remedy=remedy))

    found = parse_chunks(source, section, Dialect(), take).fields
    require_count(source, keys["DIMENSION"][0].number, needed, min(found, needed), "weights")
    blocks, rows = names.blocks, entries.rows(names.blocks, part, diagonal=diagonal)
    rows = rows if part == "full" else mirrored(blocks, rows)
    rows[np.arange(blocks.count), blocks.mine()] = 0
    rules = replace(options.rules, no_edge="none") if options.rules.no_edge is None else options.rules
    if part != "full" or re.match("TSP|CVRP", keys.get("TYPE", (line, "TSP"))[1]):
        rules = replace(rules, undirected=True, duplicates="min")
    return graph_from_rows(names, rows, rules, origin=source.name)


def _specification(source: TextSource) -> tuple[dict[str, tuple[Line, str]], Line]:
    """Each keyword's line and value, and the line that the weights follow."""
    keys = {}
    for line in source.head.content("#"):
        key, _, value = (part.strip().upper() for part in line.text.partition(":"))
        keys[key] = line, value
        if key == "EDGE_WEIGHT_TYPE" and value != "EXPLICIT":
            raise source.fault(line.number, f"{value} weights are not listed. Save the distances as a matrix")
        if key == "EDGE_WEIGHT_SECTION" and "DIMENSION" in keys:
            return keys, line
    raise InputError(f"{source.name} lacks DIMENSION or EDGE_WEIGHT_SECTION. Fetch it again, or correct --format")
