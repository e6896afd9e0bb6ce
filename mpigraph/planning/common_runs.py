"""The runs whose kernels count as common: every command, on small graphs of each usual kind and format.

A kernel is compiled for the types that it meets, so the kinds differ in their names, their weights and their shapes.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import mpigraph as mg
from mpigraph.arrays import Array
from mpigraph.formats import LOSSES
from mpigraph.graph.points import METRICS
from mpigraph.parallel.team import Team

_SIDE = 24  # of a mesh: enough vertices that all pairs take every method's usual path
_ORDER = _SIDE**2
_DEGREE = 32  # of a random graph: enough edges that a search goes bottom-up
_TINY_ORDER = 9  # as in a first try, whose distances fit the narrowest types

_GENERATORS = (
    "kronecker:scale=8",
    "grid:side=9,keep=0.9,shuffle=true",
    "random:n=99,weights=0.5..9.5",
    "neighbours:n=99",
    "dag:n=99",
    "dag:n=9,weights=-2..2",
    "dag:n=99,weights=-9..9",
    "dag:n=99,weights=-999..999",
    "dag:n=99,weights=-0.5..9.5",
    "dense:n=99",
)
_SPARSE_COMMANDS = (
    "bfs",
    "sssp",
    "mst",
    "pagerank",
    "components",
    "dfs",
    "cycle",
    "bipartite",
    "mis",
    "color",
    "toposort",
    "cores",
    "triangles",
    "communities",
    "degrees",
    "diameter",
)
_CONVERSIONS = (".csv", ".e", ".mtx", ".gr", ".graph", ".parquet", ".npz", ".npy")


class Kind(NamedTuple):
    """What a graph's file looks like."""

    name: str  # of the file
    spell: Callable[[int], object]  # a vertex's name
    heaviest: float | None  # all pairs are computed in the narrowest type that holds their distances
    is_mesh: bool
    decimals: int = 3  # of weights that are floats


KINDS = (
    Kind("decimals.csv", lambda vertex: 10**9 + 7919 * vertex, 9.5, is_mesh=True),
    Kind("names.csv", lambda vertex: f"place {vertex}", 500, is_mesh=True),
    Kind("plain.txt", lambda vertex: 2 * vertex, None, is_mesh=False),
    Kind("long.txt", int, 10**7, is_mesh=True),
    Kind("plain mesh.txt", int, None, is_mesh=True),
    Kind("short.txt", int, 9, is_mesh=False),
    Kind("decimals.txt", int, 9.5, is_mesh=False),
    Kind("whole floats.csv", lambda vertex: f"@{vertex}", 9.0, is_mesh=True, decimals=0),  # with names to defuse
    Kind("long floats.txt", int, 3000.0, is_mesh=True, decimals=0),
)


