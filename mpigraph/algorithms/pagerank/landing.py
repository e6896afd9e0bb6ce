"""Where the walk's jumps land: from the many forms of `source` to a chance for each vertex."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mpigraph.algorithms.common.search import find_sources, positions_as_given
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import as_list


def landing_chances(graph: Graph, source: Any) -> Array:
    """For this rank's vertices. Collective."""
    blocks = graph.blocks
    if source is None:
        return np.full(blocks.count, 1 / max(blocks.total, 1))
    if isinstance(source, Mapping):
        positions = positions_as_given(graph, list(source))
        weights = _checked_weights(list(source.values()))
    elif (weighed := _weighed_vertices(graph, source)) is not None:
        positions = weighed
        weights = _checked_weights(as_list(source))
    else:
        positions = find_sources(graph, source)
        weights = np.ones(len(positions))
    is_own = blocks.holds(positions)
    chances = weights / math.fsum(weights)
    return np.bincount(positions[is_own] - blocks.start, chances[is_own], blocks.count).astype(np.float64)


def _weighed_vertices(graph: Graph, source: Any) -> Array | None:
    """The position that each item of `source` is the weight of; or None if the items are names, or a mask."""
    values = as_list(source)
    if isinstance(source, set | frozenset) or np.isscalar(source) or not all(map(is_number, values)):
        return None
    labels = source.index.tolist() if hasattr(source, "iloc") else None
    are_floats = any(isinstance(value, float | np.floating) for value in values)
    if labels is None or (labels == list(range(len(labels))) and source.index.name is None):
        return _as_vector(graph, values, are_floats=are_floats)
    positions = graph.names.look_up(labels)
    could_be_names = (graph.names.look_up(values) >= 0).all()
    if could_be_names and ((positions < 0).any() or labels == values):
        return None
    if could_be_names and not are_floats and source.index.name is None:
        raise _ambiguous("series", ".to_dict()")
    return graph.names.find(labels, "source")


def _as_vector(graph: Graph, values: list[Any], *, are_floats: bool) -> Array | None:
    """Numbers without labels are weights in vertex order if there is one for each vertex, unless they list all."""
    if len(values) != graph.vertex_count:
        return None
    if not are_floats and (graph.names.look_up(values) >= 0).all():
        if len(set(values)) == len(values):
            return None
        raise _ambiguous("array", "floats")
    return np.arange(graph.vertex_count)


def _ambiguous(kind: str, as_weights: str) -> InputError:
    return InputError(
        f"the integers in this {kind} of sources could be vertices' names or their weights. "
        f"Give a set of the names, or {as_weights} for weights"
    )


def is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)


def _checked_weights(values: list[Any]) -> Array:
    are_weights = all((is_number(value) or isinstance(value, bool)) and 0 <= value < math.inf for value in values)
    if not are_weights or not any(values):
        raise InputError("the sources' weights must be finite, not negative, and not all zero. Mend them")
    weights = np.array(values, np.float64)
    return weights / weights.max()  # so that their sum cannot overflow
