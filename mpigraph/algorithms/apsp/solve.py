"""The entry point `apsp`, and the setting up that it shares with `centrality`."""

from typing import Any

import numpy as np

from mpigraph.algorithms.apsp import DTYPES, METHODS
from mpigraph.algorithms.apsp.choice import auto_method
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.result import AllPairs
from mpigraph.algorithms.apsp.rows.checkpoint_interface import CheckpointOptions
from mpigraph.algorithms.apsp.rows.uses import RowUses
from mpigraph.algorithms.common.search import Sources, positions_as_given
from mpigraph.arrays import Array, distinct
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import command
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.memory import limited


@command
def apsp(
    graph: Graph,
    source: Sources = None,
    *,
    method: str = "auto",
    dtype: Any = "float64",
    predecessors: bool | PathLike = False,
    output: PathLike | None = None,
    keep: bool | None = None,
    verify: bool = False,
    raw_names: bool = False,
    memory: int | str | None = None,
    group_size: int | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_every: float = 600,
) -> AllPairs:
    """The distances from every vertex, or from those in `source`. Raises NegativeCycleError if there is such a cycle.

    Rows are made a batch at a time. As they pass, they are checked if `verify` is set, written to any `output`, and
    kept in the result if `keep` is set: by default, where there is no `output` and they fit in `memory` bytes a rank.
    They are kept and written as `dtype`, and an InputError says so if that cannot hold them.

    `predecessors` is True to keep those too, or a `.npy` file to write them to. `group_size` is for
    "dijkstra-parallel". With a `checkpoint` folder, progress is saved every `checkpoint_every` seconds.

    >>> import mpigraph as mg
    >>> mg.apsp(mg.from_edges([0, 1], [1, 2], [2, 3])).distance.allgather().tolist()
    [[0.0, 2.0, 5.0], [inf, 0.0, 3.0], [inf, inf, 0.0]]
    """
    uses = RowUses(_parse_dtype(dtype), predecessors, output, keep, verify, raw_names)
    uses.require_writable(graph.team)
    sources = np.arange(graph.vertex_count) if source is None else _rows_for(graph, source)
    with limited(memory):
        saving = CheckpointOptions(checkpoint, checkpoint_every, purpose="rows" if uses.need_rows else "totals")
        problem, method = set_up_problem(graph, sources, method, group_size, saving)
        with problem.checkpoints:
            rows = METHODS[method](problem)
            return AllPairs(problem, method, rows, sources, uses)


def set_up_problem(
    graph: Graph, sources: Array, method: str, group_size: int | None, saving: CheckpointOptions
) -> tuple[Problem, str]:
    """The problem, with any checkpoint of it opened, and the method to solve it by."""
    _check_method(method, group_size)
    problem = Problem(graph, len(sources), group_size)
    if saving.folder is None:
        return problem, METHODS.choose(method, lambda: auto_method(problem))

    from mpigraph.algorithms.apsp.rows.checkpoints import FolderCheckpoints

    checkpoints = FolderCheckpoints(problem, sources, saving)
    problem.checkpoints = checkpoints
    method = METHODS.choose(method, lambda: checkpoints.method or auto_method(problem))
    checkpoints.commit_to(method)
    return problem, method


def _check_method(method: str, group_size: int | None) -> None:
    """Refuse bad arguments before any work is done."""
    METHODS.choose(method, lambda: "auto")  # which raises for an unknown name
    if group_size is None:
        return
    is_a_count = isinstance(group_size, int) and group_size > 0
    if not is_a_count or method != "dijkstra-parallel":
        raise InputError("--group-size is a number of ranks, for --method dijkstra-parallel. Mend it or leave it out")


def _parse_dtype(dtype: Any) -> np.dtype[Any]:
    try:
        name = np.dtype(dtype).name
    except (TypeError, ValueError, SyntaxError):
        name = None
    if name not in DTYPES:
        raise InputError(f"--dtype cannot be {dtype!r}. Choose from {', '.join(DTYPES)}")
    return np.dtype(name)  # by its name, which leaves out any foreign byte order


def _rows_for(graph: Graph, source: Sources) -> Array:
    """The sources' positions, as the rows come. SciPy keeps the caller's order, so a user may well expect that."""
    given = positions_as_given(graph, source)
    rows = distinct(given)
    if not np.array_equal(rows, given):
        graph.team.note("the rows come in vertex order, one for each distinct source, not in the order given")
    return rows
