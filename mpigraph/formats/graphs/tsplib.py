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
from typing import NamedTuple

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


class _Setting(NamedTuple):
    """A line "KEYWORD: value"."""

    line: Line
    value: str  # in capitals


class _Listed(NamedTuple):
    """Which entries the file lists, row by row."""

    part: str  # the "full" matrix, or its "upper" or "lower" triangle
    diagonal: bool


def read(source: TextSource, options: ReadOptions) -> Graph:
    settings = _settings(source)
    dimension = settings["DIMENSION"]
    (order,) = source.opening.counts(dimension.line, [dimension.value], "'DIMENSION: CITIES'")
    if _has_cities(settings):
        weight_type = settings["EDGE_WEIGHT_TYPE"].value
        return read_cities(source, options.rules, weight_type, order, after=settings["NODE_COORD_SECTION"].line)
    listed = _listed(source, settings.get("EDGE_WEIGHT_FORMAT"))
    names = CountedNames(source.team, order, 1)
    blocks = names.blocks
    require_matrix_memory(blocks, itemsize=8)

    entries = Entries()
    needed = listed_count(order, listed.part, diagonal=listed.diagonal)
    after = settings["EDGE_WEIGHT_SECTION"].line
    found = parse_chunks(source, after, Dialect(), partial(_parse_weights, needed, entries)).fields
    require_count(source, dimension.line.number, needed, min(found, needed), "weights")

    rows = entries.square(blocks, listed.part, diagonal=listed.diagonal)
    rows[np.arange(blocks.count), blocks.mine()] = 0  # the diagonal

    if options.no_edge is None:
        options = replace(options, no_edge="none")
    if listed.part != "full" or _is_symmetric_problem(settings.get("TYPE")):
        options = replace(options, undirected=True, duplicates="min")  # an entry and its mirror image are one edge
    return graph_from_matrix(names, rows, options, source.how)


def _settings(source: TextSource) -> dict[str, _Setting]:
    """The lines above the weights, by keyword. DIMENSION is among them, and the last opens a section."""
    settings = {}
    for line in source.opening.content("#"):
        keyword, _, value = (part.strip().upper() for part in line.text.partition(":"))
        settings[keyword] = _Setting(line, value)
        if keyword == "TYPE" and value.startswith("SOP"):
            message = "TSPLIB's sequential ordering problems (SOP) mix precedences with weights, and are not read"
            raise source.fault(line.number, f"{message}. Save the weights as a matrix")
        if keyword.startswith("EDGE_DATA"):
            raise source.fault(line.number, SOME_EDGES)
        if keyword == "EDGE_WEIGHT_TYPE" and value not in ("EXPLICIT", *COORDINATE_TYPES):
            raise source.fault(line.number, f"{value} weights are not read. Save the distances as a matrix")
        if (keyword == "EDGE_WEIGHT_SECTION" or _has_cities(settings)) and "DIMENSION" in settings:
            return settings
    raise InputError(f"{source.name} lacks DIMENSION or its section of data. Fetch it again, or correct --format")


def _has_cities(settings: dict[str, _Setting]) -> bool:
    weight_type = settings.get("EDGE_WEIGHT_TYPE")
    return "NODE_COORD_SECTION" in settings and weight_type is not None and weight_type.value in COORDINATE_TYPES


def _listed(source: TextSource, layout: _Setting | None) -> _Listed:
    if layout is None or layout.value == "FULL_MATRIX":
        return _Listed("full", diagonal=True)
    match = re.fullmatch(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)", layout.value)
    if match is None:
        message = f"{layout.value!r} is no layout of a matrix. Give one such as FULL_MATRIX"
        raise source.fault(layout.line.number, message)
    triangle, diagonal, direction = match.groups()
    # The matrix is symmetric, so one triangle by columns is the other by rows.
    is_upper = (triangle, direction) in (("UPPER", "ROW"), ("LOWER", "COL"))
    return _Listed("upper" if is_upper else "lower", diagonal=diagonal is not None)


def _is_symmetric_problem(problem: _Setting | None) -> bool:
    """The travelling salesman's and vehicle routing are, unlike ATSP. A file that names no type is taken for a TSP."""
    return problem is None or problem.value.startswith(("TSP", "CVRP"))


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
