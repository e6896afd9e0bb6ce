"""The terms in which methods state their costs, for `auto` and `plan` alike."""

import math
from dataclasses import astuple, dataclass
from typing import Protocol

EXCHANGE_STEPS = 6e4  # Python's time around one exchange of ghosts, counted in irregular steps

# The methods that work on a matrix as it is. The others make lists of it first.
MATRIX_METHODS = ("floyd", "floyd-pipelined", "squaring", "prim", "dijkstra")

# Rules of thumb.
_MESH_LEVELS = 1.4  # a search of a mesh has so many times √n levels
_LOCAL_BLOCKS = 16  # a graph is local if, cut into so many blocks,
_LOCAL_CUT = 0.25  # less than this share of its arcs leave their block
_NARROW_BYTES_AN_UPDATE = 13  # so many bytes of narrow integers are updated in the time of one float64


@dataclass(frozen=True)
class Shape:
    """What a cost formula knows of a problem."""

    order: int  # the number of vertices
    arcs: int  # an undirected edge counts twice
    directed: bool
    matrix: bool = False  # stored as a matrix, not as lists
    weight_bytes: int = 4  # 0 where the lists hold no weights
    depth: float = 0.0  # levels of a search, or 0 if not known
    mesh: bool = False  # like a road network or a grid, however it is numbered
    # How far apart in vertex order the ends of arcs are, as (distance, share of the arcs). Empty means at random.
    spans: tuple[tuple[float, float], ...] = ()
    busy: float = 0.0  # the vertices that most arcs lead to, as (Σ √degree)² / Σ degree; or 0 for all of them
    dimensions: int = 0  # of points, or 0 for any other graph
    # For all pairs:
    sources: int = 0
    targets: int = 0  # or 0 for all vertices
    reach: float = 0.0  # the vertices within the limit of a source, or 0 for all
    lines: float = 0.0  # of a long table or a list of pairs; or 0 for a matrix
    entry_bytes: int = 8  # of a distance while it is computed
    core: int = 0  # vertices that elimination leaves
    fill: int = 0  # edges and shortcuts of the vertices that it removes

    @property
    def levels(self) -> float:
        """Of a breadth-first search: as measured, or else as in a mesh, or as in a random graph."""
        if self.depth:
            return self.depth
        if self.mesh:
            return _MESH_LEVELS * math.sqrt(self.order)
        return 1 + log2(self.order) / log2(self.degree)

    @property
    def is_deep(self) -> bool:
        """Whether every level of a search is thin."""
        return self.levels > 2 * log2(self.order)

    @property
    def is_local(self) -> bool:
        """Whether neighbours are mostly close in vertex order, and so in memory."""
        return self.cut(_LOCAL_BLOCKS) < _LOCAL_CUT

    @property
    def width(self) -> int:
        """The columns of a table of distances."""
        return self.targets or self.order

    @property
    def degree(self) -> float:
        return self.arcs / max(self.order, 1)

    @property
    def index_bytes(self) -> int:
        return 4 if self.order < 2**32 else 8

    @property
    def list_bytes(self) -> int:
        """Of all adjacency lists: a neighbour and a weight for each arc, and an offset for each vertex."""
        return self.arcs * (self.index_bytes + self.weight_bytes) + 8 * self.order

    @property
    def matrix_bytes(self) -> int:
        if not self.matrix:
            return 0
        return self.order**2 * max(self.weight_bytes, 4)

    def cut(self, ranks: int) -> float:
        """The share of the arcs that leave their rank."""
        if not self.spans:
            return 1 - 1 / ranks
        return sum(share * self._chance_to_leave(span, ranks) for span, share in self.spans)

    def _chance_to_leave(self, span: float, ranks: int) -> float:
        """Of an arc whose ends are `span` apart. It can begin at n - span places, and `span` of them at each border."""
        places_across_borders = (ranks - 1) * span
        return min(places_across_borders / max(self.order - span, 1), 1)

    def ghosts(self, ranks: int) -> float:
        """The foreign vertices that one rank has edges to."""
        return self._ghosts_among(self.order, ranks)

    def busy_ghosts(self, ranks: int) -> float:
        """The same for the traffic of a search, to which vertices with few edges add little."""
        return self._ghosts_among(self.busy or self.order, ranks)

    def _ghosts_among(self, vertices: float, ranks: int) -> float:
        """How many of these vertices are foreign, and are hit if a rank's leaving arcs fall on them at random."""
        foreign = vertices * (1 - 1 / ranks)
        if foreign == 0:
            return 0.0
        leaving_arcs = self.cut(ranks) * self.arcs / ranks
        return foreign * share_hit(leaving_arcs / foreign)


@dataclass(frozen=True)
class Rates:
    """A machine. The defaults are those that `auto` uses everywhere, so that its choice is the same everywhere."""

    minplus: float = 12.6e9  # float64 updates a second
    steps: float = 4e8  # irregular steps a second, such as following an edge
    fill: float = 2e9  # bytes a second, written to fresh memory
    latency: float = 3e-6  # seconds for a small message, Python's share included
    bandwidth: float = 5e9  # bytes a second into one rank


class Traits(Protocol):
    """What `auto` goes by, where it needs no formula: of a Graph, or of one that `plan` has only heard of."""

    @property
    def is_dense_matrix(self) -> bool: ...

    @property
    def has_negative_weights(self) -> bool: ...


@dataclass(frozen=True)
class Resources:
    """What a job has to run on."""

    ranks: int
    ranks_on_node: int  # that share one copy of the graph
    memory: float  # bytes that each rank may use

    def can_hold(self, method: "Cost", graph_bytes: int) -> bool:
        return method.memory_share(self.ranks_on_node) + graph_bytes / self.ranks < self.memory


@dataclass(frozen=True)
class Cost:
    """What a method costs the busiest rank. `Rates` turns it into seconds."""

    updates: float = 0  # min-plus updates, counted as float64 ones
    steps: float = 0  # irregular ones, such as following an edge
    filled: float = 0  # bytes written to fresh memory
    rounds: float = 0  # communication calls
    bytes: float = 0  # received
    memory: float = 0  # bytes, beside the graph
    node_memory: float = 0  # bytes that all ranks of a node share

    def __add__(self, other: "Cost") -> "Cost":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Cost(*(mine + theirs for mine, theirs in pairs))

    def memory_share(self, ranks_on_node: int) -> float:
        """A rank's own bytes, and its part of those that its node shares."""
        return self.memory + self.node_memory / ranks_on_node

    def seconds(self, rates: Rates, ranks: int) -> float:
        work = self.updates / rates.minplus + self.steps / rates.steps + self.filled / rates.fill
        if ranks <= 1:
            return work
        waiting = self.rounds * rates.latency * log2(ranks)  # a round passes along a tree of the ranks
        receiving = self.bytes / rates.bandwidth
        return work + (waiting + receiving)


def log2(value: float) -> float:
    """At least 1, so that a formula can divide by it."""
    return math.log2(max(value, 2))


def share_hit(mean_hits: float) -> float:
    """The share of targets that are hit at all, where each is hit at random so many times on average: 1 - e⁻ˣ."""
    return -math.expm1(-mean_hits)


def as_float64_updates(updates: float, entry_bytes: int) -> float:
    """A narrow integer takes a smaller share of a vector, and its instructions are quicker too."""
    return updates if entry_bytes == 8 else updates * entry_bytes / _NARROW_BYTES_AN_UPDATE
