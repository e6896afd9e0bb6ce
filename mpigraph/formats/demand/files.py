"""Reading a file of demand, by the readers of graphs as far as they go."""

import io
import re
from dataclasses import replace

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats import FORMATS
from mpigraph.formats.demand import TripList, TripMatrix, Trips
from mpigraph.formats.packing.folders import open_input
from mpigraph.formats.reader import detect, until_settled
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import EdgeRows
from mpigraph.graph.names import Name
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.parallel.team import Team
from mpigraph.readings.cells import is_value
from mpigraph.readings.labels import Labels, columns_as_rows
from mpigraph.readings.matrix_layout import has_numbered_frame
from mpigraph.readings.matrix_or_edges import is_matrix
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.text_table import TextTable, text_table

REMEDY = "Name the column or the matrix with --trips, or save a CSV in UTF-8 with the header origin,destination,trips"


def table_options(trips: str | None) -> ReadOptions:
    """The amounts are the weights, or else the attribute that the user has named."""
    if trips is None:
        return ReadOptions(direction="none", attributes=(), is_demand=True)
    return ReadOptions(direction="none", unweighted=True, attributes=[trips], asking_option="trips")


def read_demand(team: Team, path: PathLike, trips: str | None, zones: list[Name] | None) -> Trips:
    """`trips` names a column or a matrix, and `zones` are those that the user has listed. Collective."""

    def read(options: ReadOptions) -> Trips:
        source = open_input(team, path, options.encoding, None)
        source.spellings.decimal = options.decimal
        source.how.sole_remedy = REMEDY
        source.how.is_read_again = True
        demand = _read(source, options, trips, zones)
        source.spellings.confirm(team, source.how)
        return demand

    return until_settled(read, table_options(trips))


def _read(source: TextSource, options: ReadOptions, trips: str | None, zones: list[Name] | None) -> Trips:
    if source.container == "workbook":
        options = replace(options, delimiter=",")
    kind = detect(source, options)  # with which every plain table is "edges"
    is_plain = kind in ("edges", "excel")
    if kind == "tntp" or (is_plain and _opens_with_origin(source)):
        from mpigraph.formats.demand import tntp

        return tntp.read(source)
    if kind == "omx":
        from mpigraph.formats.graphs.omx import read_matrix

        source.how.sole_remedy = "Choose among matrices with --trips, and among lookups by listing one's --zones"
        blocks, rows, labels, _ = read_matrix(source, trips, None, zones)
        return _as_matrix(source, blocks, rows, labels)
    if kind == "npy":
        return _read_npy(source)
    if is_plain and trips is None and not source.parts and _holds_matrix(text_table(source.opening, options), zones):
        return _read_text_matrix(source, options)
    if is_plain:
        return as_list(FORMATS["edges"].load().read_rows(source, options), source.name, trips)
    if kind in ("parquet", "arrow"):
        from mpigraph.formats.graphs.typedtable import read_rows

        return as_list(read_rows(source, options, FORMATS[kind].load().open_table), source.name, trips)
    raise InputError(f"{source.name} is {FORMATS[kind].title}, which holds no demand. Give a table or a matrix")


def _opens_with_origin(source: TextSource) -> bool:
    first = next(source.opening.content("<~#"), None)
    return first is not None and re.match(r"\s*origin\s+[0-9]+[\s,;]*($|~|.*:)", first.text, re.IGNORECASE) is not None


def _holds_matrix(table: TextTable, zones: list[Name] | None) -> bool:
    """Unlike a graph's, it often has other origins than destinations, and entries on its diagonal."""
    first = table.rows[0].cells
    if first == ["0", "1", "2"] and table.delimiter and zones is None and is_value(table.rows[-1].cells[0]):
        raise InputError(f"{table.opening.how.origin} opens with 0,1,2, which may be pandas' titles. {REMEDY}")
    is_bare = zones is not None and len(first) == len(zones) and all(map(is_value, first))
    return is_bare or has_numbered_frame(table.rows) or is_matrix(table, None)


def as_list(rows: EdgeRows, origin: str, trips: str | None) -> TripList:
    """For rows that were read with `table_options`."""
    names, edges, _, parts = rows
    team = names.blocks.team
    assert parts is not None
    amounts = edges.weights if trips is None else parts.own_column(team, trips.strip())
    if amounts is None:
        raise InputError(f"{origin} has no column of demand beside the zones. {REMEDY}")
    is_text = team.any(parts.lines)
    places = np.concatenate([np.empty(0, np.int64), *parts.lines]) if is_text else parts.row_numbers(team) + 1

    def describe(row: int) -> str:
        return f"{origin}, {'line' if is_text else 'row'} {places[row]}"

    return TripList(names.spell(np.arange(len(names))), edges.sources, edges.targets, amounts, describe)


def _as_matrix(source: TextSource, blocks: Blocks, rows: Array, labels: Labels | None) -> TripMatrix:
    sources: list[Name] | None = None if labels is None else list(labels.rows)
    targets: list[Name] | None = None if labels is None else list(columns_as_rows(labels))
    return TripMatrix(blocks, rows, sources, targets, lambda row: f"{source.name}, row {blocks.start + row + 1}")


def _read_npy(source: TextSource) -> TripMatrix:
    from mpigraph.formats.graphs.npy import read_header

    with source.reading(damage=(ValueError,)):
        shape, _, dtype = read_header(io.BytesIO(source.first_block()), source.name)
        if len(shape) != 2 or dtype.kind not in "biuf":
            raise InputError(f"{source.name} has {dtype} in the shape {shape}. Give a matrix of numbers")
        blocks = Blocks.even(source.team, shape[0])
        with source.plain_file() as path:
            rows = np.array(np.load(path, mmap_mode="r")[blocks.start : blocks.stop], np.float64, order="C")
    return _as_matrix(source, blocks, rows, None)


def _read_text_matrix(source: TextSource, options: ReadOptions) -> TripMatrix:
    from mpigraph.formats.graphs.textmatrix import read_cells

    blocks, rows, row_labels, column_labels, lines, _ = read_cells(source, options, empty_cell=0)
    if rows.dtype.kind != "f":
        rows = np.where(rows == infinity(rows.dtype), np.inf, rows)
    either = row_labels or column_labels
    labels = None if either is None else Labels(row_labels or either, column_labels or either)
    matrix = _as_matrix(source, blocks, rows, labels)
    return matrix._replace(describe=lambda row: f"{source.name}, line {lines[blocks.start + row]}")
