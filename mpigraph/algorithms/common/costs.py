"""The terms in which methods state their costs, for `auto` and `plan` alike."""

import math
from dataclasses import astuple, dataclass
from typing import Protocol

EXCHANGE_STEPS = 6e4  # Python's time around one exchange of ghosts, counted in irregular steps
SCAN_MATRICES = ("floyd", "floyd-pipelined", "squaring", "prim", "dijkstra")  # other methods make lists of them first


@dataclass(frozen=True)
class Shape:
    """What a cost formula knows of a problem."""

    order: int
    arcs: int  # an undirected edge counts twice
    directed: bool
    matrix: bool = False  # stored as a matrix, not as lists
    weight_bytes: int = 4  # 0 where the lists hold no weights
    depth: float = 0.0  # levels of a search, or 0 if not known
    mesh: bool = False  # like a road network or a grid, however it is numbered
    # How far apart in vertex order the ends of arcs are, as (distance, share of the arcs). Empty means at random.
    spans: tuple[tuple[float, float], ...] = ()
    busy: float = 0.0  # the vertices that most arcs lead to, as (Σ √degree)² / Σ degree; or 0 for all of them
    # For all pairs:
    sources: int = 0
    entry_bytes: int = 8  # of a distance while it is computed
    core: int = 0  # vertices that elimination leaves
    fill: int = 0  # edges and shortcuts of the vertices that it removes

    @property
    def levels(self) -> float:
        return self.depth or (1.4 * math.sqrt(self.order) if self.mesh else 1 + log2(self.order) / log2(self.degree))

    @property
    def is_deep(self) -> bool:
        """Whether every level of a search is thin."""
        return self.levels > 2 * log2(self.order)

    @property
    def is_local(self) -> bool:
        """Whether neighbours are mostly close in vertex order, and so in memory."""
        return self.cut(16) < 0.25

    @property
    def degree(self) -> float:
        return self.arcs / max(self.order, 1)

    @property
    def index_bytes(self) -> int:
        return 4 if self.order < 2**32 else 8

    @property
    def list_bytes(self) -> int:
        return self.arcs * (self.index_bytes + self.weight_bytes) + 8 * self.order

    @property
    def matrix_bytes(self) -> int:
        return self.matrix * self.order**2 * max(self.weight_bytes, 4)

    def cut(self, ranks: int) -> float:
        """The share of the arcs that leave their rank."""
        if not self.spans:
            return 1 - 1 / ranks
        return sum(share * min((ranks - 1) * span / max(self.order - span, 1), 1) for span, share in self.spans)

    def ghosts(self, ranks: int) -> float:
        """The foreign vertices that one rank has edges to."""
        return self._hit(self.order, ranks)

    def busy_ghosts(self, ranks: int) -> float:
        """The same for the traffic of a search, to which vertices with few edges add little."""
        return self._hit(self.busy or self.order, ranks)

    def _hit(self, vertices: float, ranks: int) -> float:
        foreign = vertices * (1 - 1 / ranks)
        return foreign and foreign * -math.expm1(-self.cut(ranks) * self.arcs / ranks / foreign)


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
    ranks: int
    ranks_on_node: int  # that share one copy of the graph
    memory: float  # that each may use


@dataclass(frozen=True)
class Cost:
    """Of the busiest rank."""

    updates: float = 0  # min-plus updates, counted as float64 ones
    steps: float = 0
    filled: float = 0  # bytes
    rounds: float = 0
    bytes: float = 0  # received
    memory: float = 0  # bytes, beside the graph
    node_memory: float = 0  # bytes that all ranks of a node share

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    def memory_share(self, ranks_on_node: int) -> float:
        return self.memory + self.node_memory / ranks_on_node

    def seconds(self, rates: Rates, ranks: int) -> float:
        work = self.updates / rates.minplus + self.steps / rates.steps + self.filled / rates.fill
        return work + (self.rounds * rates.latency * log2(ranks) + self.bytes / rates.bandwidth if ranks > 1 else 0)


def log2(value: float) -> float:
    return math.log2(max(value, 2))


def as_float64_updates(updates: float, entry_bytes: int) -> float:
    """A narrow integer takes a smaller share of a vector, and its instructions are quicker too."""
    return updates if entry_bytes == 8 else updates * entry_bytes / 13
