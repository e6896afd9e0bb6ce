"""What `bfs` and `sssp` share: their arguments, and their result."""

import math
import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.common.along import Along
from mpigraph.algorithms.common.pointers import follow, shortcut
from mpigraph.algorithms.common.tree_sums import Tree, sums_along, verify_sums_along
from mpigraph.arrays import FLOAT_TIE, INT64_MAX, Array, distinct, infinity
from mpigraph.errors import InputError
from mpigraph.formats.results.cells import distance_column
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name
from mpigraph.graph.zones import open_to
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.reports.result import Result, total
from mpigraph.wording import beside_titles

Sources = Name | Iterable[Name] | None
Listed = Sources | PathLike  # names, or a file that lists them


def find_sources(graph: Graph, source: Sources) -> Array:
    """The distinct positions of one name or several, in vertex order; by default the first vertex."""
    return distinct(positions_as_given(graph, source))


def positions_as_given(graph: Graph, source: Sources, role: str = "source") -> Array:
    """The positions of one name or several, or of the vertices that a boolean mask marks."""
    if source is None:
        if graph.vertex_count == 0:
            raise InputError("the graph has no vertices, so a search has nowhere to start. Check the input")
        return np.zeros(1, np.int64)
    positions = graph.names.chosen(source, role)
    if len(positions) == 0:
        raise InputError(f"the list of {role}s is empty. Give at least one vertex")
    return positions


def positions_as_listed(graph: Graph, listed: Listed, role: str) -> Array:
    """As `positions_as_given`, where one string names a file."""
    if isinstance(listed, str | os.PathLike):
        from mpigraph.formats.graphs.vertexlist import listed_names
        from mpigraph.formats.text.head import TextSource

        listed = listed_names(TextSource(graph.team, listed))
    return positions_as_given(graph, listed, role)


def checked_limit(limit: float | None) -> float | None:
    """None for no limit, which inf is too."""
    if limit is None or limit == math.inf:
        return None
    if not isinstance(limit, int | float | np.number) or not limit >= 0:  # written so that NaN is refused too
        raise InputError(f"the limit cannot be {limit!r}. Give a distance of 0 or more")
    return limit.item() if isinstance(limit, np.number) else limit


def limit_with_ties(graph: Graph, limit: float | None, tie: float = FLOAT_TIE) -> float | None:
    """The limit, raised to take in the lengths that tie with it.

    A path whose length as written is the limit may round to either side of it, by the order in which a method adds.
    """
    return limit if limit is None or graph.adds_exactly else limit * (1 + tie)


def ceiling_for(limit: float | None, dtype: Any) -> Any:
    """The least distance that a search does not record: the next value of this type above a checked limit."""
    if limit is None or limit == math.inf:
        return infinity(dtype)
    if np.dtype(dtype).kind == "f":
        return np.nextafter(float(limit), np.inf)
    return np.int64(min(math.floor(limit) + 1, INT64_MAX))


class SearchRequest(NamedTuple):
    """What `bfs` or `sssp` was asked."""

    sources: Array
    ceiling: Any
    witness: Callable[[Graph, Array, Array], Array] | None  # for the verifier; None if distances count edges
    parents: bool
    incoming: bool
    nearest: bool
    along: Along | None = None

    @property
    def needs_tree(self) -> bool:
        return self.parents or self.nearest or self.along is not None

    def searched(self, graph: Graph) -> Graph:
        return open_to(graph.reversed() if self.incoming else graph, self.sources)


