"""Filling the kernel cache, by running the common commands on small graphs of each common kind.

A kernel is compiled for the types that it meets, and some run only on one rank or only on several. So each case runs
both ways.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import mpigraph as mg
from mpigraph.arrays import Array
from mpigraph.logs import log
from mpigraph.parallel.team import Team
from mpigraph.workers.cores import free_cores
from mpigraph.workers.pools import run_on
from mpigraph.workers.protocol import Call

_SIDE = 24  # of a mesh: enough vertices that all pairs take every method's usual path
_DEGREE = 32  # of a random graph: enough edges that a search goes bottom-up
_TASK = "compiling"
_MOST_RANKS = 8  # there is little for more to share


class _Kind(NamedTuple):
    """What a graph's file looks like."""

    name: str  # of the file
    spell: Callable[[int], object]  # a vertex's name
    heaviest: float | None  # all pairs are computed in the narrowest type that holds their distances
    is_mesh: bool


_KINDS = (
    _Kind("decimals.csv", lambda vertex: 10**9 + 7919 * vertex, 9.5, is_mesh=True),
    _Kind("names.csv", lambda vertex: f"place {vertex}", 500, is_mesh=True),
    _Kind("plain.txt", lambda vertex: 2 * vertex, None, is_mesh=False),
    _Kind("long.txt", int, 10**6, is_mesh=True),
    _Kind("plain mesh.txt", int, None, is_mesh=True),
    _Kind("short.txt", int, 9, is_mesh=False),
    _Kind("decimals.txt", int, 9.5, is_mesh=False),
)


def compile_kernels(team: Team) -> None:
    """Collective. Each node compiles for itself, as their CPUs and caches may differ.

    A process that is alone on its node starts ranks for it, which also share out the work.
    """
    node = team.node if team.size > 1 else team
    if node.size > 1:
        _compile_on(node)
    else:
        run_on(min(max(free_cores(), 2), _MOST_RANKS), Call(_compile_on_workers, (), {}))


def _compile_on_workers() -> None:
    _compile_on(Team.of())


def _compile_on(node: Team) -> None:
    cases = [(kind, undirected) for undirected in (False, True) for kind in _KINDS]
    progress = node.progress(
        _TASK, None, f"of {2 * len(cases)} cases"
    )  # the first take far longer, so no end is foretold
    with _without_notes():
        with node.together():
            for number in range(node.rank, len(cases), node.size):
                _run_case(node.alone, *cases[number])
                progress.reach(number + 1)
            if node.rank == node.size - 1 and find_spec("scipy"):
                _run_stand_ins()
        for team in (node.alone, node):
            _run_generated(team)
        for number, case in enumerate(cases):
            _run_case(node, *case)
            progress.reach(len(cases) + number + 1)


@contextmanager
def _without_notes() -> Iterator[None]:
    """Notes on these made-up graphs, and their own progress, would only puzzle the user."""

    def is_progress(record: Any) -> bool:
        step = getattr(record, "step", None)
        return record.levelname == "INFO" and (step is None or step.task == _TASK)

    log.addFilter(is_progress)
    try:
        yield
    finally:
        log.removeFilter(is_progress)


