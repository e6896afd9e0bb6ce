"""The Graph: what is known of it, and its layouts, each built when a method first asks for it."""

import functools
from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

from mpigraph.arrays import Array, count, index_type, infinity
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.edges import Edges, WeightRange
from mpigraph.graph.hubs import Hubs
from mpigraph.graph.links import Links
from mpigraph.graph.matrix import adjacency_of, columns_of, is_dense, require_matrix_memory, row_steps, transposed
from mpigraph.graph.names import Name, Names
from mpigraph.parallel.copies import concatenate_on_nodes, require_copy_memory
from mpigraph.parallel.meter import Usage
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.inputs import Inputs, protecting
from mpigraph.parallel.team import Team
from mpigraph.wording import describe_graph, listed

Layout = TypeVar("Layout")
Converted = TypeVar("Converted")
Arguments = ParamSpec("Arguments")


def layout(build: Callable[["Graph"], Layout]) -> Callable[["Graph"], Layout]:
    """Build once for each graph, and charge the time to loading. A layout holds no part of any answer."""
    return _kept_in(attrgetter("layouts"), build)


def structural(build: Callable[["Graph"], Layout]) -> Callable[["Graph"], Layout]:
    """As `layout`, for what does not depend on the weights. It is shared with the graphs that differ only in those."""
    return _kept_in(attrgetter("structure"), build)


def _kept_in(store_of: Callable[["Graph"], Any], build: Callable[["Graph"], Layout]) -> Callable[["Graph"], Layout]:
    key = build.__qualname__

    @functools.wraps(build)
    def cached(graph: "Graph") -> Layout:
        store = store_of(graph)
        if key not in store:
            with graph.team.meter.phase("load"):
                store[key] = build(graph)
        return store[key]

    return cached


def loading(load: Callable[Arguments, "Graph"]) -> Callable[Arguments, "Graph"]:
    """Make a graph within a turn of its team, and have it remember its files and what that cost."""

    @functools.wraps(load)
    def measured(*args: Arguments.args, **kwargs: Arguments.kwargs) -> "Graph":
        team = Team.of(kwargs.get("comm"))
        with team.turn(), protecting() as inputs, team.meter.apart() as usage:
            graph = load(*args, **kwargs)
        graph.inputs = inputs
        graph.loading = usage
        return graph

    return measured


def collective(convert: Callable[["Graph"], Converted]) -> Callable[["Graph"], Converted]:
    """Make a public function of one that takes only a graph: it runs within `Team.call`."""

    @functools.wraps(convert)
    def called(graph: "Graph") -> Converted:
        with graph.team.call(convert.__name__, graph=graph):
            return convert(graph)

    return called


class Replica(NamedTuple):
    """The whole graph, or a run of its lists, where one rank can read it."""

    lists: Lists
    weights: Array


