"""From the names and options that a caller gives to the Scope of a table."""

from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.scope import Pairs, Scope
from mpigraph.algorithms.common.search import Listed, Sources, checked_limit, positions_as_given, positions_as_listed
from mpigraph.arrays import INT64_MAX, Array, distinct, first_of_runs
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph

PRECISIONS = ("double", "single")


def chosen_vertices(graph: Graph, role: str, named: Sources, listed: Listed) -> Array | None:
    """The distinct positions of the "source"s or the "target"s, in vertex order; or None for all vertices.

    SciPy keeps the caller's order, so a user may well expect that, and gets a note where it differs.
    """
    parts = [] if named is None else [positions_as_given(graph, named, role)]
    if listed is not None:
        parts.append(positions_as_listed(graph, listed, role))
    if not parts:
        return None
    given = np.concatenate(parts)
    chosen = distinct(given)
    if not np.array_equal(chosen, given):
        lines = "rows" if role == "source" else "columns"
        order = f"in vertex order, one for each distinct {role}, not in the order given"
        graph.team.note(f"the {lines} come {order}; --zones keeps that")
    return None if len(chosen) == graph.vertex_count else chosen


def zones_in_order(graph: Graph, listed: Listed) -> Array | None:
    if listed is None:
        return None
    zones = positions_as_listed(graph, listed, "zone").astype(np.int64)
    in_order = np.sort(zones)
    repeated = in_order[~first_of_runs(in_order)]
    if len(repeated):
        raise InputError(f"the zone {graph.names.spell(repeated[:1])[0]!r} is listed twice. Remove one")
    return zones


def checked_closest(closest: Any, scope: Scope) -> int | None:
    if closest is None:
        return None
    if not isinstance(closest, int | np.integer) or closest < 1:
        raise InputError(f"--closest cannot be {closest!r}. Give a number of targets, from 1")
    if scope.pairs is not None:
        raise InputError("--pairs names its own targets. Leave out either it or --closest")
    return min(int(closest), INT64_MAX - 1)


def listed_pairs(graph: Graph, pairs: Any) -> Pairs:
    """From a file, or from a table or a sequence of pairs that every rank gives alike."""
    from mpigraph.formats.pairs import pair_positions  # loads pyarrow

    sources, targets = pair_positions(graph.names, pairs)
    if len(sources) == 0:
        raise InputError("the list of pairs is empty. Give at least one source and target")
    return Pairs(sources, targets)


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
    zones: Array | None = None,
    pairs: Any = None,
    limit: float | None = None,
    precision: str = "double",
) -> Scope:
    """The arguments are those of `apsp`, but for the `zones`, which are positions. Collective."""
    if zones is not None:
        if any(names is not None for names in (source, sources, target, targets, pairs)):
            raise InputError("--zones names both the sources and the targets. Leave out either it or the others")
        return Scope(distinct(zones), distinct(zones), checked_limit(limit), is_single=is_single(precision))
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
