"""Edge tables with typed columns: pandas, Polars and Arrow, and so Parquet."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from mpigraph.arrays import Array
from mpigraph.errors import InputError, optional
from mpigraph.graph.doubts.edge_tables import direction_doubt
from mpigraph.graph.graph import Graph, loading
from mpigraph.interop.arrays import from_edges
from mpigraph.interop.column_roles import Choice, choose_columns, parse_columns, recognised_ends, sample_of
from mpigraph.interop.columns import is_pandas
from mpigraph.interop.gathering import require_memory_on_root
from mpigraph.parallel.team import Team

SAMPLE_ROWS = 200


@loading
def from_table(
    table: Any,
    columns: str | Sequence[str | int] | None = None,
    *,
    directed: bool = True,
    vertices: int | Sequence[Any] | Array | None = None,
    duplicates: str = "min",
    share: bool = False,
    no_through: Any = None,
    comm: Any = None,
) -> Graph:
    """A graph from each rank's share of a table of edges, or from the whole table on every rank.

    Parameters
    ----------
    table : pandas, Polars or Arrow table, or None
        None is an empty share. A pandas frame's index may hold the ends.
    columns : str or sequence, optional
        The source, the target and perhaps the weight, where their names do not say which they are.
    directed : bool, default True
        If False, each edge also leads the other way.
    vertices : int or array-like, optional
        As for `from_edges`.
    duplicates : {"min", "max", "sum"}, default "min"
        The weight that parallel edges become.
    share : bool, default False
        Count the edges of every rank, even if all give the same ones. By default those count once.
    no_through : name or names, optional
        Zones: vertices at which a path may start or end, but which it may not pass through.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the columns cannot be found or told apart, or a name or a weight cannot be used.

    Examples
    --------
    >>> import mpigraph as mg, pyarrow as pa
    >>> mg.from_table(pa.table({"from": ["a"], "to": ["b"], "cost": [2.5]}))
    Graph(2 vertices, 1 edges, directed, weighted)
    """
    team = Team.of(comm)
    team.require_same("from_table", columns=columns)
    wanted = parse_columns(columns)
    if is_pandas(table):
        table = _with_useful_index(team, table, wanted)
    by_label = _are_pandas_labels(table, columns)
    if team.any(by_label):
        # pandas' labels may be numbers, and its other columns may hold anything. So take out the wanted columns, and
        # call them by their places from here on.
        if by_label:
            table = table[list(columns or ())]
        wanted = ("1", "2", "3")[: len(wanted or ())]
    with team.together():
        table = as_arrow(table)
    schema = _common_schema(team, table)
    choice = _choose_fields(team, schema, wanted)
    chosen = [column for column in choice if column is not None]
    with team.together():
        edge_columns: list[Any] = [[] if table is None else _usable_column(table, column) for column in chosen]
    graph = from_edges(
        *edge_columns,
        directed=directed,
        vertices=vertices,
        duplicates=duplicates,
        share=share,
        no_through=no_through,
        comm=comm,
    )
    if graph.directed:
        graph.doubt("the table", _direction_doubts(team, table, schema.names, choice))
    return graph


def _with_useful_index(team: Team, table: Any, wanted: Sequence[str] | None) -> Any:
    """A pandas frame with its index as further columns, if the ends are there. OSMnx keeps u, v and key so."""
    if table.ndim == 1:
        table = table.to_frame()  # a series, as `groupby` gives
    levels = [name for name in table.index.names if name is not None and name not in table.columns]
    level_names = list(map(str, levels))
    column_names = list(map(str, table.columns))
    if wanted is not None:
        is_useful = not set(wanted).isdisjoint(level_names)
    elif recognised_ends(column_names):
        is_useful = False
    else:
        is_useful = recognised_ends(level_names + column_names) is not None or len(column_names) < 2
        if len(levels) >= 2 and not is_useful:
            team.note(f"the table: its index is not read; columns={level_names[:2]} reads the edges from there")
    return table.reset_index(levels) if levels and is_useful else table


def end_columns(team: Team, table: Any, origin: str) -> list[Any]:
    """The source's and the target's column of a table that this rank has whole."""
    arrow_table = as_arrow(table)
    assert arrow_table is not None
    numeric = [is_numeric(field.type) for field in arrow_table.schema]
    choice = choose_columns(origin, arrow_table.column_names, numeric, None, team.note, unweighted=True)
    return [_usable_column(arrow_table, column) for column in (choice.source, choice.target)]


def _usable_column(table: pa.Table, column: int) -> Any:
    if len(table) and pa.types.is_null(table.schema[column].type):
        name = table.column_names[column]
        raise InputError(f"the column {name!r} holds no values, or values of several kinds. Give numbers or text")
    return plain(table.column(column))


def _are_pandas_labels(table: Any, columns: str | Sequence[str | int] | None) -> bool:
    return isinstance(columns, list | tuple) and is_pandas(table) and all(label in table for label in columns)


def _common_schema(team: Team, table: pa.Table | None) -> pa.Schema:
    """The schema of the first rank that has rows, since an empty table's types may mean nothing. Collective."""
    mine = None if table is None else (len(table) == 0, table.schema)
    given = [share for share in team.collect(mine) if share is not None]
    if not given:
        raise InputError("no rank gave a table. Give one on at least one rank")
    schemas = [schema for _, schema in given]
    if any(schema.names != schemas[0].names for schema in schemas):
        raise InputError("the ranks' tables have different columns. Give the same ones on every rank")
    return next((schema for is_empty, schema in given if not is_empty), schemas[0])


