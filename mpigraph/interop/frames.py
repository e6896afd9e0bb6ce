"""Edge tables with typed columns: pandas, Polars and Arrow, and so Parquet."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from mpigraph.arrays import Array
from mpigraph.errors import InputError, optional
from mpigraph.graph.graph import Graph, loading
from mpigraph.interop.arrays import from_edges
from mpigraph.interop.column_roles import Choice, choose_columns, parse_columns
from mpigraph.parallel.team import Team


@loading
def from_table(
    table: Any,
    columns: str | Sequence[str | int] | None = None,
    *,
    directed: bool = True,
    vertices: int | Sequence[Any] | Array | None = None,
    duplicates: str = "min",
    comm: Any = None,
) -> Graph:
    """A graph from each rank's share of a pandas, Polars or Arrow table of edges; None is an empty share.

    `columns` names the source, the target and perhaps the weight, where their names do not. The rest is as for
    `from_edges`.

    >>> import mpigraph as mg, pyarrow as pa
    >>> mg.from_table(pa.table({"from": ["a"], "to": ["b"], "cost": [2.5]}))
    Graph(2 vertices, 1 edges, directed, weighted)
    """
    team = Team.of(comm)
    team.require_same("from_table", columns=columns)
    wanted = parse_columns(columns)
    by_label = isinstance(columns, list | tuple) and hasattr(table, "iloc") and all(c in table for c in columns)
    if team.any(by_label):  # pandas' labels may be numbers, and its other columns may hold anything
        table, wanted = table[list(columns or ())] if by_label else table, ("1", "2", "3")[: len(wanted or ())]
    with team.together():
        table = _as_arrow(table)
    schemas = [share for share in team.collect(None if table is None else (len(table) == 0, table.schema)) if share]
    if not schemas:
        raise InputError("no rank gave a table. Give one on at least one rank")
    schema = min(schemas, key=lambda share: share[0])[1]
    if any(other.names != schema.names for _, other in schemas):
        raise InputError("the ranks' tables have different columns. Give the same ones on every rank")
    choice = choose_fields(team, "the table", schema, wanted, unweighted=False)
    ends: list[Any] = [[] if table is None else plain(table.column(i)) for i in choice if i is not None]
    return from_edges(*ends, directed=directed, vertices=vertices, duplicates=duplicates, comm=comm)


def to_table(graph: Graph, kind: str = "arrow") -> Any:
    """This rank's share of the edges, by name, as an "arrow", "pandas" or "polars" table. Self loops are included.

    >>> import mpigraph as mg
    >>> mg.to_table(mg.from_edges(["a"], ["b"], [3])).to_pylist()
    [{'source': 'a', 'target': 'b', 'weight': 3}]
    """
    with graph.names.call("to_table"):
        edges = graph.all_edges()
        columns = {"source": graph.names.take(edges.sources), "target": graph.names.take(edges.targets)}
    return frame(columns if edges.weights is None else columns | {"weight": edges.weights}, kind)


def frame(columns: dict[str, Any], kind: str) -> Any:
    table = pa.table(columns)
    if kind == "polars":
        return optional("polars", "this kind of table").from_arrow(table)
    if kind not in ("arrow", "pandas"):
        raise InputError(f"there is no kind of table {kind!r}. Choose arrow, pandas or polars")
    if kind == "arrow":
        return table
    pandas, result = optional("pandas", "this kind of table"), table.to_pandas()
    for name, column in zip(table.column_names, table.columns, strict=True):
        if column.null_count and pa.types.is_integer(column.type):  # as floats they would be rounded
            result[name] = column.to_pandas(types_mapper=lambda _: pandas.Int64Dtype())
    return result


def choose_fields(
    team: Team, origin: str, schema: pa.Schema, wanted: Sequence[str] | None, *, unweighted: bool
) -> Choice:
    kinds = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    numeric = [any(is_kind(field.type) for is_kind in kinds) for field in schema]
    return choose_columns(origin, schema.names, numeric, wanted, team.note, unweighted=unweighted)


def plain(column: Any) -> Any:
    """A column without categories or decimals."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(pa.dictionary(column.type.index_type, _plain_type(column.type.value_type)))
        return column.cast(column.type.value_type)
    return column.cast(_plain_type(column.type))


def _plain_type(kind: pa.DataType) -> pa.DataType:
    if pa.types.is_decimal(kind):
        return pa.from_numpy_dtype(np.float64 if kind.scale else np.int64)
    return pa.large_string() if pa.types.is_string_view(kind) else kind


def _as_arrow(table: Any) -> pa.Table | None:
    try:
        if hasattr(table, "iloc"):
            return pa.Table.from_pandas(table, preserve_index=False)
        return None if table is None else pa.table(table)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"the table cannot be read ({error}). Give columns of numbers or of text") from None