class Graph:
    """A graph spread over the ranks of a communicator. Make one with `read` or a `from_*` function.

    Its public attributes are `vertex_count`, `edge_count` (distinct edges, without self loops), `directed`,
    `weighted`, `vertices`, `no_through` and `attributes`. The rest is internal.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.read("grid:side=3")
    Graph(9 vertices, 12 edges, undirected, weighted)
    """

    hubs: Hubs | None = None  # if the lists of any are stored in parts
    links: Links | None = None  # if it was asked to keep attributes

    def __init__(
        self, names: Names, stored: Adjacency | Hubs | Array, loops: Edges, *, directed: bool, weighted: bool
    ) -> None:
        """`stored` is this rank's outgoing lists, or its even share of the rows of a matrix."""
        self._describe(names, loops, directed=directed, weighted=weighted)
        self._stored = stored
        self.matrix = stored if isinstance(stored, np.ndarray) else None
        if isinstance(stored, Adjacency):
            self.blocks = stored.blocks
            own_arcs = len(stored.neighbours)
            weights = stored.stored_weights
        elif isinstance(stored, Hubs):
            self.blocks = stored.blocks
            self.hubs = stored
            arcs = stored.all_arcs()
            own_arcs, weights = len(arcs), arcs.weights
        else:
            self.blocks = Blocks.even(self.team, len(names))
            own_arcs = sum(count(stored[step] != infinity(stored.dtype)) for step in row_steps(stored))
            weights = stored
        self.arc_count, self.loop_count = self.team.sums(own_arcs, len(loops))
        self.edge_count = self.arc_count if directed else self.arc_count // 2  # an undirected edge is two arcs
        if weights is None:
            self.weight_type = np.dtype(np.int32)
            self.weight_range = WeightRange(lightest=1, heaviest=1, whole=True)
        else:
            self.weight_type = weights.dtype
            self.weight_range = WeightRange.of(self.team, weights)
        has_negative_loop = self._has_negative_loop()
        self.has_negative_weights = self.weight_range.lightest < 0 or has_negative_loop

    def _describe(self, names: Names, loops: Edges, *, directed: bool, weighted: bool) -> None:
        """Set what does not depend on how the edges are stored."""
        self.team = names.blocks.team
        self.names = names
        self.directed = directed
        self.weighted = weighted
        self.loops = loops  # of this rank's vertices, in order; no layout holds them
        self.layouts: dict[str, Any] = {}  # by the qualified name of the function that builds each
        self.structure: dict[object, Any] = {}  # see `structural`
        self.loading = Usage()  # what this rank has spent on it, layouts included
        self.merged_edges = 0  # how many of the input's edges were parallel to one that was kept
        self.zones = np.empty(0, np.int64)  # all positions that no path may pass through, in order; see zones.py
        self.inputs: Inputs = {}  # that it was read from
        self.origin: dict[str, Any] = {}  # what a reader detected
        self.left_out: dict[str, int] = {}  # for the summary, if it is a part of what was read
        self.was_searched = False  # a second search suggests more, for which further layouts pay
        self.vertex_count = len(names)
        self.is_reversed = False  # it is the twin of the user's graph, whose cycles run the other way

    def _has_negative_loop(self) -> bool:
        if self.loop_count == 0:
            return False
        weights = self.loops.weights
        return self.team.any(weights is not None and (weights < 0).any())

    def __repr__(self) -> str:
        facts = describe_graph(self.vertex_count, self.edge_count, directed=self.directed, weighted=self.weighted)
        return f"Graph({facts})"

    @property
    def vertices(self) -> DistributedArray:
        """The names in vertex order, in the same blocks as a result's arrays. Collective."""
        with self.names.call("vertices"):
            names = self.names.take(self.blocks.mine())
        if not isinstance(names, np.ndarray):  # text comes as an Arrow array
            names = names.to_numpy(zero_copy_only=False)
        return self.per_vertex(names)

    @property
    def no_through(self) -> list[Name]:
        """The names of the zones: the vertices at which a path may start or end, but not pass through. Collective."""
        with self.names.call("no_through"):
            return self.names.spell(self.zones)

    @property
    def attributes(self) -> dict[str, DistributedArray]:
        """The columns that were kept, by title. Each has a number for every row of the input, in that order."""
        if self.links is None:
            return {}
        blocks, columns = self.links.attributes
        return {title: DistributedArray(blocks, column) for title, column in columns.items()}

    def attribute(self, title: str) -> DistributedArray:
        if title not in self.attributes:
            kept = f", only {listed(list(self.attributes))}" if self.attributes else ""
            raise InputError(f"the graph has no attribute {title!r}{kept}. Read it with attributes=[{title!r}]")
        return self.attributes[title]

    def required_links(self) -> Links:
        if self.links is None:
            raise InputError("the graph does not know its input's rows. Read it with attributes=[], or with some")
        return self.links

    def note_lost_zones(self, form: str) -> None:
        """For an export to a form that holds only edges."""
        if len(self.zones):
            self.team.note(
                f"{form} cannot hold the graph's zones. To bring them back, give no_through=graph.no_through"
            )

    @property
    def is_dense_matrix(self) -> bool:
        return self.matrix is not None and is_dense(self.vertex_count, self.arc_count)

    @property
    def adds_exactly(self) -> bool:
        """Whether no path's length is rounded. That holds for integers, and for floats that are small whole numbers."""
        if self.weight_type.kind == "i":
            return True
        largest = max(self.weight_range.heaviest, -self.weight_range.lightest)
        # Whole floats are exact up to 2⁵³, which leaves room to add two paths of n edges each.
        return self.weight_range.whole and largest * self.vertex_count < 2**52

    @property
    def has_signed_floats(self) -> bool:
        """Whether sums can both cancel and round. They then round up, so that none is below its path's true length."""
        return self.has_negative_weights and not self.adds_exactly

    def per_vertex(self, local: Array) -> DistributedArray:
        return DistributedArray(self.blocks, local)

    @layout
    def outgoing(self) -> Adjacency:
        """Each vertex's list of the vertices that it has an edge to."""
        if isinstance(self._stored, Adjacency):
            return self._stored
        if isinstance(self._stored, Hubs):
            return build_adjacency(self.blocks, self._stored.all_arcs())
        return adjacency_of(self.blocks, self._stored, weighted=self.weighted)

    def out_degrees(self) -> Array:
        """Of this rank's vertices, without gathering any hub's list. Collective."""
        if self.hubs is None:
            return self.outgoing().degrees()
        degrees = self.hubs.others.degrees()
        self.blocks.combine(degrees, self.hubs.arcs.sources, np.ones(len(self.hubs.arcs), np.int64), np.add)
        return degrees

    @layout
    def incoming(self) -> Adjacency:
        """Each vertex's list of the vertices that have an edge to it."""
        if not self.directed:
            return self.outgoing()
        return build_adjacency(self.blocks, self.outgoing().edges().reversed())

    def reversed(self) -> "Graph":
        """The graph with every edge turned round."""
        # A graph that kept itself as a layout would outlive its last use, until the garbage collector came by.
        return self._reversed_twin() if self.directed else self

    @layout
    def _reversed_twin(self) -> "Graph":
        twin = Graph(self.names, self.incoming(), self.loops, directed=True, weighted=self.weighted)
        twin.is_reversed = True
        twin.zones = self.zones
        twin.layouts[Graph.incoming.__qualname__] = self.outgoing()  # or else it would build these lists again
        return twin

    @layout
    def either_way(self) -> Adjacency:
        """Each vertex's neighbours, direction ignored. Of two opposite edges, the lighter stays."""
        if not self.directed:
            return self.outgoing()
        arcs = self.outgoing().edges()
        arcs.mirror()
        return build_adjacency(self.blocks, arcs)

    @layout
    def any_way(self) -> Adjacency:
        """Lists that hold each edge at one of its ends or both, for a method that need not care at which."""
        if self.hubs is None:
            return self.outgoing()
        return build_adjacency(self.blocks, Edges.concatenated([self.hubs.others.edges(), self.hubs.arcs.reversed()]))

    @property
    def lists_both_ends(self) -> bool:
        """Whether `any_way` holds each edge at both."""
        return not self.directed and self.hubs is None

    @layout
    def either_way_counted(self) -> Adjacency:
        """The same, where a weight counts the directions that link the two. If undirected, it has no weights."""
        if not self.directed:
            return self.outgoing().without_weights()
        arcs = self.outgoing().edges()
        arcs.weights = np.ones(len(arcs), np.uint32)
        arcs.mirror()
        return build_adjacency(self.blocks, arcs, "count")

    @layout
    def columns(self) -> Array:
        """For a graph given as a matrix: the columns of this rank's vertices."""
        assert self.matrix is not None
        require_matrix_memory(self.blocks, 2 * self.matrix.itemsize)  # the rows and the columns
        return columns_of(self.blocks, self.matrix)

    @layout
    def columns_either_way(self) -> Array:
        """As `columns`, direction ignored. Of two opposite edges, the lighter stays."""
        if not self.directed:
            return self.columns()
        assert self.matrix is not None
        require_matrix_memory(self.blocks, 3 * self.matrix.itemsize)  # the rows, their transpose and the columns
        mirrored = transposed(self.matrix)
        return np.minimum(mirrored, columns_of(self.blocks, self.matrix), out=mirrored)

    @property
    def replica_bytes(self) -> int:
        """The size of `replica`: a 4-byte neighbour and a weight for each arc, and an offset for each vertex."""
        return self.arc_count * (4 + self.weight_type.itemsize) + 8 * self.vertex_count

    @layout
    def replica(self) -> Replica:
        """All outgoing lists, for every rank to read."""
        lists = self.outgoing()
        return self.replicated(lists.vertex_of[lists.neighbours], lists.weights)

    def replicated(self, targets: Array, weights: Array) -> Replica:
        """A replica made of each rank's own arcs, which may stand in any order within a list."""
        team = self.team
        lists = self.outgoing()
        # Twice its size, since methods add narrower weights or a reduced graph.
        require_copy_memory(team, 2 * self.replica_bytes, "a copy of the whole graph", "use --method delta-stepping")
        arcs_on_lower_ranks = Blocks.of_counts(team, len(targets)).start
        offsets = lists.offsets + arcs_on_lower_ranks
        # Each rank's first offset repeats the last of the rank before it.
        offsets = concatenate_on_nodes(team, offsets if team.is_root else offsets[1:])
        neighbours = concatenate_on_nodes(team, targets.astype(index_type(self.vertex_count), copy=False))
        return Replica(Lists(offsets, neighbours, 0), concatenate_on_nodes(team, weights))

    def with_weights(self, weights: Array) -> "Graph":
        """The same arcs, as a directed graph, with other weights for this rank's outgoing lists."""
        return Graph(self.names, self.outgoing().with_weights(weights), self.loops, directed=True, weighted=True)

    def first_loop(self) -> list[int]:
        """The first vertex with a self loop, as a cycle; or []."""
        if not self.loop_count:
            return []
        first_here = int(self.loops.sources[0]) if len(self.loops) else self.vertex_count
        return [self.team.min(first_here)]

    def all_edges(self) -> Edges:
        """This rank's edges and self loops, sorted; an undirected edge once, from its first vertex."""
        edges = self.outgoing().edges()
        if not self.directed:
            edges = edges.select(edges.sources < edges.targets)
        return edges.merged(self.loops)
