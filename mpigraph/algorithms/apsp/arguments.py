"""From the names and options that a caller gives to the Scope of a table."""

import os
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.scope import Pairs, Scope
from mpigraph.algorithms.common.search import Sources, checked_limit, positions_as_given
from mpigraph.arrays import Array, distinct
from mpigraph.errors import InputError
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.graph import Graph
from mpigraph.parallel.shared_files.inputs import PathLike

PRECISIONS = ("double", "single")
Listed = Sources | PathLike  # names, or a file that lists them


def chosen_vertices(graph: Graph, role: str, named: Sources, listed: Listed) -> Array | None:
    """The distinct positions of the "source"s or the "target"s, in vertex order; or None for all vertices.

    SciPy keeps the caller's order, so a user may well expect that, and gets a note where it differs.
    """
    if isinstance(listed, str | os.PathLike):
        from mpigraph.formats.graphs.vertexlist import listed_names

        listed = listed_names(TextSource(graph.team, listed))
    parts = [positions_as_given(graph, names, role) for names in (named, listed) if names is not None]
    if not parts:
        return None
    given = np.concatenate(parts)
    chosen = distinct(given)
    if not np.array_equal(chosen, given):
        lines = "rows" if role == "source" else "columns"
        graph.team.note(f"the {lines} come in vertex order, one for each distinct {role}, not in the order given")
    return None if len(chosen) == graph.vertex_count else chosen


def listed_pairs(graph: Graph, pairs: Any) -> Pairs:
    """From a file, or from a table or a sequence of pairs that every rank gives alike."""
    from mpigraph.formats.pairs import pair_names  # loads pyarrow

    names, sources, targets = pair_names(graph.team, pairs)
    if len(sources) == 0:
        raise InputError("the list of pairs is empty. Give at least one source and target")
    positions = graph.names.look_up(names)
    for role, ends in (("source", sources), ("target", targets)):
        strays = ends[positions[ends] < 0]
        if len(strays):
            graph.names.find([names[strays[0]]], role)  # which refuses it
    return Pairs(positions[sources], positions[targets])


def is_single(precision: str) -> bool:
    if precision not in PRECISIONS:
        raise InputError(f"--precision cannot be {precision!r}. Choose double or single")
    return precision == "single"


def scope_of(
    graph: Graph,
    *,
    source: Sources = None,
    sources: Listed = None,
    target: Sources = None,
    targets: Listed = None,
    pairs: Any = None,
    limit: float | None = None,
    precision: str = "double",
) -> Scope:
    """The arguments are those of `apsp`. Collective."""
    if pairs is not None:
        if any(names is not None for names in (source, sources, target, targets)):
            raise InputError("--pairs names its own sources and targets. Leave out either it or the others")
        return Scope.of_pairs(listed_pairs(graph, pairs), checked_limit(limit), is_single=is_single(precision))
    rows = chosen_vertices(graph, "source", source, sources)
    return Scope(
        sources=np.arange(graph.vertex_count) if rows is None else rows,
        targets=chosen_vertices(graph, "target", target, targets),
        limit=checked_limit(limit),
        is_single=is_single(precision),
    )