def _run_case(team: Team, kind: _Kind, undirected: bool) -> None:
    with tempfile.TemporaryDirectory(prefix="mpigraph-") as own_folder:
        folder = Path(team.share(own_folder))
        with team.together():
            if team.is_root:
                _write_edges(folder / kind.name, kind)
        graph = mg.read(folder / kind.name, undirected=undirected, comm=team.comm)
        _run_searches(graph, folder)
        _run_all_pairs(graph, folder, zones=[kind.spell(vertex) for vertex in range(0, _SIDE**2, 9)])
        if kind.heaviest is not None:
            _run_dense(mg.from_numpy(_weights(kind, (_SIDE**2 // 2,) * 2), directed=not undirected, comm=team.comm))
        team.barrier()  # before the folder goes


def _weights(kind: _Kind, shape: tuple[int, ...]) -> Array:
    weights = np.random.default_rng(0).uniform(1, kind.heaviest or 1, shape)
    return weights.round(3) if isinstance(kind.heaviest, float) else weights.astype(np.int64)


def _write_edges(path: Path, kind: _Kind) -> None:
    if kind.is_mesh:
        mesh = np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
        one_way = np.r_[np.c_[mesh[:-1].flat, mesh[1:].flat], np.c_[mesh[:, :-1].flat, mesh[:, 1:].flat]]
        ends = np.r_[one_way, one_way[::2, ::-1]]
    else:
        ends = np.random.default_rng(0).integers(_SIDE**2, size=(_DEGREE * _SIDE**2 // 2, 2))
    columns = list(np.vectorize(kind.spell, otypes=[object])(ends.T))
    if kind.heaviest is not None:
        columns.append(_weights(kind, (len(ends),)))
    is_csv = path.suffix == ".csv"
    header = "source,target,length" if is_csv else ""
    np.savetxt(path, np.column_stack(columns), "%s", "," if is_csv else " ", header=header, comments="")


def _run_searches(graph: mg.Graph, folder: Path) -> None:
    results = [mg.bfs(graph), mg.sssp(graph), mg.sssp(graph, parents=False), mg.mst(graph), mg.pagerank(graph)]
    results += [mg.components(graph), mg.components(graph, strong=True), mg.dfs(graph), mg.cycle(graph)]
    results += [mg.bipartite(graph), mg.mis(graph), mg.color(graph)]
    for result in results:
        result.verify()
        result.save(folder / "result.csv")
    mg.sssp(graph).path(graph.names.spell([graph.vertex_count - 1])[0])
    mg.info(graph)
    with suppress(mg.CycleError, mg.InputError):  # it has run its kernels by then
        mg.toposort(graph)


def _run_all_pairs(graph: mg.Graph, folder: Path, zones: list[Any]) -> None:
    limit = 3 * graph.weight_range.heaviest
    for method in ("floyd-pipelined", "elimination", "dijkstra", *(() if graph.weighted else ("bfs",))):
        mg.apsp(graph, method=method, output=folder / "all.npy")
        mg.apsp(graph, zones, target=zones, method=method, output=folder / "zones.csv")
        mg.centrality(graph, method=method)
    mg.apsp(graph, predecessors=True, verify=True)
    mg.apsp(graph, method="dijkstra", limit=limit, long=True, output=folder / "near.csv")
    for of_edges in (False, True):
        mg.betweenness(graph, method="elimination" if graph.weighted else "bfs", edges=of_edges)


def _run_dense(graph: mg.Graph) -> None:
    for solve in (mg.apsp, mg.sssp, mg.mst):
        solve(graph)


def _run_generated(team: Team) -> None:
    for recipe in ("kronecker:scale=8", "grid:side=9,shuffle=true", "random:n=99", "neighbours:n=99", "dense:n=99"):
        mg.read(recipe, comm=team.comm)
    mg.mst(mg.from_points(np.eye(99), comm=team.comm))


def _run_stand_ins() -> None:
    from scipy import sparse

    roads = sparse.diags_array([1.5, 2.5], offsets=[1, -_SIDE], shape=(_SIDE**2,) * 2, format="csr")
    for directed in (True, False):
        mg.csgraph.shortest_path(roads, directed=directed, return_predecessors=True)
        mg.csgraph.dijkstra(roads, directed, 0)
        mg.csgraph.dijkstra(roads, directed, 0, limit=9)
        mg.csgraph.breadth_first_tree(roads, 0, directed)
        mg.csgraph.depth_first_tree(roads, 0, directed)
        mg.csgraph.connected_components(roads, directed, "strong")
    mg.csgraph.minimum_spanning_tree(roads)
