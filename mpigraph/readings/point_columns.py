"""Which columns of a table of points are their coordinates, and which names them."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.readings import FEW_ROWS, LEAST_COUNTING_ROWS, titles
from mpigraph.readings.columns import Column, Kind, Table
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate, Reading

_MOST_SHOWN = 6  # of the coordinates, in the summary


class PointColumns(NamedTuple):
    name: Column | None
    coordinates: list[Column]
    metric: str


def choose_point_columns(table: Table, options: ReadOptions) -> PointColumns:
    """And record them for the summary."""
    chosen = [table.called(name, "columns") for name in options.columns or ()]
    if options.names is None:
        name = _name_column(table, [column for column in table.columns if column not in chosen], guesses=not chosen)
    else:
        name = None if options.names.lower() == "none" else table.called(options.names, "names")
    coordinates = chosen or _coordinates(table, name, options)
    if not coordinates or any(column.kind in (Kind.TEXT, Kind.DATES) for column in coordinates):
        raise table.fault("the coordinates must be numbers", f"Pick them with {table.how.option('columns')}")
    metric = options.metric or "euclidean"
    if metric == "haversine" and len(coordinates) != 2:
        cause = f"haversine takes a latitude and a longitude, but the points have {len(coordinates)} coordinates"
        raise table.fault(cause, f"Pick two with {table.how.option('columns')}")
    if options.metric is None and {titles.axis_of(column.title) for column in coordinates} == {"latitude", "longitude"}:
        raise table.how.ask(
            "its points are latitudes and longitudes",
            Candidate({"metric": "haversine"}, "measure kilometres on the globe"),
            Candidate({"metric": "euclidean"}, "measure degrees in a plane"),
        )
    _record(table.how, PointColumns(name, coordinates, metric))
    return PointColumns(name, coordinates, metric)


def _name_column(table: Table, columns: list[Column], *, guesses: bool) -> Column | None:
    """The first that is titled as an id or a name, or holds distinct text. Numbers that count the rows come last."""
    filled = [column for column in columns if any(column.cells)]
    indices = [column for column in filled[:1] if table.has_header and _is_index(column)]
    for column in filled[len(indices) :]:
        is_first = column.place == 0
        is_titled = _is_id(column) or (titles.is_name(column.title) and (is_first or column.kind is Kind.TEXT))
        is_text = column.kind in (Kind.TEXT, Kind.DATES)
        if (is_titled or is_text) and (column.never_repeats or (is_first and not titles.is_class(column.title))):
            return column
    if indices or not guesses:
        return next(iter(indices), None)
    return _numbering_column(table, [column for column in filled if column.is_numeric])


def _is_index(column: Column) -> bool:
    return titles.is_row_number(column.title) or titles.plain(column.title) == "index"


def _is_id(column: Column) -> bool:
    return titles.is_id(column.title) and column.kind is not Kind.DECIMALS


def _numbering_column(table: Table, numeric: list[Column]) -> Column | None:
    """A first column of any title is an id if it counts up, or never repeats in whole numbers beside decimals."""
    if len(numeric) < 2 or table.height < LEAST_COUNTING_ROWS or titles.axis_of(numeric[0].title):
        return None
    first, *others = numeric
    if first.counts_up and table.height >= FEW_ROWS and len(others) > 1:
        return first
    stands_out = len(others) > 1 and first.kind is Kind.WHOLE and all(column.kind is Kind.DECIMALS for column in others)
    has_axes = any(titles.axis_of(column.title) for column in others)
    if not has_axes and (first.counts_up or (stands_out and first.never_repeats)):
        as_names = Candidate({"names": table.option_for(first)}, "let it name the points")
        as_coordinate = Candidate({"names": "none"}, "make it a coordinate")
        raise table.how.ask(f"{first.name} may be an id", as_names, as_coordinate)
    return first if has_axes and first.kind is Kind.WHOLE and first.never_repeats else None


def _coordinates(table: Table, name: Column | None, options: ReadOptions) -> list[Column]:
    """Those that are titled as axes, or all numbers but ids and classes. For `haversine`, the latitude is first."""
    numeric = [column for column in table.columns if column is not name and _could_be_coordinate(table, column)]
    on_axis = {axis: [column for column in numeric if titles.axis_of(column.title) == axis] for axis in titles.AXES}
    for axes in (("latitude", "longitude"), ("y", "x") if options.metric == "haversine" else ("x", "y")):
        if all(len(on_axis[axis]) == 1 for axis in axes):
            titled = [on_axis[axis][0] for axis in axes]
            if "x" not in axes or options.metric == "haversine":
                return titled
            return _beside_axes(table, titled + on_axis["z"], numeric)
    return numeric


def _could_be_coordinate(table: Table, column: Column) -> bool:
    is_class = titles.is_class(column.title) and column.kind is Kind.WHOLE
    return column.is_numeric and not (is_class or _is_id(column) or (table.has_header and _is_index(column)))


def _beside_axes(table: Table, axes: list[Column], numeric: list[Column]) -> list[Column]:
    """Whole numbers beside x and y count something. Decimals, or a title such as w, may be a further coordinate."""
    further = [column for column in numeric if column.kind is Kind.DECIMALS or len(column.title) == 1]
    further = [column for column in further if column not in axes]
    if further:
        raise table.how.ask(
            f"{further[0].name} may be a coordinate too",
            Candidate({"columns": table.option_for(*axes)}, "leave it out"),
            Candidate({"columns": table.option_for(*axes, *further)}, "measure it"),
        )
    return sorted(axes, key=lambda column: column.place)


def _record(how: Reading, chosen: PointColumns) -> None:
    called = [column.title or column.name for column in chosen.coordinates]
    if len(called) > _MOST_SHOWN:
        called = [f"{called[0]} to {called[-1]} ({len(called):,} columns)"]
    named = "" if chosen.name is None else f", names {chosen.name.title or chosen.name.name}"
    how.roles = f"coordinates {', '.join(called)}{named}, {chosen.metric}"


def rule_out_distances(how: Reading, coordinates: Array, options: ReadOptions) -> None:
    """Points seldom make a square with a diagonal of zeros, and no negative entry."""
    count, dimensions = coordinates.shape
    if options.metric or options.columns or count != dimensions or count < 3 or np.diagonal(coordinates).any():
        return
    if not (coordinates < 0).any() and (count > 3 or (coordinates == coordinates.T).all()):
        remedy = "without --points" if how.is_file else "by from_numpy"
        cause = f"it looks like a matrix of distances, which is read {remedy}"
        raise how.ask(cause, Candidate({"metric": "euclidean"}, "take its rows as points all the same"))
