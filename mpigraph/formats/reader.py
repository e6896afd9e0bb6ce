"""From a file's name, or a generator's description, to a Graph."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS, format_of_suffix, parse_format
from mpigraph.formats.packing.folders import open_input
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.generators import generate
from mpigraph.graph.graph import Graph
from mpigraph.graph.recipes import is_recipe, parse_recipe
from mpigraph.graph.zones import with_no_through
from mpigraph.parallel.team import Team
from mpigraph.readings.foreign import refuse_foreign_binary
from mpigraph.readings.formats import binary_format, table_format, text_format
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import AmbiguityError

Content = TypeVar("Content")

_IN_PARTS = ("edges", "parquet", "arrow", "adjacency", "sif")

# The formats to which each option applies. Elsewhere it is refused, not ignored.
_WITH_ATTRIBUTES = ("graphml", "gml", "gexf", "json")
_EDGE_TABLES = ("edges", "parquet", "arrow", "excel", "npy")
_APPLIES = {
    "columns": (*_EDGE_TABLES, *_WITH_ATTRIBUTES, "tntp", "points"),
    "attributes": (*_EDGE_TABLES, *_WITH_ATTRIBUTES, "tntp"),
    "direction": _EDGE_TABLES,
    "header": ("edges", "matrix", "excel", "points"),
    "delimiter": ("edges", "matrix", "adjacency", "sif", "points"),
    "vertices": (*_EDGE_TABLES, "adjacency", "sif"),
    "member": ("graphml", "gexf", "pajek", "omx"),  # an archive or a workbook has used it up by then
    "names": (*_WITH_ATTRIBUTES, "pajek", "dl", "omx", "points"),
}


def read_whole(path: Any, *, seed: int | None = None, no_through: Any = None, comm: Any = None, **given: Any) -> Graph:
    """As `read`, with any field of ReadOptions, but without choosing a part. Collective."""
    team = Team.of(comm)
    team.require_same("read", path=path, seed=seed, no_through=no_through, **given)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read takes a file's name, not {type(path).__name__}. For data in memory, use from_*")
    given["format"] = parse_format(given.get("format"))
    options = ReadOptions(**given)
    with team.meter.phase("load"):
        if names_generator(team, path):
            graph = _generate(team, str(path), seed, options)
        else:
            graph = until_settled(partial(_read_file, team, path), options)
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
    if options.points:
        raise InputError("--points does not apply to a generator. Leave it out")
    _require_applicable(options, None, "a generator")
    graph = generate(team, parse_recipe(recipe, seed), options.rules)
    graph.origin = {"format": "generator"}
    return graph


def until_settled(read: Callable[[ReadOptions], Content], options: ReadOptions) -> Content:
    """The end of a file may show that its beginning was misread, as 1,250.5 does for 1,250."""
    while True:
        try:
            return read(options)
        except AmbiguityError as error:
            if not error.is_decided:
                raise
            options = replace(options, **error.candidates[0].options)


def _read_file(team: Team, path: str | os.PathLike[str], options: ReadOptions) -> Graph:
    source = open_input(team, path, options.encoding, options.member)
    source.spellings.decimal = options.decimal
    if source.container:
        options = replace(options, member=None)
    is_tsplib = options.format == "tsplib" or (options.format is None and source.suffix == ".tsp")
    if options.points and is_tsplib and options.metric not in (None, "euclidean"):
        raise InputError(f"{source.name} is TSPLIB, which has its own metric. Leave out --metric")
    if options.points and not is_tsplib:
        from mpigraph.formats import points

        name, title, reader = "points", "points", points.read
    else:
        name = options.format or detect(source, options)
        title, reader = FORMATS[name].title, FORMATS[name].load().read
    if source.parts and name not in _IN_PARTS:
        raise InputError(f"{source.name} is read as {title}, which does not come in parts. Give one file")
    _require_applicable(options, name, f"{source.name}, which is read as {title}")
    if source.container == "workbook":  # whose sheet has been turned into CSV
        options = replace(options, delimiter=",")
    else:
        source.how.kind = title
    graph = reader(source, options)
    source.spellings.confirm(source.team, source.how)
    graph.origin = {"format": name} | source.how.summary(graph)
    return graph


def detect(source: TextSource, options: ReadOptions) -> str:
    """The file's format, as a key of FORMATS. Collective."""
    by_name = format_of_suffix(source.suffix)
    if binary := binary_format(source.magic, by_name):
        return binary
    if source.container == "workbook":
        return "excel"
    refuse_foreign_binary(source.name, source.magic)
    if known := text_format(source.opening, options, source.suffix, by_name):
        return known
    return "edges" if source.parts else table_format(source.opening, options)


def _require_applicable(options: ReadOptions, format_name: str | None, subject: str) -> None:
    for option, formats in _APPLIES.items():
        if getattr(options, option) is not None and format_name not in formats:
            given = options.asking_option if option == "attributes" else option
            raise InputError(f"--{given} does not apply to {subject}. Leave it out, or correct --format")
