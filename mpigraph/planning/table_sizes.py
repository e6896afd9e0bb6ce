"""How large a table of distances is, where `plan` does not build the graph."""

import math
import os
from dataclasses import replace
from typing import Any

from mpigraph.algorithms.apsp.arguments import is_single
from mpigraph.algorithms.apsp.choice import is_worth_turning
from mpigraph.algorithms.betweenness.task import checked_samples
from mpigraph.algorithms.common.costs import Shape
from mpigraph.algorithms.common.search import checked_limit
from mpigraph.arrays import distinct
from mpigraph.errors import InputError
from mpigraph.formats.graphs.vertexlist import listed_names
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.names import as_list
from mpigraph.parallel.team import Team

_DEFAULTS = {
    "source": None,
    "sources": None,
    "target": None,
    "targets": None,
    "zones": None,
    "closest": None,
    "pairs": None,
    "limit": None,
    "long": False,
    "precision": "double",
    "samples": None,
}
_TAKEN_BY = {"apsp": set(_DEFAULTS) - {"samples"}, "betweenness": {"limit", "samples"}}
_MESH_REACH = 6  # within a limit of k mean weights, a mesh has about so many times k² vertices; a rule of thumb


def take_table_options(options: dict[str, Any], command: str) -> dict[str, Any] | None:
    """Take the arguments that say which distances are wanted out of `options`. None for a command that has none."""
    table = {name: options.pop(name, default) for name, default in _DEFAULTS.items()}
    for name, value in table.items():
        is_given = (value is not None) if _DEFAULTS[name] is None else value != _DEFAULTS[name]
        if is_given and name not in _TAKEN_BY.get(command, ()):
            takers = " and ".join(taker for taker, names in _TAKEN_BY.items() if name in names)
            raise InputError(f"plan takes --{name} only for {takers}. Leave it out")
    checked_samples(table["samples"])
    return table if command in _TAKEN_BY else None


def with_table(team: Team, shape: Shape, table: dict[str, Any], mean_weight: float | None) -> Shape:
    """The shape for that table. The vertices that are named are counted, but not looked for."""
    pair_count = 0
    if table["pairs"] is not None:
        from mpigraph.formats.pairs import pair_names  # loads pyarrow

        _, pair_sources, pair_targets = pair_names(team, table["pairs"])
        pair_count = len(pair_sources)
        sources, targets = len(distinct(pair_sources)), len(distinct(pair_targets))
    else:
        zones = _count_names(team, None, table["zones"])
        sources = zones or _count_names(team, table["source"], table["sources"]) or shape.order
        sources = min(sources, table["samples"] or sources)
        targets = zones or _count_names(team, table["target"], table["targets"])
    if table["closest"] is not None:
        pair_count = sources * table["closest"]
    shape = replace(shape, sources=sources, targets=targets, reach=_guess_reach(shape, table["limit"], mean_weight))
    if is_worth_turning(sources, targets, has_pairs=table["pairs"] is not None):
        shape = replace(shape, sources=targets, targets=sources)
    if is_single(table["precision"]) and shape.entry_bytes == 8:
        shape = replace(shape, entry_bytes=4)
    return with_lines(shape, pair_count, is_long=table["long"])


def with_lines(shape: Shape, pair_count: int, *, is_long: bool) -> Shape:
    if pair_count or not is_long:
        return replace(shape, lines=pair_count)
    share_reached = (shape.reach or shape.order) / max(shape.order, 1)
    return replace(shape, lines=shape.sources * shape.width * share_reached)


def _count_names(team: Team, named: Any, listed: Any) -> int:
    if isinstance(listed, str | os.PathLike):
        listed = listed_names(TextSource(team, listed))
    return len({str(name) for names in (named, listed) if names is not None for name in as_list(names)})


def _guess_reach(shape: Shape, limit: float | None, mean_weight: float | None) -> float:
    """0 for all vertices, which is also the guess where the weights are not known."""
    limit = checked_limit(limit)
    if limit is None or mean_weight is None or mean_weight <= 0 or shape.matrix:
        return 0
    steps = limit / mean_weight
    # Elsewhere the reach grows exponentially: by the degree for each edge, or as the lightest edges are taken.
    growth = math.log(max(shape.degree, 2)) if shape.weight_bytes == 0 else shape.degree / 2
    reach = 1 + _MESH_REACH * steps**2 if shape.mesh else math.exp(min(growth * steps, math.log(shape.order + 1)))
    return reach if reach < shape.order else 0
