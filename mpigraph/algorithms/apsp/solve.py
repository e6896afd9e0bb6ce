"""The entry point `apsp`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp import DTYPES, METHODS, tracing
from mpigraph.algorithms.apsp.arguments import checked_closest, scope_of, zones_in_order
from mpigraph.algorithms.apsp.long_table import ListedPairs, LongTable
from mpigraph.algorithms.apsp.preparing import Approach, check_method, prepare
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.result import AllPairs
from mpigraph.algorithms.apsp.rows.checkpoint_interface import CheckpointOptions
from mpigraph.algorithms.apsp.rows.ordered import OrderedTable
from mpigraph.algorithms.apsp.rows.table import DistanceTable, ForwardTable
from mpigraph.algorithms.apsp.rows.turned import TurnedTable
from mpigraph.algorithms.apsp.rows.uses import Room, RowUses
from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.algorithms.common.along import along_of
from mpigraph.algorithms.common.search import Listed, Sources
from mpigraph.errors import InputError
from mpigraph.formats import MATRIX_SUFFIXES, TABLE_SUFFIXES
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import limited
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.reports.command import command


@command
def apsp(
    graph: Graph,
    source: Sources = None,
    *,
    sources: Listed = None,
    target: Sources = None,
    targets: Listed = None,
    zones: Listed = None,
    pairs: Any = None,
    closest: int | None = None,
    along: str | Sequence[str] | None = None,
    limit: float | None = None,
    long: bool = False,
    method: str = "auto",
    precision: str = "double",
    dtype: Any = "float64",
    predecessors: bool | PathLike = False,
    output: PathLike | None = None,
    keep: bool | Room | None = None,
    verify: bool = False,
    raw_names: bool = False,
    memory: int | str | None = None,
    group_size: int | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_every: float = 600,
) -> Any:
    """The distances between all pairs of vertices, or between some.

    Rows are made a batch at a time, and are checked, written and kept as they pass. So the table need not fit in
    memory.

    Parameters
    ----------
    graph : Graph
        The graph.
    source, target : name or names, optional
        Only these rows, and only these columns. Both come in vertex order. The default is all vertices.
    sources, targets : names or path, optional
        The same, or a file that lists the vertices.
    zones : names or path, optional
        Both the sources and the targets, which then keep this order.
    pairs : table, sequence of pairs or path, optional
        Only the distances of these sources and targets, as a table in their order.
    closest : int, optional
        Only each source's so many nearest targets, itself left out, as a table by distance and then in vertex order.
    along : str or sequence, optional
        Also sum these attributes of the edges along the paths. Of equally short paths, the one with the least sum of
        the first is taken, then of the next. The method must be "dijkstra" or "elimination".
    limit : float, optional
        Anything farther counts as unreachable.
    long : bool, default False
        Give a table with a line for each reachable pair, in place of a matrix.
    method : str, default "auto"
        One of "floyd", "floyd-pipelined", "squaring", "dijkstra", "dijkstra-parallel", "delta-stepping", "elimination"
        and "bfs". "auto" takes a fast one.
    precision : {"double", "single"}, default "double"
        Whether floats are added in float64 or in float32.
    dtype : dtype, default "float64"
        The type in which distances are kept and written.
    predecessors : bool or path, default False
        True to keep the vertex before each one on a shortest path, or a `.npy` file to write those to. They have a
        column for every vertex, whatever the targets.
    output : path, optional
        A file to write: `.npy`, `.csv`, `.tsv` or `.omx` for a matrix, and `.csv`, `.tsv` or `.parquet` for a table.
    keep : bool, optional
        Whether the distances stay in memory. By default they do if there is no `output` and they fit.
    verify : bool, default False
        Check the rows as they pass.
    raw_names : bool, default False
        Do not put ' before names that a spreadsheet would run as formulas.
    memory : int or str, optional
        What a rank may use, in bytes or as in "2G". The default is its share of the node.
    group_size : int, optional
        The ranks that share each search of "dijkstra-parallel".
    checkpoint : path, optional
        A folder to save progress in. The same call resumes from it.
    checkpoint_every : float, default 600
        The seconds between checkpoints.

    Returns
    -------
    AllPairs or LongTable
        A matrix; or after `long`, `closest` or `pairs`, a table with the arrays `source`, `target` and `distance`.

    Raises
    ------
    NegativeCycleError
        If the graph has a cycle of negative weight.
    InputError
        If an option is bad, a name is no vertex, `dtype` cannot hold a distance, or memory is short.
    VerificationError
        If `verify` finds a fault.
    StoppedError
        If SIGUSR1 has stopped the run at a checkpoint.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.apsp(mg.from_edges([0, 1], [1, 2], [2, 3])).distance.allgather().tolist()
    [[0.0, 2.0, 5.0], [inf, 0.0, 3.0], [inf, inf, 0.0]]
    >>> mg.apsp(mg.from_edges(["a", "b"], ["b", "c"], [2, 3]), limit=4, long=True).to_table().to_pydict()
    {'source': ['a', 'b'], 'target': ['b', 'c'], 'distance': [2.0, 3.0]}
    """
    check_method(method, group_size)
    columns = along_of(graph, along)
    uses = RowUses(
        _parse_dtype(dtype), predecessors, output, keep, verify, raw_names, list(columns.columns if columns else ())
    )
    is_matrix = pairs is None and closest is None and not long
    ordered_zones = zones_in_order(graph, zones)
    scope = scope_of(
        graph,
        source=source,
        sources=sources,
        target=target,
        targets=targets,
        zones=ordered_zones,
        pairs=pairs,
        limit=limit,
        precision=precision,
    )
    scope = replace(scope, closest=checked_closest(closest, scope), along=columns)
    if columns is not None:
        _require_tracing_makes_sense(method, scope, predecessors=bool(predecessors))
    shown = scope if ordered_zones is None else replace(scope, sources=ordered_zones, targets=ordered_zones)
    uses.require_writable(graph, shown, MATRIX_SUFFIXES if is_matrix else TABLE_SUFFIXES)
    if predecessors:
        _require_predecessors_make_sense(graph, scope, is_matrix=is_matrix)
    with limited(memory):
        saving = CheckpointOptions(checkpoint, checkpoint_every, "rows" if uses.need_rows else "totals")
        approach = Approach(
            method, group_size, saving, may_turn=not predecessors, needs_matrix=is_matrix and uses.need_rows
        )
        searched, method, is_turned = prepare(graph, scope, approach)
        with searched.checkpoints:
            forward = _forward_table(searched, method, whole=bool(predecessors))
            if scope.pairs is not None:
                return ListedPairs(graph, method, forward, uses, scope.pairs)
            table: DistanceTable = forward
            if is_turned:
                table = TurnedTable(forward)
            elif ordered_zones is not None and not np.array_equal(ordered_zones, scope.sources):
                table = OrderedTable(forward, ordered_zones)
            return AllPairs(graph, method, table, uses) if is_matrix else LongTable(graph, method, table, uses)


def _forward_table(problem: Problem, method: str, *, whole: bool) -> ForwardTable:
    if problem.scope.along is None:
        return ForwardTable(problem, METHODS[method](problem), whole=whole)
    from mpigraph.algorithms.apsp.tracing.table import TracedTable

    return TracedTable(tracing.METHODS[method](problem))


def _require_tracing_makes_sense(method: str, scope: Scope, *, predecessors: bool) -> None:
    if method not in ("auto", *tracing.METHODS.names):
        raise InputError(f"{method} finds only distances. For --along, use --method auto, dijkstra or elimination")
    if predecessors:
        raise InputError("--predecessors and --along choose between tied paths in different ways. Leave out one")
    if scope.is_single:
        raise InputError("--along adds in double precision. Leave out --precision, or use --dtype float32")


def _require_predecessors_make_sense(graph: Graph, scope: Scope, *, is_matrix: bool) -> None:
    if not is_matrix:
        raise InputError("predecessors make a matrix, and do not go with --long or --pairs. Leave out one or the other")
    if scope.limit is not None and graph.has_negative_weights:
        raise InputError("with negative weights a path can pass a limit and come back. Leave out --predecessors")


def _parse_dtype(dtype: Any) -> np.dtype[Any]:
    try:
        name = np.dtype(dtype).name
    except (TypeError, ValueError, SyntaxError):
        name = None
    if name not in DTYPES:
        raise InputError(f"--dtype cannot be {dtype!r}. Choose from {', '.join(DTYPES)}")
    return np.dtype(name)  # by its name, which leaves out any foreign byte order
