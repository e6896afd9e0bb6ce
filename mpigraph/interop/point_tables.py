"""Points from a table or an array."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph, loading
from mpigraph.graph.point_graph import graph_from_points
from mpigraph.graph.points import prepared
from mpigraph.interop.arrays import as_label
from mpigraph.interop.columns import as_array, is_pandas, is_sparse
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.columns import Table
from mpigraph.readings.labels import labelled_names
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.point_columns import choose_point_columns, rule_out_distances
from mpigraph.readings.reading import Reading
from mpigraph.readings.totals import is_called_total, refuse_if_total

_SAMPLE_CELLS = 20_000  # which the rules take a few hundredths of a second to judge


class FoundPoints(NamedTuple):
    coordinates: Array
    metric: str
    labels: list[str] | None = None
    lines: Array | None = None  # of each point, in a text file


@loading
def from_points(
    points: Any,
    *,
    metric: str | None = None,
    neighbours: int | None = None,
    radius: float | None = None,
    columns: str | Sequence[str | int] | None = None,
    names: str | None = None,
    comm: Any = None,
) -> Graph:
    """The undirected graph of points that are given on rank 0. By default it is complete, and no edge is stored.

    Parameters
    ----------
    points : array-like or data frame
        A row for each. A frame is read by the rules for files, and a pandas index names the vertices.
    metric : {"euclidean", "manhattan", "cosine", "haversine"}, optional
        The last is for latitudes and longitudes in degrees, and gives kilometres. The default is the first.
    neighbours : int, optional
        Join each point only to so many nearest others. Equally near ones go in vertex order.
    radius : float, optional
        Join only the points that are at most this far apart.
    columns : str or sequence, optional
        The coordinates, by title or by number from 1.
    names : str, optional
        The column that names the points, or "none".
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the metric is unknown, or a coordinate is missing, not finite or out of the metric's range; or if the
        table can be read in two ways.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.mst(mg.from_points([[0, 0], [3, 4], [3, 9]])).summary["weight"]
    10.0
    """
    team = Team.of(comm)
    team.require_same("from_points", metric=metric, neighbours=neighbours, radius=radius, columns=columns, names=names)
    options = ReadOptions(
        points=True, metric=metric, neighbours=neighbours, radius=radius, columns=columns, names=names
    )
    how = Reading("the points", is_file=False)
    found = None
    with team.together():
        if team.is_root and hasattr(points, "columns"):
            found = table_points(how, _with_index(points), options)
        elif team.is_root:
            found = array_points(how, points, options)
    return graph_from_found(team, found, options, how)


def graph_from_found(team: Team, found: FoundPoints | None, options: ReadOptions, how: Reading) -> Graph:
    """Only rank 0 gives the points. Collective."""
    points = None
    with team.together():
        if found is not None:
            rule_out_distances(how, found.coordinates, options)
            if found.labels and is_called_total(found.labels[-1]):
                refuse_if_total(how, found.labels[-1], found.coordinates[-1].sum(), found.coordinates.sum())
            points = prepared(found.coordinates, found.metric, partial(_describe_row, how, found))
    order, labels = team.share((0, None) if found is None else (len(found.coordinates), found.labels))
    remedy = f"Give each point a name of its own, or number them with {how.spelled({'names': 'none'})}"
    names = labelled_names(Blocks.even(team, order), labels, how.origin, remedy)
    return graph_from_points(team, points, names, options.rules, options.nearness)


def _describe_row(how: Reading, found: FoundPoints, row: int) -> str:
    if not how.is_file:
        return f"row {row} of the points (counting from 0)"
    line = "" if found.lines is None else f", line {found.lines[row]}"
    name = "" if found.labels is None else f" ({found.labels[row]!r})"
    return f"{how.origin}{line}: the point in row {row + 1}{name}"


def _with_index(frame: Any) -> Any:
    """A pandas frame with its index as a first column of names, unless that only numbers the rows."""
    if not is_pandas(frame) or list(frame.index) == list(range(len(frame))):
        return frame
    return frame.rename_axis("point name").reset_index() if frame.index.nlevels == 1 else frame


def array_points(how: Reading, points: Any, options: ReadOptions) -> FoundPoints:
    if is_sparse(points):
        raise InputError(f"{how.origin} are a sparse matrix. Give a dense array")
    array = as_array(points, how.origin)
    if array.ndim != 2 or array.shape[1] == 0 or array.dtype.kind not in "biuf":
        raise InputError(
            f"{how.origin}: {array.dtype} in the shape {array.shape}. Give a row of numbers for each point"
        )
    if np.ma.is_masked(points):
        array = np.where(np.ma.getmaskarray(points), np.nan, array)
    height = min(SAMPLE_ROWS, _SAMPLE_CELLS // array.shape[1] + 1)
    rows = np.nan_to_num(array[:height].astype(float)).astype(str).tolist()
    chosen = choose_point_columns(Table(how, None, rows or [["0"] * array.shape[1]], array.shape[1]), options)
    labels = None if chosen.name is None else list(map(as_label, array[:, chosen.name.place].tolist()))
    places = [column.place for column in chosen.coordinates]
    is_whole = places == list(range(array.shape[1]))
    return FoundPoints(array if is_whole else array[:, places], chosen.metric, labels)


def table_points(how: Reading, table: Any, options: ReadOptions) -> FoundPoints:
    """From a data frame or an Arrow table."""
    from mpigraph.interop.frames import as_arrow  # loads pyarrow
    from mpigraph.interop.typed_columns import plain, sampled, spelled_rows

    whole = as_arrow(table)
    assert whole is not None
    opening = whole.slice(0, _SAMPLE_CELLS // max(whole.num_columns, 1) + 1)
    chosen = choose_point_columns(sampled(how, whole.column_names, spelled_rows(opening)), options)
    columns = [as_array(plain(whole[column.place]), how.origin) for column in chosen.coordinates]
    try:
        coordinates = np.column_stack(columns).astype(np.float64, copy=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"{how.origin}: a coordinate is no number ({error}). Mend that cell") from None
    if chosen.name is None:
        return FoundPoints(coordinates, chosen.metric)
    names = whole[chosen.name.place].to_pylist()
    return FoundPoints(coordinates, chosen.metric, ["" if name is None else as_label(name) for name in names])
