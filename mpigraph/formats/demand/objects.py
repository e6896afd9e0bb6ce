"""Demand that a caller gives in memory."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.demand import TripList, TripMatrix, Trips
from mpigraph.formats.demand.files import as_list, table_options
from mpigraph.graph.names import Names
from mpigraph.interop.columns import as_array, is_pandas, is_sparse
from mpigraph.interop.shares import own_block
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team
from mpigraph.readings.reading import Reading
from mpigraph.readings.titles import titled_ends

_ORIGIN = "the demand"


def given_demand(vertices: Names, demand: Any, trips: str | None) -> Trips:
    """Whatever has labels is taken from rank 0. Collective."""
    team = vertices.blocks.team
    is_frame = is_pandas(demand) and demand.ndim == 2
    first_titles = team.share(list(demand.columns[:2]) if is_frame and not _is_list_of_triples(demand) else None)
    if first_titles is not None:
        are_zones = (
            all(not isinstance(title, str) for title in first_titles) or (vertices.look_up(first_titles) >= 0).any()
        )
        return _from_frame(team, demand) if are_zones and trips is None else _from_table(team, demand, trips)
    if team.share(isinstance(demand, Mapping) or is_pandas(demand) or hasattr(demand, "columns")):
        return _from_table(team, demand, trips)
    return _from_array(team, demand)


def _is_list_of_triples(frame: Any) -> bool:
    """For a frame with pandas' own titles 0, 1 and 2. Only with its own three row labels too is that a matrix."""
    is_bare_square = len(frame) == 3 and _has_no_labels(frame.index)
    return _has_no_labels(frame.columns) and frame.shape[1] == 3 and not is_bare_square


def _has_no_labels(side: Any) -> bool:
    return side.name is None and type(side).__name__ == "RangeIndex" and (side.start, side.step) == (0, 1)


def _from_table(team: Team, table: Any, trips: str | None) -> TripList:
    from mpigraph.interop.frames import table_rows, with_useful_index  # loads pyarrow

    with team.together():
        if not team.is_root:
            table = None
        elif isinstance(table, Mapping) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in table):
            sources, targets = ([pair[end] for pair in table] for end in range(2))
            table = {"origin": sources, "destination": targets, "trips": np.array(list(table.values()), float)}
        elif is_pandas(table):
            table = with_useful_index(_with_named_levels(table), None)
    how = Reading(_ORIGIN, is_file=False, sole_remedy="Title its columns origin and destination, and name trips=")
    return as_list(table_rows(team, table, table_options(trips), how), _ORIGIN, trips)


def _with_named_levels(table: Any) -> Any:
    """For the series that `stack` or `groupby` makes of a matrix."""
    if table.ndim == 1 and table.index.nlevels == 2:
        has_titles = titled_ends(list(map(str, table.index.names)))
        return (table if has_titles else table.rename_axis(["origin", "destination"])).rename("trips")
    return table


def _from_frame(team: Team, frame: Any) -> TripMatrix:
    with team.together():
        sides = [frame.index, frame.columns.get_level_values(-1)] if team.is_root else []
        is_labelled = not all(map(_has_no_labels, sides))
    sources, targets = team.share([side.tolist() if is_labelled else None for side in sides])
    matrix = _from_array(team, frame if team.is_root else None)
    return matrix._replace(sources=sources, targets=targets)


def _from_array(team: Team, matrix: Any) -> TripMatrix:
    with team.together():
        rows = as_array(matrix.toarray() if is_sparse(matrix) else getattr(matrix, "local", matrix), _ORIGIN)
        if matrix is not None and (rows.ndim != 2 or rows.dtype.kind not in "biuf" or np.ma.is_masked(matrix)):
            remedy = "Give a matrix of numbers, a table with titles, or a file"
            raise InputError(f"{_ORIGIN} has {rows.dtype} in the shape {rows.shape}. {remedy}")
    shapes = [shape for shape in team.collect(rows.shape) if len(shape) == 2]
    if len({width for _, width in shapes}) != 1:
        raise InputError("the ranks' matrices of demand are missing, or differ in width. Give one on rank 0")
    width = shapes[0][1]
    is_whole = len(shapes) == team.size and all(height == width for height, _ in shapes)
    blocks = Blocks.even(team, width if is_whole else sum(height for height, _ in shapes))
    own_rows = own_block(blocks, np.asarray(rows, np.float64).reshape(len(rows), width), _ORIGIN, "rows")
    return TripMatrix(blocks, own_rows, None, None, lambda row: f"{_ORIGIN}, row {blocks.start + row + 1}")
