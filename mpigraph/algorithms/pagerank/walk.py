"""The random walk that PageRank describes, and when its iteration ends."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.pagerank.landing import is_number, landing_chances
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph

_MOST_STEPS_WITHOUT_JUMPS = 10_000
_SPARE_STEPS = 10


class NoConvergenceError(InputError):
    """The ranks still change after the most steps that the walk may take."""


class Walk(NamedTuple):
    damping: float  # the chance of following an edge, and not jumping
    landing: Array  # for each own vertex, the chance that a jump ends there
    tolerance: float
    iterations: int | None  # the exact number of steps, in place of the tolerance
    patience: int | None = None  # the steps after which to give up, where the caller has a rule for that

    @property
    def most_steps(self) -> int:
        """The change is at most 2 at first, and each step shrinks it by the damping or more. Only rounding does not."""
        if self.iterations is not None:
            return self.iterations
        if self.patience is not None:
            return self.patience
        if self.damping == 1:
            return _MOST_STEPS_WITHOUT_JUMPS
        halvings = math.log2(2 / min(self.tolerance, 2))
        return math.ceil(halvings / -math.log2(max(self.damping, 0.5))) + _SPARE_STEPS


def checked_walk(graph: Graph, source: Any, damping: Any, tolerance: Any, iterations: Any) -> Walk:
    """The arguments are those of `pagerank`. Collective."""
    if graph.has_negative_weights:
        raise InputError("a negative weight cannot be a share of a vertex's rank. Mend it, or add --unweighted")
    if not (is_number(damping) and 0 <= damping <= 1):
        raise InputError(f"the damping cannot be {damping!r}. Give a number from 0 to 1")
    if not (is_number(tolerance) and tolerance > 1e-300):
        raise InputError(f"the tolerance cannot be {tolerance!r}. Give a positive number, such as 1e-10")
    if iterations is not None and not (isinstance(iterations, int | np.integer) and iterations >= 0):
        raise InputError(f"the number of iterations cannot be {iterations!r}. Give a count")
    return Walk(
        float(damping),
        landing_chances(graph, source),
        float(tolerance),
        None if iterations is None else int(iterations),
    )
