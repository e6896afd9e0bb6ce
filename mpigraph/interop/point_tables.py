"""Points from a table or an array, and which columns of one are their names and their coordinates."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules
from mpigraph.graph.graph import Graph, loading
from mpigraph.graph.labels import labelled_names
from mpigraph.graph.names import Names
from mpigraph.graph.point_graph import graph_from_points
from mpigraph.graph.points import Points, parse_metric, prepared
from mpigraph.interop.column_roles import column_called
from mpigraph.interop.columns import as_array, is_pandas, is_sparse
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

_NAME_TITLE = re.compile(r"(\w+[_ ])?(id|name)|label|index|point|node|vertex|unnamed: 0|")
_CLASS_TITLE = re.compile(r"class|label|target|cluster|category|group")
_LATITUDE = re.compile(r"(\w+[_ ])?lat(itude)?(_deg)?")
_LONGITUDE = re.compile(r"(\w+[_ ])?(lon|lng|long|longitude)(_deg)?")


class PointOptions(NamedTuple):
    metric: str
    columns: Sequence[str] | None = None  # the coordinates, by title or by number from 1
    names: str | None = None  # the column of names, or "none"


class PointColumns(NamedTuple):
    """Numbered from 0."""

    name: int | None
    coordinates: list[int]


@loading
def from_points(points: Any, *, metric: str = "euclidean", comm: Any = None) -> Graph:
    """The complete, undirected graph of points that are given on rank 0. Its edges are not stored.

    Parameters
    ----------
    points : array-like or data frame
        A row for each. A frame's first column of text, or a pandas index, names the vertices.
    metric : {"euclidean", "manhattan", "cosine", "haversine"}, default "euclidean"
        The last is for latitudes and longitudes in degrees, and gives kilometres.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the metric is unknown, or a coordinate is missing, not finite or out of the metric's range.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.mst(mg.from_points([[0, 0], [3, 4], [3, 9]])).summary["weight"]
    10.0
    """
    team = Team.of(comm)
    team.require_same("from_points", metric=metric)
    options = PointOptions(parse_metric(metric))
    ready = None
    labels = None
    with team.together():
        if team.is_root:
            if hasattr(points, "columns"):
                coordinates, labels = table_points(team, _with_index(points), options, "the points")
            else:
                coordinates = array_points(points, "the points")
            ready = prepared(coordinates, options.metric, lambda row: f"row {row} of the points (counting from 0)")
    return graph_from_points(team, ready, point_names(team, ready, labels, "the points"), Rules())


def point_names(team: Team, points: Points | None, labels: list[str] | None, origin: str) -> Names:
    """Only rank 0 gives the points and any labels. Collective."""
    order, labels = team.share((0 if points is None else len(points.coordinates), labels))
    return labelled_names(Blocks.even(team, order), labels, origin)


def _with_index(frame: Any) -> Any:
    """A pandas frame with its index as a first column of names, unless that only numbers the rows."""
    if not is_pandas(frame) or list(frame.index) == list(range(len(frame))):
        return frame
    return frame.rename_axis("point name").reset_index() if frame.index.nlevels == 1 else frame


def array_points(points: Any, origin: str) -> Array:
    if is_sparse(points):
        raise InputError(f"{origin} are a sparse matrix. Give a dense array")
    array = as_array(points, origin)
    if array.ndim != 2 or array.shape[1] == 0 or array.dtype.kind not in "biuf":
        raise InputError(
            f"{origin} hold {array.dtype} in the shape {array.shape}. Give a row of numbers for each point"
        )
    return np.where(np.ma.getmaskarray(points), np.nan, array) if np.ma.is_masked(points) else array


def table_points(team: Team, table: Any, options: PointOptions, origin: str) -> tuple[Array, list[str] | None]:
    """The coordinates and any names in a data frame or an Arrow table."""
    from mpigraph.interop.frames import as_arrow, is_numeric, plain  # loads pyarrow

    arrow_table = as_arrow(table)
    assert arrow_table is not None
    numeric = [is_numeric(field.type) for field in arrow_table.schema]
    chosen = choose_point_columns(origin, arrow_table.column_names, numeric, options, team.note)
    coordinates = np.column_stack([plain(arrow_table.column(column)).to_numpy() for column in chosen.coordinates])
    if chosen.name is None:
        return coordinates, None
    names = arrow_table.column(chosen.name).to_pylist()
    return coordinates, ["" if name is None else str(name) for name in names]


def choose_point_columns(
    origin: str,
    header: Sequence[str] | None,
    numeric: Sequence[bool],
    options: PointOptions,
    note: Callable[[str], None],
) -> PointColumns:
    """The arguments are as for `choose_columns`."""
    find = partial(column_called, origin, header, len(numeric))
    titles = [title.lower() for title in header or ()]
    wanted = None if options.columns is None else list(map(find, options.columns))
    if options.names is not None:
        name = None if options.names.lower() == "none" else find(options.names)
    else:
        is_first_a_name = not numeric[0] or (bool(titles) and _NAME_TITLE.fullmatch(titles[0]) is not None)
        name = 0 if is_first_a_name and 0 not in (wanted or ()) else None
    if wanted is None and options.metric == "haversine":
        wanted = _latitude_and_longitude(titles)
    if wanted is None:
        wanted = [column for column in range(len(numeric)) if numeric[column] and column != name]
        for column in range(len(numeric)):
            called = repr(header[column]) if header else f"column {column + 1}"
            if column != name and not numeric[column]:
                note(f"{origin}: {called} holds text, and is not read; --names makes a column the names")
            elif column in wanted and titles and _CLASS_TITLE.fullmatch(titles[column]):
                note(f"{origin}: {called} is read as a coordinate; --columns picks them")
    if not wanted or not all(numeric[column] for column in wanted):
        raise InputError(f"{origin}: the coordinates must be columns of numbers. Pick them with --columns")
    return PointColumns(name, wanted)


def _latitude_and_longitude(titles: list[str]) -> list[int] | None:
    """In whichever order they stand, if just one column is called each."""
    found = [
        [column for column, title in enumerate(titles) if kind.fullmatch(title)] for kind in (_LATITUDE, _LONGITUDE)
    ]
    return [found[0][0], found[1][0]] if len(found[0]) == len(found[1]) == 1 else None
