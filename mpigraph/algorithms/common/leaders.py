"""The highest scores of a ranking, for its summary."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.graph import Graph

_SHOWN = 10


def leaders(graph: Graph, scores: Array, *ends: Array) -> tuple[float, list[Any]]:
    """The highest score or 0, and up to ten leaders by name: vertices, or edges as their two `ends`. Collective.

    Of equal scores, the earlier comes first.
    """
    best = _highest(scores)
    best_scores = graph.team.concatenate(scores[best], small=True)
    overall = _highest(best_scores)
    names = [graph.names.spell(graph.team.concatenate(end[best].astype(np.int64), small=True)[overall]) for end in ends]
    top = names[0] if len(ends) == 1 else [list(edge) for edge in zip(*names, strict=True)]
    return float(best_scores.max(initial=0)), top


def _highest(scores: Array) -> Array:
    """Their indices, highest first."""
    lowest_shown = np.partition(scores, -_SHOWN)[-_SHOWN] if len(scores) > _SHOWN else -np.inf
    candidates = np.flatnonzero(scores >= lowest_shown)
    return candidates[np.argsort(-scores[candidates], kind="stable")[:_SHOWN]]