def run_on_files(team: Team, kind: Kind, undirected: bool) -> None:
    with _shared_folder(team) as folder:
        for order in (_ORDER, _TINY_ORDER):
            with team.together():
                if team.is_root:
                    _write_edges(folder / kind.name, kind, order)
            graph = mg.read(folder / kind.name, undirected=undirected, comm=team.comm)
            _run_searches(graph, folder)
            _run_all_pairs(graph, folder)
            if kind.is_mesh and kind.heaviest is not None:
                _run_transport(
                    mg.read(folder / kind.name, undirected=undirected, attributes="3", comm=team.comm), folder
                )
        for suffix in _CONVERSIONS:
            converted = folder / f"converted{suffix}"
            mg.convert(graph, converted, drop=[loss for loss in LOSSES if loss != "weights" or suffix == ".graph"])
            mg.read(converted, comm=team.comm)
        matrix = mg.from_numpy(_weights(kind, (_ORDER // 4,) * 2), directed=not undirected, comm=team.comm)
        _run_searches(matrix, folder)
        _run_by_auto(matrix, folder)


@contextmanager
def _shared_folder(team: Team) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="mpigraph-") as own_folder:
        yield Path(team.share(own_folder))
        team.barrier()  # before the folder goes


def _weights(kind: Kind, shape: tuple[int, ...]) -> Array:
    weights = np.random.default_rng(0).uniform(1, kind.heaviest or 1, shape)
    return weights.round(kind.decimals) if isinstance(kind.heaviest, float) else weights.astype(np.int64)


def _write_edges(path: Path, kind: Kind, order: int) -> None:
    if kind.is_mesh:
        mesh = np.arange(order).reshape(round(order**0.5), -1)
        one_way = np.r_[np.c_[mesh[:-1].flat, mesh[1:].flat], np.c_[mesh[:, :-1].flat, mesh[:, 1:].flat]]
        ends = np.r_[one_way, one_way[:, ::-1]]
    else:
        ends = np.random.default_rng(0).integers(order, size=(_DEGREE * order // 2, 2))
    columns = list(np.vectorize(kind.spell, otypes=[object])(ends.T))
    if kind.heaviest is not None:
        columns.append(_weights(kind, (len(ends),)))
    is_csv = path.suffix == ".csv"
    header = "source,target,length" if is_csv else ""
    np.savetxt(path, np.column_stack(columns), "%s", "," if is_csv else " ", header=header, comments="")


def _finish(solve: Callable[..., Any], graph: mg.Graph, output: Path, **options: Any) -> None:
    with suppress(mg.CycleError, mg.InputError):  # a command that refuses the graph has run its kernels by then
        result = solve(graph, **options)
        result.verify()
        result.save(output)


def _run_searches(graph: mg.Graph, folder: Path) -> None:
    output = folder / "result.csv"
    for command in _SPARSE_COMMANDS:
        _finish(getattr(mg, command), graph, output)
    _finish(mg.components, graph, output, strong=True)
    _finish(mg.triangles, graph, output, by_direction=True)
    _finish(mg.communities, graph, output, method="label-propagation")
    _finish(mg.sssp, graph, output, parents=False)
    mg.sssp(graph, nearest=True).path(graph.names.spell([graph.vertex_count - 1])[0])
    mg.subgraph(graph, largest=True)
    mg.subgraph(graph, largest_strong=True)
    mg.info(graph)


def _run_by_auto(graph: mg.Graph, folder: Path) -> None:
    mg.apsp(graph, output=folder / "all.npy", verify=True)
    _finish(mg.apsp, graph, folder / "all.csv")
    _finish(mg.centrality, graph, folder / "result.csv")
    for of_edges in (False, True):
        _finish(mg.betweenness, graph, folder / "result.csv", edges=of_edges)


def _run_all_pairs(graph: mg.Graph, folder: Path) -> None:
    _run_by_auto(graph, folder)
    zones = graph.names.spell(np.arange(0, graph.vertex_count, 4))
    for method in ("floyd-pipelined", "elimination", "dijkstra", *(() if graph.weighted else ("bfs",))):
        mg.apsp(graph, method=method, output=folder / "all.npy")
        mg.apsp(graph, zones, target=zones, method=method, output=folder / "zones.csv", verify=True)
        mg.centrality(graph, method=method)
        if graph.weighted:
            mg.betweenness(graph, method=method)
    mg.apsp(graph, predecessors=True, verify=True)
    mg.apsp(graph, target=zones[:2])
    for method in ("auto", "dijkstra"):
        mg.apsp(graph, method=method, limit=3 * graph.weight_range.heaviest, long=True, output=folder / "near.csv")


def _run_transport(roads: mg.Graph, folder: Path) -> None:
    """The graph has one attribute."""
    (title,) = roads.attributes
    zones = roads.names.spell(np.arange(0, roads.vertex_count, 4))
    demand = np.ones((len(zones),) * 2)
    for method in ("elimination", "dijkstra"):
        mg.apsp(roads, zones=zones, along=title, method=method, output=folder / "zones.csv", verify=True)
        _finish(mg.flows, roads, folder / "result.csv", demand=demand, zones=zones, method=method)
    mg.flows(mg.reweighted(roads, roads.attributes[title].local, by_row=True), demand, zones=zones)
    _finish(mg.sssp, roads, folder / "result.csv", along=title)
    mg.apsp(roads, target=zones, closest=2, output=folder / "near.csv")
    mg.centrality(roads, limit=3 * roads.weight_range.heaviest, values=dict.fromkeys(zones, 1))


def run_on_generated(team: Team) -> None:
    with _shared_folder(team) as folder:
        for recipe in _GENERATORS:
            graph = mg.read(recipe, comm=team.comm)
            _run_searches(graph, folder)
            _run_by_auto(graph, folder)
            mg.plan(graph, "sssp", comm=team.comm)
        places = np.random.default_rng(0).uniform(0, 80, (99, 2))
        for metric in METRICS:
            graph = mg.from_points(places, metric=metric, comm=team.comm)
            _finish(mg.mst, graph, folder / "result.csv")
            mg.apsp(graph)
        for method in ("prim", "boruvka"):
            _finish(mg.mst, graph, folder / "result.csv", method=method, min_samples=3)
        _finish(mg.clusters, graph, folder / "result.csv", min_size=20)
        _finish(mg.clusters, mg.from_points(places, neighbours=3, comm=team.comm), folder / "result.csv", cut=9)
        for dimensions in (2, 9):
            mg.from_points(np.tile(places, dimensions)[:, :dimensions], neighbours=3, comm=team.comm)
        mg.from_points(places, radius=9, comm=team.comm)
        mg.graph500(10, comm=team.comm)


def run_stand_ins() -> None:
    from scipy import sparse

    roads = sparse.diags_array([1.5, 2.5], offsets=[1, -_SIDE], shape=(_ORDER,) * 2, format="csr")
    for directed in (True, False):
        mg.csgraph.shortest_path(roads, directed=directed, return_predecessors=True)
        mg.csgraph.dijkstra(roads, directed, 0)
        mg.csgraph.dijkstra(roads, directed, 0, return_predecessors=True)
        mg.csgraph.dijkstra(roads, directed, 0, limit=9)
        mg.csgraph.breadth_first_tree(roads, 0, directed)
        mg.csgraph.depth_first_tree(roads, 0, directed)
        for connection in ("weak", "strong"):
            mg.csgraph.connected_components(roads, directed, connection)
    mg.csgraph.minimum_spanning_tree(roads)
