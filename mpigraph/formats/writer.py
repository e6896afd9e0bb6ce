"""`convert`: writing a graph in the format that a file's name asks for."""

from collections.abc import Collection
from pathlib import Path

from mpigraph.errors import InputError
from mpigraph.formats import FORMATS, GRAPH_SUFFIXES, LOSSES, format_of_suffix
from mpigraph.formats.outgoing import Outgoing, abilities_of
from mpigraph.formats.results.cells import name_column, spell_names
from mpigraph.formats.results.tables import write_companion, write_lines
from mpigraph.graph.graph import Graph
from mpigraph.graph.summary import Report, command
from mpigraph.parallel.companions import NO_COMPANIONS, Companions
from mpigraph.parallel.files import Draft, drafts, require_suffix
from mpigraph.parallel.inputs import PathLike


@command
def convert(graph: Graph, path: PathLike, *, drop: str | Collection[str] = (), raw_names: bool = False) -> Report:
    """Write the graph to a file.

    Parameters
    ----------
    graph : Graph
        The graph.
    path : path
        The file. Its suffix names the format.
    drop : str or collection of str, optional
        What may be lost if the format cannot hold it: "names", "weights", "direction", "loops", "isolated" or
        "no-through".
    raw_names : bool, default False
        Do not put ' before names that a spreadsheet would run as formulas.

    Returns
    -------
    Report
        With a `summary` of the run.

    Raises
    ------
    InputError
        If the suffix is unknown, the folder is not writable, or something would be lost that `drop` does not list.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.convert(mg.read("grid:side=3"), "grid.mtx", drop="names").summary["edges"]
    12
    """
    with graph.team.meter.phase("write"):
        _write_graph(graph, path, drop, raw_names=raw_names)
    return Report(graph, None)


def _write_graph(graph: Graph, path: PathLike, drop: str | Collection[str], *, raw_names: bool) -> None:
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
