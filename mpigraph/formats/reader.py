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
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import Rules
from mpigraph.graph.generators import generate, is_recipe, parse_recipe
from mpigraph.graph.graph import Graph, loading
from mpigraph.interop.column_roles import parse_columns
from mpigraph.parallel.team import Team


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
    seed: int | None = None,
    comm: Any = None,
) -> Graph:
    """Read a file on all ranks of `comm` at once, or generate a graph. The options are the command line's.

    >>> import mpigraph as mg
    >>> mg.read("dense:n=4", undirected=True)
    Graph(4 vertices, 6 edges, undirected, weighted)
    """
    team = Team.of(comm)
    given = {"format": format, "columns": columns, "header": header, "vertices": vertices, "encoding": encoding}
    team.require_same("read", path=path, rules=(undirected, unweighted, duplicates, no_edge), seed=seed, **given)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read takes a file's name, not {type(path).__name__}. For data in memory, use from_*")
    rules = Rules(bool(undirected), bool(unweighted), duplicates, no_edge)
    options = ReadOptions(rules, parse_format(format), parse_columns(columns), header, vertices)
    with team.meter.phase("load"):
        if names_generator(team, path):
            replace(options, format=None).require_applicable("a generator")
            graph = generate(team, parse_recipe(str(path), seed), rules)
            graph.origin = {"format": "generator"}
            return graph
        source = TextSource(team, path, parse_encoding(encoding))
        options = replace(options, format=options.format or detect(source, options))
        kind = FORMATS[str(options.format)]
        options.require_applicable(f"{source.name}, which is read as {kind.title}")
        graph = kind.load().read(source, options)
        graph.origin = {"format": options.format} | source.details
        return graph


def names_generator(team: Team, path: str | os.PathLike[str]) -> bool:
    """A file of the same name wins."""
    return isinstance(path, str) and is_recipe(path) and not team.share(os.path.lexists(Path(path)))
