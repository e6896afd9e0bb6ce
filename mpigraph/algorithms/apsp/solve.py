from typing import Any

import numpy as np

from mpigraph.algorithms.apsp import DTYPES, METHODS
from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.result import AllPairs
from mpigraph.algorithms.apsp.rows.uses import RowUses
from mpigraph.algorithms.common.search import Sources, find_sources
from mpigraph.arrays import Array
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
    `predecessors` is True to keep those too, or a `.npy` file to write them to. `group_size` is for
    "dijkstra-parallel". With a `checkpoint` folder, progress is saved every `checkpoint_every` seconds.

    >>> import mpigraph as mg
    >>> mg.apsp(mg.from_edges([0, 1], [1, 2], [2, 3])).distance.allgather().tolist()
    [[0.0, 2.0, 5.0], [inf, 0.0, 3.0], [inf, inf, 0.0]]
    """
    uses = RowUses(_parse_dtype(dtype), predecessors, output, keep, verify, raw_names)
    uses.require_writable(graph.team)
    sources = np.arange(graph.vertex_count) if source is None else find_sources(graph, source)
    with limited(memory):
        purpose = "rows" if uses.need_rows else "totals"
        problem, method = set_up_problem(graph, sources, method, group_size, purpose, checkpoint, checkpoint_every)
        with problem.checkpoints:
            return AllPairs(problem, method, METHODS[method](problem), sources, uses)


def set_up_problem(
    graph: Graph,
    sources: Array,
    method: str,
    group_size: int | None,
    purpose: str,
    folder: PathLike | None,
    every: float,
) -> tuple[Problem, str]:
    """The problem, with any checkpoint of it opened, and the method to solve it by."""
    from mpigraph.algorithms.apsp.choice import auto_method

    METHODS.choose(method, str)
    if group_size is not None and not (
        isinstance(group_size, int) and group_size > 0 and method == "dijkstra-parallel"
    ):
        raise InputError("--group-size is a number of ranks, for --method dijkstra-parallel. Mend it or leave it out")
    problem = Problem(graph, len(sources), group_size)
    if folder is None:
        return problem, METHODS.choose(method, lambda: auto_method(problem))
    from mpigraph.algorithms.apsp.rows.checkpoints import FolderCheckpoints

    problem.checkpoints = saved = FolderCheckpoints(problem, sources, purpose, folder, every)
    return problem, saved.commit_to(METHODS.choose(method, lambda: saved.method or auto_method(problem)))


def _parse_dtype(dtype: Any) -> np.dtype[Any]:
    try:
        if np.dtype(dtype).name in DTYPES:
            return np.dtype(np.dtype(dtype).name)
    except (TypeError, ValueError, SyntaxError):
        pass
    raise InputError(f"--dtype cannot be {dtype!r}. Choose from {', '.join(DTYPES)}")
