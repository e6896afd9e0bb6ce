"""From edges, as read, to a Graph: the rules for direction, duplicates, self loops and "no edge"."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpigraph.arrays import index_type
from mpigraph.errors import InputError
from mpigraph.graph.build import DUPLICATE_RULES, balanced_blocks, build_adjacency
from mpigraph.graph.edges import Edges, joined, weight_type
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Names
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.team import Team

_BYTES_PER_VERTEX = 48  # for its offsets, and a result
_NO_NUMBER = ("none", "-", "na", "")  # as values of --no-edge, these say that every number is a weight


@dataclass(frozen=True)
class Rules:
    """The options of `read` that apply to every format."""

    undirected: bool = False
    unweighted: bool = False
    duplicates: str = "min"
    no_edge: int | float | str | None = None  # as the user gave it

    def __post_init__(self) -> None:
        if self.duplicates not in DUPLICATE_RULES:
            raise InputError(f"duplicates cannot be {self.duplicates!r}. Choose min, max or sum")
        self.absent_weight()  # refuses a bad `no_edge`

    def absent_weight(self) -> int | float | None:
        """The number that the user has declared to mean "no edge", if any."""
        if self.no_edge is None:
            return None
        text = str(self.no_edge).strip().lower()
        if text in _NO_NUMBER:
            return None
        try:
            return int(text) if text.lstrip("+-").isdigit() else float(text)
        except ValueError:
            raise InputError(f"--no-edge cannot be {self.no_edge!r}. Give a number, or none") from None

    @property
    def allows_marks(self) -> bool:
        """Whether the user has said that a list of edges holds marks for no edge, such as inf or NA."""
        absent = self.absent_weight()
        if absent is None:
            return self.no_edge is not None and str(self.no_edge).strip().lower() != "none"
        return isinstance(absent, float) and not math.isfinite(absent)

    def for_type(self, dtype: Any) -> "Rules":
        """With `no_edge` rounded as weights of this type were when they were stored: float32 has no 1e20."""
        absent = self.absent_weight()
        if absent is None or dtype not in (np.float16, np.float32):
            return self
        with np.errstate(over="ignore"):
            return replace(self, no_edge=float(np.dtype(dtype).type(absent)))


def require_vertex_memory(team: Team, order: int, origin: str) -> None:
    """Refuse a declared number of vertices that could not fit, even without edges."""
    require_memory(team, order * _BYTES_PER_VERTEX, f"{origin} declares {order:,} vertices, which", "mend the count")


def graph_from_edges(names: Names, edges: Edges, rules: Rules, *, directed: bool) -> Graph:
    """Takes over `edges`, whose weights are finite numbers of any type."""
    team = names.blocks.team
    directed = directed and not rules.undirected
    absent = rules.absent_weight()
    if edges.weights is not None and absent is not None:
        edges = edges.select(edges.weights != absent)

    # Joining a single part converts it, and copies it only if need be.
    if edges.weights is not None and not rules.unweighted:
        edges.weights = joined([edges.weights], weight_type(team, [edges.weights]))
    else:
        edges.weights = None
    index = index_type(len(names))
    edges.sources = joined([edges.sources], index)
    edges.targets = joined([edges.targets], index)
    weighted = edges.weights is not None
    listed = team.sum(len(edges))
    are_counted = not weighted and rules.duplicates == "sum"
    if are_counted:
        edges.weights = np.ones(len(edges), np.int32)

    # The lists leave self loops out, so those are set aside first, and sent to their owners by themselves.
    loops = edges.select(np.flatnonzero(edges.sources == edges.targets))
    if not directed:
        edges.mirror()
    blocks = balanced_blocks(team, len(names), edges.sources)
    adjacency = build_adjacency(blocks, edges, rules.duplicates)
    if team.any(len(loops)):
        loops = build_adjacency(blocks, loops, rules.duplicates, keep_loops=True).edges()
    graph = Graph(names, adjacency, loops, directed=directed, weighted=weighted or are_counted)
    merged = listed - graph.edge_count - graph.loop_count
    if are_counted and merged == 0:  # all weights are 1
        loops.weights = None
        graph = Graph(names, adjacency.with_weights(None), loops, directed=directed, weighted=False)
    graph.merged_edges = merged
    return graph