class ShortestPaths(Result):
    """Distances from the nearest source, and a tree of shortest paths.

    `distance` is int64 or float64, with the largest int64 or inf where unreachable. `parent` holds positions in vertex
    order, with -1 for none; it is None after `parents=False`. So does `nearest`, if it was asked for. `along` has
    an array like `distance` for each column that was summed along the tree.
    """

    def __init__(
        self, graph: Graph, method: str, request: SearchRequest, distance: Array, parent: Array | None
    ) -> None:
        super().__init__(graph, method)
        self._report_zones()
        self._request = request
        self._tree = parent if request.needs_tree else None
        self.distance = graph.per_vertex(distance)
        self.parent = graph.per_vertex(parent) if request.parents and parent is not None else None
        self.nearest = graph.per_vertex(self._roots()) if request.nearest else None
        unreachable = infinity(distance.dtype)
        reached, farthest = _measure(distance, unreachable)
        self.summary["reached"] = self._team.sum(reached)
        self.summary["max_distance"] = self._team.max(farthest)
        self.summary["sum_distance"] = total(self._team, distance, unreachable)

        self.along: dict[str, DistributedArray] = {}
        if request.along is not None:
            for title, sums in sums_along(self._as_tree(), request.along).items():
                self.along[title] = graph.per_vertex(sums)
                self.summary[f"sum_along_{title}"] = total(self._team, sums, infinity(sums.dtype))

    def _as_tree(self) -> Tree:
        assert self._tree is not None
        is_reached = self.distance.local != infinity(self.distance.dtype)
        return Tree(self.graph.blocks, self._tree, is_reached, self._request.incoming)

    def _roots(self) -> Array:
        """The source at which each reached vertex's path starts."""
        assert self._tree is not None
        blocks = self.graph.blocks
        roots = np.where(self._tree < 0, blocks.mine(), self._tree)
        shortcut(blocks, roots)
        return np.where(self.distance.local == infinity(self.distance.dtype), -1, roots)

    def path(self, target: Name) -> list[Name]:
        """A shortest path from a source to a vertex. After `incoming`, it runs from the vertex to a source.

        Parameters
        ----------
        target : name
            The vertex.

        Returns
        -------
        list
            The names along the path, or [] if there is none.

        Raises
        ------
        InputError
            If the name is no vertex, or the search was made without parents.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.bfs(mg.read("grid:side=3")).path(8)
        [0, 1, 2, 5, 8]
        """
        with self._team.call("path", target=target):
            return self._path(target)

    def distance_of(self, vertex: Name) -> int | float:
        """One vertex's distance, on every rank.

        Parameters
        ----------
        vertex : name
            The vertex.

        Returns
        -------
        int or float
            Its distance, or inf if it was not reached.

        Raises
        ------
        InputError
            If the name is no vertex.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.bfs(mg.read("grid:side=3")).distance_of(8)
        4
        """
        with self._team.call("distance_of", vertex=vertex):
            return self._distance_at(self.graph.names.find([vertex], "target"))

    def _distance_at(self, position: Array) -> int | float:
        (distance,) = self.graph.blocks.fetch(self.distance.local, position)
        return math.inf if distance == infinity(self.distance.dtype) else distance.item()

    def _path(self, target: Name) -> list[Name]:
        if self.parent is None:
            raise InputError("a path needs parents. Search again without --no-parents (parents=False)")
        position = self.graph.names.find([target], "target")
        if self._distance_at(position) == math.inf:
            return []
        back_to_source = follow(self.graph.blocks, self.parent.local, int(position[0]))
        return self.graph.names.spell(back_to_source if self._request.incoming else back_to_source[::-1])

    def _verify(self) -> None:
        from mpigraph.algorithms.common.verify_paths import verify_nearest, verify_no_passing, verify_paths

        request = self._request
        searched = request.searched(self.graph)
        verify_paths(searched, request.sources, self.distance.local, self._tree, request.ceiling, request.witness)
        if self._tree is not None:
            verify_no_passing(self.graph, self._tree)
        if self.nearest is not None and self._tree is not None:
            verify_nearest(searched, self.distance.local, self._tree, self.nearest.local)
        if request.along is not None:
            verify_sums_along(self._as_tree(), request.along, {title: sums.local for title, sums in self.along.items()})

    def _columns(self) -> dict[str, Any]:
        columns = {"vertex": self._vertex_names(), "distance": distance_column(self.distance.local)}
        if self.parent is not None:
            columns["parent"] = self._names_or_gaps(self.parent.local)
        if self.nearest is not None:
            columns["nearest"] = self._names_or_gaps(self.nearest.local)
        return beside_titles(
            columns, {title: distance_column(sums.local) for title, sums in self.along.items()}, "along"
        )


@kernel
def _measure(distance: Array, unreachable: Any) -> tuple[int, Any]:
    """How many vertices are reached, and the greatest of their distances, or -unreachable. The loop has no branch."""
    reached = 0
    farthest = -unreachable
    for i in range(len(distance)):
        reached += distance[i] != unreachable
        farthest = max(farthest, -unreachable if distance[i] == unreachable else distance[i])
    return reached, farthest
