"""`convert`: writing a graph in the format that a file's name asks for."""

from collections.abc import Collection
from pathlib import Path

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS, GRAPH_SUFFIXES, LOSSES, format_of_suffix
from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.results.tables import spell_names, write_delimited, write_lines
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import Report, command
from mpigraph.parallel.files import PathLike, drafts, require_suffix


@command
def convert(graph: Graph, path: PathLike, *, drop: str | Collection[str] = (), raw_names: bool = False) -> Report:
    """Write the graph in the format that the suffix names.

    Refuses to lose anything that `drop` does not list: "names", "weights", "direction", "loops" or "isolated".

    >>> import mpigraph as mg
    >>> mg.convert(mg.read("grid:side=3"), "grid.mtx", drop="names").summary["edges"]
    12
    """
    with graph.team.meter.phase("write"):
        _write_graph(graph, path, drop, raw_names=raw_names)
    return Report(graph, None)


def _write_graph(graph: Graph, path: PathLike, drop: str | Collection[str], *, raw_names: bool) -> None:
    suffix = require_suffix(path, GRAPH_SUFFIXES)
    drop = [loss.strip() for item in ([drop] if isinstance(drop, str) else drop) for loss in str(item).split(",")]
    if unknown := set(drop) - set(LOSSES):
        raise InputError(f"cannot drop {min(unknown)!r}. Choose from {', '.join(LOSSES)}")
    module = FORMATS[str(format_of_suffix(suffix))].load()
    outgoing = Outgoing(graph, module.abilities(suffix), drop, str(path), raw_names)
    listing = ".v" if suffix == ".e" else ".vertices.csv" if outgoing.renumbered else None
    with drafts(graph.team, path, *([Path(path).with_suffix(listing)] if listing else [])) as (draft, *beside):
        module.write(outgoing, draft)
        if listing == ".v":
            names = spell_names(graph.names.take(graph.blocks.mine()), raw=True, spaced=True)
            write_lines(beside[0], "", [names], " ")
        elif listing:
            write_delimited(beside[0], {"vertex": graph.names.take(graph.blocks.mine())}, ",", raw_names=raw_names)
            graph.team.note(f"the vertices' names are in {beside[0].path}, in order")
