"""TSPLIB's explicit matrices. Zeros are edges, the diagonal means nothing, and cities count from 1.

A file that gives coordinates in their place goes to tsplib_cities.py.

For example:

    TYPE: TSP
    DIMENSION: 3
    EDGE_WEIGHT_TYPE: EXPLICIT
    EDGE_WEIGHT_FORMAT: UPPER_ROW
    EDGE_WEIGHT_SECTION
    5 0 7                               the weights, with line breaks anywhere
    EOF                                 or a section that is only for display, which is ignored
"""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.entries import Entries, listed_count
from mpigraph.formats.graphs.tsplib_cities import COORDINATE_TYPES, SOME_EDGES, read_cities, reject_edge_data
from mpigraph.formats.parts import require_count
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.graph.names import CountedNames
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.opening import Line
from mpigraph.readings.options import ReadOptions

# What each layout lists, row by row. The matrix is symmetric, so one triangle by columns is the other by rows.
_PARTS = {"UPPER_ROW": "upper", "LOWER_COL": "upper", "LOWER_ROW": "lower", "UPPER_COL": "lower"}
_READABLE = {
    "TYPE": "(?!SOP).*",  # which mixes precedences with its weights
    "EDGE_WEIGHT_TYPE": "|".join(["EXPLICIT", *COORDINATE_TYPES]),
    "EDGE_WEIGHT_FORMAT": "FUNCTION|FULL_MATRIX|(UPPER|LOWER)(_DIAG)?_(ROW|COL)",
}


def read(source: TextSource, options: ReadOptions) -> Graph:
    settings, lines = _settings(source)
    (order,) = source.opening.counts(lines["DIMENSION"], [settings["DIMENSION"]], "'DIMENSION: CITIES'")
    if "EDGE_WEIGHT_SECTION" not in settings:
        return read_cities(source, options, settings["EDGE_WEIGHT_TYPE"], order, lines["NODE_COORD_SECTION"])
    layout = settings.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    part = _PARTS.get(layout.replace("_DIAG", ""), "full")
    has_diagonal = "_DIAG" in layout
    names = CountedNames(source.team, order, 1)
    require_matrix_memory(names.blocks, itemsize=8)

    entries = Entries()
    needed = listed_count(order, part, diagonal=has_diagonal)
    parse = partial(_parse_weights, needed, entries)
    found = parse_chunks(source, lines["EDGE_WEIGHT_SECTION"], Dialect(), parse).fields
    require_count(source, lines["DIMENSION"].number, needed, min(found, needed), "weights")
    rows = entries.square(names.blocks, part, diagonal=has_diagonal)
    rows[np.arange(len(rows)), names.blocks.mine()] = 0  # the diagonal

    if options.no_edge is None:
        options = replace(options, no_edge="none")
    if part != "full" or settings.get("TYPE", "TSP").startswith(("TSP", "CVRP")):
        options = replace(options, undirected=True, duplicates="min")  # an entry and its mirror image are one edge
    return graph_from_matrix(names, rows, options, source.how)


def _settings(source: TextSource) -> tuple[dict[str, str], dict[str, Line]]:
    """For each keyword down to the section of data: its value in capitals, and its line."""
    settings, lines = {}, {}
    for line in source.opening.content("#"):
        keyword, _, value = (part.strip().upper() for part in line.text.partition(":"))
        settings[keyword], lines[keyword] = value, line
        if keyword.startswith("EDGE_DATA"):
            raise source.fault(line.number, SOME_EDGES)
        if not re.fullmatch(_READABLE.get(keyword, ".*"), value):
            raise source.fault(line.number, f"TSPLIB's {keyword} {value} is not read. Save the weights as a matrix")
        has_cities = keyword == "NODE_COORD_SECTION" and settings.get("EDGE_WEIGHT_TYPE") in COORDINATE_TYPES
        if (keyword == "EDGE_WEIGHT_SECTION" or has_cities) and "DIMENSION" in settings:
            return settings, lines
    raise InputError(f"{source.name} lacks DIMENSION or its section of data. Fetch it again, or correct --format")


def _parse_weights(needed: int, entries: Entries, tokens: Tokens) -> None:
    """Add the chunk's share of the file's first `needed` fields to `entries`. Only a keyword may follow those."""
    reject_edge_data(tokens)
    fields = np.arange(tokens.field_count)
    needed_here = needed - tokens.fields_before
    following = fields[fields == needed_here]  # one field, if it is in this chunk
    is_number = tokens.first_bytes(following) < ord("A")  # digits, signs and the point precede the letters in ASCII
    message = f"{{}} follows the {needed} weights that the header calls for. Correct DIMENSION"
    tokens.reject(following, is_number, message)
    remedy = f"The header calls for {needed} weights: mend the line, or fetch the file again"
    entries.add(tokens.first_line, tokens.weights(fields[fields < needed_here], remedy=remedy))
