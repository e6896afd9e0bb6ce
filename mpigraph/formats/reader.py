"""`read`: from a file's name, or a generator's description, to a Graph."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS
from mpigraph.formats.guess.detect import detect
from mpigraph.formats.options import ReadOptions, parse_encoding, parse_format
from mpigraph.formats.packing.folders import open_input
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import Rules
from mpigraph.graph.doubts import hinting_at
from mpigraph.graph.generators import generate
from mpigraph.graph.graph import Graph, loading
from mpigraph.graph.points import parse_metric
from mpigraph.graph.recipes import is_recipe, parse_recipe
from mpigraph.graph.zones import with_no_through
from mpigraph.interop.column_roles import parse_columns
from mpigraph.parallel.team import Team

_IN_PARTS = ("edges", "parquet", "arrow", "adjacency", "sif")


@loading
def read(
    path: str | os.PathLike[str],
    *,
    undirected: bool = False,
    unweighted: bool = False,
    format: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    no_edge: float | str | None = None,
    duplicates: str = "min",
    vertices: str | os.PathLike[str] | None = None,
    member: str | None = None,
    names: str | None = None,
    points: bool = False,
    metric: str | None = None,
    seed: int | None = None,
    no_through: Any = None,
    comm: Any = None,
) -> Graph:
    """Read a graph on all ranks at once, or generate one.

    Parameters
    ----------
    path : str or path
        A file, a folder or glob of parts, or a generator such as "grid:side=100".
    undirected : bool, default False
        Read every edge both ways.
    unweighted : bool, default False
        Count every edge as 1.
    format : str, optional
        The format, where it should not be detected.
    columns : str or sequence, optional
        The columns of the source, the target and perhaps the weight, by name or by number from 1.
    header : bool, optional
        Whether the first line is a header. By default that is detected.
    encoding : str, optional
        The text's encoding, such as "cp1252".
    no_edge : number or "none", optional
        The weight that means no edge.
    duplicates : {"min", "max", "sum"}, default "min"
        The weight that parallel edges become.
    vertices : path, optional
        A file that lists vertices which exist even without edges.
    member : str, optional
        Which file of an archive, sheet of a workbook, or graph of a file that holds several.
    names : str, optional
        The nodes' attribute, or the points' column, that names the vertices.
    points : bool, default False
        Each row is a point, and every two are joined by their distance.
    metric : str, optional
        For points: as in `from_points`.
    seed : int, optional
        For a generator that has no `seed=` of its own.
    no_through : names or path, optional
        Zones: vertices at which a path may start or end, but which it may not pass through. The default is those
        that the file declares, and "none" lifts them.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the file is missing or cannot be read as a graph, an option is bad, or memory is short.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.read("dense:n=4", undirected=True)
    Graph(4 vertices, 6 edges, undirected, weighted)
    """
    team = Team.of(comm)
    given = {"format": format, "columns": columns, "header": header, "vertices": vertices, "encoding": encoding}
    given |= {"member": member, "names": names, "points": bool(points), "metric": metric, "no_through": no_through}
    team.require_same("read", path=path, rules=(undirected, unweighted, duplicates, no_edge), seed=seed, **given)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read takes a file's name, not {type(path).__name__}. For data in memory, use from_*")
    rules = Rules(bool(undirected), bool(unweighted), duplicates, no_edge)
    if metric is not None and not points:
        raise InputError("--metric is for points. Add --points, or leave it out")
    chosen = parse_columns(columns, of_points=points)
    options = ReadOptions(rules, parse_format(format), chosen, header, vertices, member, names)
    if points:
        options = replace(options, metric=parse_metric(metric))
    with team.meter.phase("load"):
        if names_generator(team, path):
            graph = _generate(team, str(path), seed, options)
        else:
            graph = _read_file(open_input(team, path, parse_encoding(encoding), member), options)
        return with_no_through(graph, _zone_names(team, no_through))


def _zone_names(team: Team, no_through: Any) -> Any:
    if not isinstance(no_through, str | os.PathLike):
        return no_through
    if str(no_through).lower() == "none":
        return []
    from mpigraph.formats.graphs.vertexlist import listed_names

    return listed_names(TextSource(team, no_through))


def names_generator(team: Team, path: str | os.PathLike[str]) -> bool:
    """Whether `path` describes a generator, as "grid:side=3" does. A file of the same name wins. Collective."""
    if not isinstance(path, str) or not is_recipe(path):
        return False
    file_exists = team.share(os.path.lexists(Path(path)))
    return not file_exists


def _generate(team: Team, recipe: str, seed: int | None, options: ReadOptions) -> Graph:
    if options.metric is not None:
        raise InputError("--points does not apply to a generator. Leave it out")
    replace(options, format=None).require_applicable("a generator")
    graph = generate(team, parse_recipe(recipe, seed), options.rules)
    graph.origin = {"format": "generator"}
    return graph


def _read_file(source: TextSource, options: ReadOptions) -> Graph:
    with hinting_at(source.how.suspicions):
        graph = _read_in_its_format(source, options) if options.metric is None else _read_as_points(source, options)
    graph.doubt(source.name, source.how.suspicions)
    return graph


def _read_as_points(source: TextSource, options: ReadOptions) -> Graph:
    from mpigraph.formats.points import read_points

    if source.parts or options.vertices is not None:
        raise InputError("points come in one file, which names all vertices. Give one, and leave out --vertices")
    if options.format == "tsplib" or (options.format is None and source.suffix == ".tsp"):
        if options.metric != "euclidean":
            raise InputError(f"{source.name} is TSPLIB, which has its own metric. Leave out --metric")
        return _read_in_its_format(source, options)
    graph = read_points(source, options)
    _check_decimal_marks(source)
    graph.origin = {"format": "points"} | source.details | {"reading": source.how.line("points", graph)}
    return graph


def _read_in_its_format(source: TextSource, options: ReadOptions) -> Graph:
    format_name = options.format or detect(source, options)
    file_format = FORMATS[format_name]
    options = replace(options, format=format_name, member=None if source.container else options.member)
    if source.parts and format_name not in _IN_PARTS:
        raise InputError(f"{source.name} is read as {file_format.title}, which does not come in parts. Give one file")
    options.require_applicable(f"{source.name}, which is read as {file_format.title}")
    graph = file_format.load().read(source, options)
    _check_decimal_marks(source)
    graph.origin = {"format": format_name} | source.details
    graph.origin["reading"] = source.how.line(file_format.title, graph)
    return graph


def _check_decimal_marks(source: TextSource) -> None:
    """A comma can be a decimal mark only if no weight has a point, on any rank and in any part. Collective."""
    commas, points = source.team.sums("," in source.decimal_marks, "." in source.decimal_marks)
    if commas and points:
        raise InputError(
            f"{source.name} writes some weights with a point and some with a comma, so one of the two may "
            "group thousands. Save it with one decimal mark and no grouping"
        )
    if commas:
        source.team.note(f"{source.name}: a comma in a number is read as its decimal mark, so 1,250 is 1.25")
