"""Writing a graph in the format that a file's name asks for."""

from collections.abc import Collection
from pathlib import Path

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS, GRAPH_SUFFIXES, LOSSES, format_of_suffix
from mpigraph.formats.outgoing import Outgoing, abilities_of
from mpigraph.formats.results.cells import name_column, spell_names
from mpigraph.formats.results.tables import write_companion, write_lines
from mpigraph.graph.graph import Graph
from mpigraph.parallel.shared_files.companions import NO_COMPANIONS, Companions
from mpigraph.parallel.shared_files.drafts import Draft, drafts, require_suffix
from mpigraph.parallel.shared_files.inputs import PathLike


def write_graph(graph: Graph, path: PathLike, drop: str | Collection[str], *, raw_names: bool) -> None:
    suffix = require_suffix(path, GRAPH_SUFFIXES)
    losses = _parse_losses(drop)
    module = FORMATS[str(format_of_suffix(suffix))].load()
    outgoing = Outgoing(graph, abilities_of(suffix), losses, str(path), raw_names)

    # LDBC's format always has a second file, of the vertices. Others get a companion if they cannot hold the names.
    files = [path, Path(path).with_suffix(".v")] if suffix == ".e" else [path]
    name_list = Path(path).with_suffix(".vertices.csv")
    companions = NO_COMPANIONS
    if outgoing.renumbered:
        companions = Companions(written=[name_list])
    elif outgoing.first_name is not None:
        companions = Companions(unused=[name_list])
    with drafts(graph.team, *files, companions=companions) as opened:
        module.write(outgoing, opened[0])
        if suffix == ".e":
            _write_ldbc_vertices(graph, opened[1])
        if outgoing.renumbered:
            write_companion(opened[1], graph.names, None, raw_names=raw_names)
            graph.team.note(f"the vertices' names are in {name_list}, in order")


def _parse_losses(drop: str | Collection[str]) -> list[str]:
    """What the user agrees to lose, given as "names,loops" or as ["names", "loops"]."""
    items = [drop] if isinstance(drop, str) else drop
    losses = [loss.strip() for item in items for loss in str(item).split(",")]
    unknown = set(losses) - set(LOSSES)
    if unknown:
        raise InputError(f"cannot drop {min(unknown)!r}. Choose from {', '.join(LOSSES)}")
    return losses


def _write_ldbc_vertices(graph: Graph, draft: Draft) -> None:
    names = spell_names(name_column(graph.names, graph.blocks.mine()), raw=True, spaced=True)
    write_lines(draft, "", [names], " ")
