"""Edge tables with typed columns: pandas, Polars and Arrow, and so Parquet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from mpigraph.arrays import Array
from mpigraph.errors import InputError, optional
from mpigraph.graph.assemble import EdgeRows, with_own_rows
from mpigraph.graph.graph import Graph, loading
from mpigraph.graph.zones import with_no_through
from mpigraph.interop.arrays import graph_from_shares, numbered_edges
from mpigraph.interop.columns import is_pandas
from mpigraph.interop.gathering import require_memory_on_root
from mpigraph.interop.typed_columns import TypedRows, plain, sampled, spelled_rows
from mpigraph.parallel.team import Team
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.ends import choose_ends
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading
from mpigraph.readings.titles import titled_ends
from mpigraph.wording import beside_titles


@loading
def from_table(
    table: Any,
    columns: str | Sequence[str | int] | None = None,
    *,
    attributes: str | Sequence[str | int] | None = None,
    directed: bool = True,
    direction: str | None = None,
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
    attributes : str or sequence, optional
        As for `read`: further columns of numbers to keep. The rows of shares count on from rank to rank.
    directed : bool, default True
        If False, each edge also leads the other way.
    direction : str, optional
        As for `read`: the column that says which edges go both ways, or "none".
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
        If the columns cannot be found, or can be read in two ways; or a name or a weight cannot be used.

    Examples
    --------
    >>> import mpigraph as mg, pyarrow as pa
    >>> mg.from_table(pa.table({"from": ["a"], "to": ["b"], "cost": [2.5]}))
    Graph(2 vertices, 1 edges, directed, weighted)
    """
    team = Team.of(comm)
    given = {"columns": columns, "attributes": attributes, "direction": direction, "duplicates": duplicates}
    team.require_same("from_table", directed=bool(directed), share=share, **given)
    options = ReadOptions(
        undirected=not directed, columns=columns, attributes=attributes, direction=direction, duplicates=duplicates
    )
    if is_pandas(table):
        table = with_useful_index(table, options.columns)
    if team.any(_are_pandas_labels(table, columns)):  # which may be numbers, and so are turned into places
        places = None if table is None else [list(table.columns).index(label) + 1 for label in columns or ()]
        options = replace(options, columns=next(filter(None, team.collect(places))))
    rows = table_rows(team, table, options, Reading("the table", is_file=False), vertices)
    return with_no_through(graph_from_shares(rows, options.rules, share=share), no_through)


def table_rows(team: Team, table: Any, options: ReadOptions, how: Reading, vertices: Any = None) -> EdgeRows:
    """From each rank's share, or None. Collective."""
    with team.together():
        table = as_arrow(table)
    titles, sample = _common_opening(team, table)
    rows = TypedRows(sampled(how, titles, sample), options)
    with team.together():
        own_columns = [pa.array([], pa.int64()) if not table else table[role.place] for role in rows.roles.in_use]
        sources, targets, weights = rows.edges_of(how.origin, own_columns)
        rows.add_attributes(how.origin, (team.rank,), table, range(len(titles)))
    names, edges = numbered_edges(team, [sources, targets], weights, vertices)
    edges, has_one_way_edges = rows.meanings.applied(team, with_own_rows(edges, rows.attributes))
    return EdgeRows(names, edges, has_one_way_edges, rows.attributes)


def with_useful_index(table: Any, wanted: Sequence[str] | None) -> Any:
    """A pandas frame with its index as further columns, if the ends may be there. OSMnx keeps u, v and key so."""
    if table.ndim == 1:
        table = table.to_frame()  # a series, as `groupby` gives
    levels = [name for name in table.index.names if name is not None and name not in table.columns]
    level_names = list(map(str, levels))
    column_names = list(map(str, table.columns))
    if wanted is not None:
        is_useful = not set(wanted).isdisjoint(level_names)
    else:
        may_hold_ends = len(levels) >= 2 or len(column_names) < 2 or titled_ends(level_names + column_names)
        is_useful = bool(may_hold_ends) and not titled_ends(column_names, surely=True)
    return table.reset_index(levels) if levels and is_useful else table


def end_columns(table: Any, origin: str) -> list[Any]:
    """The source's and the target's column of a table that this rank has whole."""
    whole = as_arrow(with_useful_index(table, None) if is_pandas(table) else table)
    assert whole is not None
    how = Reading(origin, is_file=False, sole_remedy="Title the two columns source and target")
    ends = choose_ends(sampled(how, whole.column_names, spelled_rows(whole)))
    return [plain(whole[end.place]) for end in ends]


def _are_pandas_labels(table: Any, columns: str | Sequence[str | int] | None) -> bool:
    return isinstance(columns, list | tuple) and is_pandas(table) and all(label in table for label in columns)


def _common_opening(team: Team, table: pa.Table | None) -> tuple[list[str], list[list[str]]]:
    """The titles, and the first rows of all ranks' shares together. Collective."""
    shares = [titles for titles in team.collect(None if table is None else table.column_names) if titles is not None]
    if not shares:
        raise InputError("no rank gave a table. Give one on at least one rank")
    if any(titles != shares[0] for titles in shares):
        raise InputError("the ranks' tables have different columns. Give the same ones on every rank")
    rows_before = int(team.counts(0 if table is None else len(table))[: team.rank].sum())
    openings = team.collect(spelled_rows(table) if rows_before < SAMPLE_ROWS else [])
    others = [rows for rows in openings[1:] if rows != openings[0]]  # every rank may have been given the whole
    return shares[0], [row for rows in (openings[0], *others) for row in rows][:SAMPLE_ROWS]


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
        With the columns `source`, `target` and, if there are weights, `weight`. The ends are names. A graph that
        was read with `attributes` adds the `row` that each edge comes from, and those.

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
    with graph.names.call("to_table") if share and graph.links is None else graph.team.call("to_table", kind=kind):
        edges = graph.all_edges()
        columns = {"source": graph.names.take(edges.sources), "target": graph.names.take(edges.targets)}
        if edges.weights is not None:
            columns["weight"] = edges.weights
        if graph.links is not None:
            columns["row"] = graph.links.rows[graph.links.kept]
            columns = beside_titles(columns, graph.links.columns(), "attribute")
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
