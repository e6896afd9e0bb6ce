"""The roles of an edge table's columns: the ends, the weight and the direction."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mpigraph.errors import InputError
from mpigraph.readings import titles
from mpigraph.readings.columns import Column, Kind, Table, possible_amounts, possible_weights
from mpigraph.readings.directions import direction_column
from mpigraph.readings.ends import WIDEST_PLAIN_LIST, choose_ends
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate, Reading

_MOST_CANDIDATES = 6
_SHARE_OF_HUGE_WEIGHTS = 0.01  # among plain files; a rule of thumb


class Roles(NamedTuple):
    """The columns that are to be read."""

    source: Column
    target: Column
    weight: Column | None = None
    direction: Column | None = None  # which edges go both ways, or what the way back costs

    @property
    def in_use(self) -> list[Column]:
        return [column for column in self if column is not None]


def choose_roles(table: Table, options: ReadOptions) -> Roles:
    """And record them for the summary."""
    if options.columns is not None:
        source, target, *weights = chosen = [table.called(name, "columns") for name in options.columns]
        if len(set(chosen)) < len(chosen):
            raise InputError(f"--columns names one column of {table.how.origin} twice. Give different ones")
    else:
        source, target = choose_ends(table)
        others = [column for column in table.columns if column not in (source, target)]
        by_titles = possible_amounts if options.is_demand else possible_weights
        weights = by_titles(others) if table.has_header else _weights_by_place(table, others, source)
        weights = weights_beside(list(kept_columns(table, options).values()), weights, others)
    roles = Roles(source, target, None, direction_column(table, options, (source, target), weights[:1]))

    costs_decide_edges = roles.direction is not None and titles.is_reverse_cost(roles.direction.title)
    if costs_decide_edges and not weights:
        raise InputError(f"{table.how.origin}: a reverse cost needs a cost. Give --columns a third column")
    if costs_decide_edges or options.reads_weights(table.how, present=bool(weights)):
        if options.columns is None:
            require_one_weight(table.how, weights, partial(_choosing, table, roles))
        roles = roles._replace(weight=weights[0])
    _record(table, roles)
    return roles


def kept_columns(table: Table, options: ReadOptions) -> dict[str, Column]:
    """The attributes, by the titles that the user has given."""
    return {title: table.called(title, options.asking_option) for title in options.attributes or ()}


def weights_beside(kept: list[Column], weights: list[Column], others: list[Column]) -> list[Column]:
    """A column that is asked for as an attribute is hardly meant as the weight, if another could be."""
    rivals = [column for column in weights if column not in kept]
    if rivals or not weights:
        return rivals
    return weights + possible_weights([column for column in others if column not in kept])


def _weights_by_place(table: Table, others: list[Column], source: Column) -> list[Column]:
    """In a plain list the weight comes next after the ends, and any further column is a time or a label."""
    others = [column for column in others if not (column.place < source.place and column.counts_up)]
    numeric = [column for column in others if column.kind not in (Kind.TEXT, Kind.DATES)]
    is_plain = source.place == 0 and len(table.columns) <= WIDEST_PLAIN_LIST
    if is_plain and numeric and numeric[0] is others[0] and not _is_time(numeric[0]):
        return numeric[:1]
    return [column for column in numeric if not _is_time(column)] or numeric[:1]


def _is_time(column: Column) -> bool:
    """Weights are often as large as years, but seldom as large as seconds since 1970."""
    return column.holds_times(_SHARE_OF_HUGE_WEIGHTS if np.nanmax(column.values, initial=0) > 1e7 else 1)


def require_one_weight(
    how: Reading, weights: list[Column], choosing: Callable[[Column | None], dict[str, Any]]
) -> None:
    """Refuse several possible weights, and one that looks like times. `choosing` gives the options for one, or none."""
    first = weights[0]
    if len(weights) == 1 and (titles.is_weight_or_cost(first.title) or not _is_time(first)):
        return
    each = [Candidate(choosing(weight), f"weigh edges by {weight.name}") for weight in weights[:_MOST_CANDIDATES]]
    none = Candidate(choosing(None), "count each edge as 1")
    if len(weights) == 1:
        raise how.ask(f"{first.name} looks like times, and not like weights", none, *each)
    raise how.ask(f"{len(weights)} columns could be the weight", *each, none)


def _choosing(table: Table, roles: Roles, weight: Column | None) -> dict[str, Any]:
    if weight is None and table.how.is_file:
        return {"unweighted": True}
    options = {"columns": table.option_for(*filter(None, (roles.source, roles.target, weight)))}
    return options if roles.direction is None else options | {"direction": table.option_for(roles.direction)}


def _record(table: Table, roles: Roles) -> None:
    how = table.how
    source, target, weight, direction = (column and (column.title or column.name) for column in roles)
    how.details["columns"] = [column.title or column.place + 1 for column in roles[:3] if column is not None]
    weighting = "weights not needed" if how.has_unread_weights else "unweighted"
    how.roles = f"{source} → {target}, {f'weight {weight}' if weight else weighting}"
    if direction:
        how.roles += f", direction {direction}"
