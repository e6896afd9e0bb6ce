"""What a method of `betweenness` is given, and what it returns."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.algorithms.common.random_priorities import checked_seed
from mpigraph.algorithms.common.search import checked_limit, limit_with_ties
from mpigraph.arrays import FLOAT_TIE, Array
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.graph.zones import Split, split_graph
from mpigraph.kernels.hashing import shuffled
from mpigraph.kernels.jit import inline
from mpigraph.parallel.partition import Blocks

LOST_WEIGHT = "some edge is too light to lengthen its path in float64, so paths cannot be counted. Round the weights"


class Task:
    """Making one is collective. An *item* is what gets a score: a vertex, or else an arc.

    With `as_rounded`, floats tie only if their sums from the source on are equal to the last bit, as in NetworkX.

    Methods and verifiers know nothing of zones: `graph` has them split, and `sources` and `items` are its own.
    """

    def __init__(
        self, given: Graph, chosen: Array, limit: float | None, *, of_edges: bool, as_rounded: bool = False
    ) -> None:
        _require_positive_weights(given)
        self.given = given
        self.chosen = chosen  # the sources, as positions in the given graph
        self.split = Split(given)
        self.graph = graph = split_graph(given)
        self.sources = self.split.departures(chosen)
        self.team = graph.team
        self.order = graph.vertex_count
        self.of_edges = of_edges
        self.rounding_counts = as_rounded and not graph.adds_exactly
        self.tie = 0.0 if graph.adds_exactly or as_rounded else FLOAT_TIE
        self.given_limit = checked_limit(limit)
        self.limit = limit_with_ties(graph, self.given_limit, self.tie)
        self.scope = Scope(self.sources, limit=self.limit)
        self.distances = Problem(graph, self.scope)
        if self.distances.could_overflow:
            raise InputError("the weights are so large that a path's length could overflow. Scale them down")
        if not self.distances.has_unit_weights:
            self.distances.skip_unreached()
        self.items = Blocks.of_counts(self.team, len(graph.outgoing().neighbours)) if of_edges else graph.blocks

    @property
    def is_estimate(self) -> bool:
        return len(self.chosen) < self.given.vertex_count

    def of_given_items(self, flows: Array) -> Array:
        """From this rank's items to those of the given graph, which has neither departures nor links."""
        if not self.split:
            return flows
        if self.of_edges:
            arcs = self.graph.outgoing().edges()
            return flows[self.split.vertices(arcs.sources) != self.split.vertices(arcs.targets)]
        return flows[self.split.arrivals(self.given.blocks.mine()) - self.graph.blocks.start]

    @property
    def farthest(self) -> Any:
        """The greatest distance that counts, in the type of a true distance."""
        limit = math.inf if self.limit is None else self.limit
        return np.int64(math.floor(min(limit, 2**63 - 1))) if self.graph.adds_exactly else np.float64(limit)


class Counter(NamedTuple):
    """All three functions are collective."""

    sources: Array  # in the order of counting, which must not depend on the rank count
    stride: int  # how many of them `add` takes at a time
    add: Callable[[Array], None]
    own_sums: Callable[[], Array]  # of the sources so far, for this rank's items, as the words of `Sums`
    remainder: Callable[[], Array | float]  # what those items gain from the paths that no source has counted


def chosen_sources(graph: Graph, samples: Any, seed: Any) -> Array:
    order = graph.vertex_count
    seed = checked_seed(seed)
    if checked_samples(samples) is None or samples >= order:
        return np.arange(order)
    return np.sort(shuffled(seed, order, np.arange(samples)))


def checked_samples(samples: Any) -> int | None:
    if samples is not None and not (isinstance(samples, int | np.integer) and samples > 0):
        raise InputError(f"the number of samples cannot be {samples!r}. Give a count of 1 or more")
    return None if samples is None else int(samples)


def _require_positive_weights(graph: Graph) -> None:
    if graph.has_negative_weights or (graph.arc_count and graph.weight_range.lightest == 0):
        problem = "betweenness needs positive weights, but some are zero or negative"
        raise InputError(f"{problem}. Mend them, pick another column with --columns, or add --unweighted")


@inline
def is_tight(here: Any, weight: Any, there: Any, tie: float) -> Any:
    """For an edge between two distances. It must rise, so that tight edges never close a cycle. Arrays will do too."""
    return (here < there) & (np.abs(there - (here + weight)) <= tie * there)
