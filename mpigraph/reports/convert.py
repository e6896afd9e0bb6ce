"""The entry point `convert`."""

from collections.abc import Collection

from mpigraph.formats.writer import write_graph
from mpigraph.graph.graph import Graph
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.reports.command import Report, command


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
        write_graph(graph, path, drop, raw_names=raw_names)
    return Report(graph, None)
