"""A matrix whose rows lie on the ranks already."""

from typing import Any

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, infinity
from mpigraph.errors import InputError
from mpigraph.graph.distributed import DistanceMatrix, DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.graph.names import CountedNames
from mpigraph.interop.arrays import plain_matrix
from mpigraph.interop.columns import as_array, is_sparse
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading


def from_rows(block: Any, *, directed: bool = True, no_edge: float | str | None = None, comm: Any = None) -> Graph:
    """A graph from a square matrix, of which each rank gives its own run of rows.

    Parameters
    ----------
    block : array-like, DistributedArray or None
        This rank's rows, which may be none. It may also be the `distance` of `apsp`. Then its zeros are edges, and the
        vertices keep their names and their communicator.
    directed : bool, default True
        If False, each edge also leads the other way.
    no_edge : number or "none", optional
        The value that means no edge, besides inf, nan and masked entries. The default is 0 where there are none of
        those off the diagonal.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that are to hold the graph. The default is all of the job's.

    Returns
    -------
    Graph
        The graph, spread over the ranks.

    Raises
    ------
    InputError
        If the rows do not make a square together, or cannot be used by `from_numpy`.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.from_rows(mg.apsp(mg.from_edges(["a", "b"], ["b", "c"])).distance)
    Graph(3 vertices, 3 edges, directed, weighted)
    """
    team = block.team if isinstance(block, DistributedArray) and comm is None else Team.of(comm)
    with team.call("from_rows", directed=bool(directed), no_edge=no_edge), team.meter.apart() as usage:
        names = None
        if isinstance(block, DistanceMatrix):
            names = block.names if block.team is team else None
            no_edge = "none" if no_edge is None else no_edge
        options = ReadOptions(undirected=not directed, no_edge=no_edge)
        rows = _even_share(team, block)
        names = names or CountedNames(team, rows.shape[1])
        graph = graph_from_matrix(names, rows, options, Reading("the matrix", is_file=False))
    graph.loading = usage
    return graph


def _even_share(team: Team, block: Any) -> Array:
    """A copy of this rank's even share of all ranks' rows, in one type."""
    with team.together():
        mine = _own_rows(block)
    given = [share for share in team.collect(None if mine is None else (mine.shape, mine.dtype)) if share is not None]
    order = sum(height for (height, _), _ in given)
    widths = sorted({width for (_, width), _ in given})
    if given and widths != [order]:
        found = f"the ranks give {order:,} rows in all, of {' or '.join(map(str, widths))} entries"
        raise InputError(f"{found}, but an adjacency matrix is square. Give each of its rows on one rank")
    dtype = np.result_type(*(dtype for _, dtype in given)) if given else np.dtype(float)
    blocks = Blocks.even(team, order)
    require_matrix_memory(blocks, 2 * max(dtype.itemsize, 4))
    if mine is None:
        mine = np.empty((0, order), dtype)
    elif mine.dtype == np.int64 and dtype.kind == "f":
        mine = np.where(mine == INT64_MAX, np.inf, mine)  # "no edge" must remain so
    # One rank's route sends nothing, and so makes no copy of its own.
    leaving = np.array(mine, dtype, copy=True if team.size == 1 else None)
    return Blocks.of_counts(team, len(leaving)).route_to(blocks).send(leaving)


def _own_rows(block: Any) -> Array | None:
    """None for an empty share, whose shape and type mean nothing."""
    if isinstance(block, DistanceMatrix) and block.dtype.kind in "iu":
        block = np.ma.masked_equal(block.local, infinity(block.dtype))
    elif isinstance(block, DistributedArray):
        block = block.local
    if block is None or (not is_sparse(block) and len(as_array(block, "the rows").reshape(-1)) == 0):
        return None
    rows = plain_matrix(block, must_be_square=False)
    if rows.ndim != 2:
        raise InputError(f"the rows have the shape {rows.shape}. Give a two-dimensional block")
    return rows
