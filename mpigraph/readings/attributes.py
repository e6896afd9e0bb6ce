"""Which attribute is the weight, where edges may have any, as in GraphML and NetworkX. The rule is that of a table."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from mpigraph.errors import InputError
from mpigraph.readings import SAMPLE_ROWS
from mpigraph.readings.columns import Column, possible_weights
from mpigraph.readings.edge_columns import require_one_weight, weights_beside
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading
from mpigraph.wording import listed


def weight_attribute(how: Reading, options: ReadOptions, edges: Iterable[Mapping[Any, Any]]) -> str | None:
    """None leaves the graph unweighted. `edges` gives the attributes of each."""
    columns = attribute_columns(edges)
    if options.columns is None:
        kept = [column for column in columns if column.title in (options.attributes or ())]
        weights = weights_beside(kept, possible_weights(columns), columns)
    else:
        weights = [column for column in columns if column.title in options.columns[2:]]
        if len(weights) < len(options.columns[2:]):
            known = listed([column.title for column in columns])
            raise InputError(f"{how.origin}: no edge has {options.columns[2]!r}, only {known}. Correct --columns")
    if not options.reads_weights(how, present=bool(weights)):
        return None
    if options.columns is None:
        require_one_weight(how, weights, _choosing)
    how.roles = f"weight {weights[0].title}"
    return weights[0].title


def attribute_columns(edges: Iterable[Mapping[Any, Any]]) -> list[Column]:
    """For each attribute, its first values."""
    values: dict[str, list[Any]] = {}
    for attributes in edges:
        for name, value in attributes.items():
            values.setdefault(str(name), []).append(value)
    return [Column(0, name, list(map(str, islice(values[name], SAMPLE_ROWS)))) for name in sorted(values)]


def _choosing(weight: Column | None) -> dict[str, Any]:
    return {"unweighted": True} if weight is None else {"columns": f"source,target,{weight.title}"}
