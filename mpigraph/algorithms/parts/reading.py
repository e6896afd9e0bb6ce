"""The entry point `read`. It stands above the formats, because choosing a part of a graph takes an algorithm."""

import os
from collections.abc import Sequence
from typing import Any

from mpigraph.formats.reader import read_whole
from mpigraph.graph.graph import Graph, loading
from mpigraph.parallel.team import Team


def read(
    path: str | os.PathLike[str],
    *,
    undirected: bool = False,
    unweighted: bool = False,
    format: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    attributes: str | Sequence[str | int] | None = None,
    direction: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    no_edge: float | str | None = None,
    duplicates: str | None = None,
    vertices: str | os.PathLike[str] | None = None,
    member: str | None = None,
    names: str | None = None,
    points: bool = False,
    metric: str | None = None,
    neighbours: int | None = None,
    radius: float | None = None,
    seed: int | None = None,
    no_through: Any = None,
    only: Any = None,
    largest: bool = False,
    largest_strong: bool = False,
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
    attributes : str or sequence, optional
        Further columns of numbers for the edges to keep, by name or by number from 1. With these, or an empty list, the
        graph also remembers which row each edge comes from.
    direction : str, optional
        The column that says which edges go both ways, or what the way back costs; or "none". By default it is found
        by its title, unless `columns` is given.
    header : bool, optional
        Whether the first line is a header. By default that is detected.
    delimiter : str, optional
        The mark that parts a text file's fields, or "tab" or "space".
    decimal : {"point", "comma"}, optional
        The decimal mark. The other one may then group thousands.
    encoding : str, optional
        The text's encoding, such as "cp1252".
    no_edge : number or "none", optional
        The weight that means no edge.
    duplicates : {"min", "max", "sum"}, optional
        The weight that parallel edges become. The default is "min", but a sparse matrix that has some is refused.
    vertices : path, optional
        A file that lists vertices which exist even without edges.
    member : str, optional
        Which file of an archive, sheet of a workbook, or graph of a file that holds several.
    names : str, optional
        The nodes' attribute, or the points' column, that names the vertices.
    points : bool, default False
        Each row is a point, and every two are joined by their distance.
    metric, neighbours, radius : optional
        For points: as in `from_points`.
    seed : int, optional
        For a generator that has no `seed=` of its own.
    no_through : names or path, optional
        Zones: vertices at which a path may start or end, but which it may not pass through. The default is those
        that the file declares, and "none" lifts them.
    only : names or path, optional
        Keep only these vertices, and the edges between them.
    largest, largest_strong : bool, default False
        Keep only the largest weak or strong component of what is left; of equal ones, the first.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the file is missing or cannot be read as a graph, an option is bad, or memory is short. If it can be read in
        two ways, the message names the option for each.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.read("dense:n=4", undirected=True)
    Graph(4 vertices, 6 edges, undirected, weighted)
    """
    return read_with(**locals())


@loading
def read_with(
    path: Any, *, only: Any = None, largest: bool = False, largest_strong: bool = False, **given: Any
) -> Graph:
    """As `read`, with any field of ReadOptions."""
    choice = {"only": only, "largest": largest, "largest_strong": largest_strong}
    Team.of(given.get("comm")).require_same("read", **choice)
    if only is None and not largest and not largest_strong:
        return read_whole(path, **given)
    from mpigraph.algorithms.parts.solve import part_of

    whole = read_whole(path, **given | ({"uses_direction": True} if largest_strong else {}))
    with whole.team.meter.phase("load"):
        part = part_of(whole, only, largest=largest, largest_strong=largest_strong)
    part.origin, part.merged_edges = whole.origin, whole.merged_edges
    part.left_out = {
        "left_out_vertices": whole.vertex_count - part.vertex_count,
        "left_out_edges": whole.edge_count - part.edge_count,
    }
    if part is not whole:
        part.names.whose = "the part that was kept"
    return part