def to_table(graph: Graph, kind: str = "arrow", *, share: bool = False) -> Any:
    """The edges, self loops included, on rank 0. The other ranks get the columns and no rows.

    Parameters
    ----------
    graph : Graph
        The graph.
    kind : {"arrow", "pandas", "polars"}, default "arrow"
        The library whose table to return.
    share : bool, default False
        Give each rank its own rows instead, for a table that is too large for one.

    Returns
    -------
    table
        With the columns `source`, `target` and, if there are weights, `weight`. The ends are names.

    Raises
    ------
    InputError
        If the kind is unknown, or its library is missing.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.to_table(mg.from_edges(["a"], ["b"], [3])).to_pylist()
    [{'source': 'a', 'target': 'b', 'weight': 3}]
    """
    graph.note_lost_zones("a table")
    with graph.names.call("to_table") if share else graph.team.call("to_table", kind=kind):
        edges = graph.all_edges()
        columns = {"source": graph.names.take(edges.sources), "target": graph.names.take(edges.targets)}
        if edges.weights is not None:
            columns["weight"] = edges.weights
        return frame(graph.team, columns, kind, share=share)


def frame(team: Team, columns: dict[str, Any], kind: str, *, share: bool) -> Any:
    """The columns as an "arrow", "pandas" or "polars" table: this rank's `share`, or else all rows on rank 0."""
    table = pa.table(columns)
    if not share and team.size > 1:
        table = _gathered(team, table)
    if kind == "arrow":
        return table
    if kind == "pandas":
        return _to_pandas(table)
    if kind == "polars":
        return optional("polars", "this kind of table").from_arrow(table)
    raise InputError(f"there is no kind of table {kind!r}. Choose arrow, pandas or polars")


def _gathered(team: Team, table: pa.Table) -> pa.Table:
    size = 2 * team.sum(table.nbytes)  # with its copy in another library's form
    require_memory_on_root(team, size, "the whole table on rank 0", "ask for each rank's rows with share=True")
    stream = pa.BufferOutputStream()
    with pa.ipc.new_stream(stream, table.schema) as writer:
        writer.write_table(table)
    own_bytes = np.frombuffer(stream.getvalue(), np.uint8)
    ends = np.cumsum(team.counts(len(own_bytes)))
    all_bytes = team.gather(own_bytes)
    if all_bytes is None:
        return table.schema.empty_table()
    return pa.concat_tables(
        pa.ipc.open_stream(pa.py_buffer(part)).read_all() for part in np.split(all_bytes, ends[:-1])
    )


def _to_pandas(table: pa.Table) -> Any:
    pandas = optional("pandas", "this kind of table")
    result = table.to_pandas()
    for name, column in zip(table.column_names, table.columns, strict=True):
        if column.null_count and pa.types.is_integer(column.type):  # Arrow makes floats of these, which rounds them
            result[name] = column.to_pandas(types_mapper=lambda _: pandas.Int64Dtype())
    return result


def _choose_fields(team: Team, schema: pa.Schema, wanted: Sequence[str] | None) -> Choice:
    numeric = [is_numeric(field.type) for field in schema]
    return choose_columns("the table", schema.names, numeric, wanted, team.note, unweighted=False)


def _direction_doubts(team: Team, table: pa.Table | None, header: list[str], choice: Choice) -> list[str]:
    """Any rank's share may show that a column holds the direction. Collective."""
    mine = direction_doubt(sample_of(header, rows_as_text(table), choice, is_chosen=True))
    return [doubt for doubt in team.collect(mine) if doubt is not None][:1]


def rows_as_text(table: Any) -> list[list[str]]:
    """The first rows of an Arrow table or batch, for the checks of a reading. Only numbers and text are spelled out."""
    if table is None:
        return []
    opening = table.slice(0, SAMPLE_ROWS)
    columns = []
    for column in opening.columns:
        is_plain = is_numeric(column.type) or "string" in str(column.type)
        columns.append(list(map(str, column.to_pylist())) if is_plain else [""] * len(column))
    return list(map(list, zip(*columns, strict=True)))


def is_numeric(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def plain(column: Any) -> Any:
    """A column without categories, decimals or string views."""
    if pa.types.is_dictionary(column.type):
        value_type = _plain_type(column.type.value_type)
        with_plain_categories = column.cast(pa.dictionary(column.type.index_type, value_type))
        return with_plain_categories.cast(value_type)
    return column.cast(_plain_type(column.type))


def _plain_type(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_decimal(kind):
        return pa.from_numpy_dtype(np.float64 if kind.scale else np.int64)
    return pa.large_string() if pa.types.is_string_view(kind) else kind


def as_arrow(table: Any) -> pa.Table | None:
    if table is None:
        return None
    try:
        if is_pandas(table):
            columns = [_arrow_column(series) for _, series in table.items()]
            return pa.Table.from_arrays(columns, list(map(str, table.columns)))
        return pa.table(table)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"the table cannot be read ({error}). Give columns of numbers or of text") from None


def _arrow_column(series: Any) -> Any:
    """A column that Arrow cannot hold, such as one of geometries, becomes one of nulls: it may well not be needed."""
    try:
        return pa.array(series, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return pa.nulls(len(series))
