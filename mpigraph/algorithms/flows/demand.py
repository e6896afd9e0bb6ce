"""Demand between a graph's vertices, checked, and with each source's row on one rank."""

import os
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.scope import Pairs, Scope
from mpigraph.arrays import Array, count, distinct, index_type, starts_of, u64
from mpigraph.errors import InputError
from mpigraph.formats.demand import TripList, TripMatrix, Trips
from mpigraph.formats.demand.files import read_demand
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name
from mpigraph.kernels.bits import numbered
from mpigraph.kernels.grouping import group_sizes, grouped, picked
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

LARGEST_AMOUNT = 1e100  # so that no sum or cost overflows
_FEW_TARGETS = 32  # of a source, on average. Up to so many, every rank can hold all pairs, and searches may be short.


class Demand(NamedTuple):
    """It has no entry of zero, and none from a vertex to itself. Amounts are float64."""

    team: Team
    sources: Array  # this rank's, which no other has
    targets: Array  # all, distinct and in order
    rows: SparseRows  # whose columns are places among the targets, in any order and perhaps with repeats

    def pairs(self) -> Pairs:
        """This rank's."""
        return Pairs(np.repeat(self.sources, self.rows.lengths()), picked(self.targets, self.rows.columns))

    def scope(self) -> Scope:
        """Of a table that has these distances. Collective."""
        sources = np.sort(self.team.concatenate(self.sources))
        if self.team.sum(len(self.rows.values)) > _FEW_TARGETS * len(sources):
            return Scope(sources, self.targets)
        return Scope(sources, self.targets, pairs=Pairs(*map(self.team.concatenate, self.pairs())))

    def turned(self, order: int) -> "Demand":
        """The same trips, from their targets to their sources. Collective."""
        sources, targets = self.pairs()
        return _grouped(self.team, order, Pairs(targets, sources), self.rows.values)


def demand_of(graph: Graph, given: Any, zones: Array | None, trips: str | None) -> Demand:
    """The arguments are those of `flows`. Collective."""
    team = graph.team
    is_file = isinstance(given, str | os.PathLike)
    if team.any(is_file):
        team.require_same("flows", demand=given if is_file else None)
        table = read_demand(team, given, trips, None if zones is None else graph.names.spell(zones))
    else:
        from mpigraph.formats.demand.objects import given_demand

        table = given_demand(graph.names, given, trips)
    if zones is not None and _names_other_zones(graph, table, zones):
        remedy = "Leave out --zones; or if it is a matrix without labels, fill in its first cell"
        raise InputError(f"this demand names its own zones. {remedy}")
    return _of_list(graph, table) if isinstance(table, TripList) else _of_matrix(graph, table, zones)


def _names_other_zones(graph: Graph, table: Trips, zones: Array) -> bool:
    if isinstance(table, TripList):
        return True
    sides = [labels for labels in (table.sources, table.targets) if labels is not None]
    return any(set(graph.names.look_up(labels).tolist()) != set(zones.tolist()) for labels in sides)


def _of_list(graph: Graph, table: TripList) -> Demand:
    positions = graph.names.look_up(table.zones)
    pairs = Pairs(picked(positions, table.sources), picked(positions, table.targets))
    amounts = table.amounts.astype(np.float64, copy=False)
    with graph.team.together():
        is_faulty = (pairs.sources < 0) | (pairs.targets < 0) | ~_is_amount(amounts)
        if is_faulty.any():
            row = int(np.argmax(is_faulty))
            source, target = table.zones[table.sources[row]], table.zones[table.targets[row]]
            if min(pairs.sources[row], pairs.targets[row]) < 0:
                raise _unknown_zone(graph, table.describe(row), source if pairs.sources[row] < 0 else target)
            raise _bad_amount(table.describe(row), amounts[row], f"from {source!r} to {target!r}")
    is_trip = (amounts > 0) & (pairs.sources != pairs.targets)
    return _grouped(
        graph.team, graph.vertex_count, Pairs(pairs.sources[is_trip], pairs.targets[is_trip]), amounts[is_trip]
    )


def _grouped(team: Team, order: int, pairs: Pairs, amounts: Array) -> Demand:
    """From trips that lie anywhere. The sources are shared out evenly."""
    sources, rows = _numbered_together(team, order, pairs.sources)
    targets, columns = _numbered_together(team, order, pairs.targets)
    blocks = Blocks.even(team, len(sources))
    rows, columns, amounts = blocks.deliver(rows, columns, amounts)
    starts = starts_of(group_sizes(rows, blocks.count))
    entries = SparseRows(starts, grouped(columns, rows, starts), grouped(amounts, rows, starts))
    return Demand(team, sources[blocks.start : blocks.stop], targets, entries)


def _numbered_together(team: Team, order: int, positions: Array) -> tuple[Array, Array]:
    """All ranks' distinct positions, and the place of each of this rank's among them."""
    own, (places,) = numbered(order, positions)
    everyones = distinct(team.concatenate(own)).astype(np.int64)
    return everyones, picked(everyones.searchsorted(own).astype(index_type(len(everyones))), places)


def _of_matrix(graph: Graph, table: TripMatrix, zones: Array | None) -> Demand:
    team, blocks = graph.team, table.blocks
    rows = np.ascontiguousarray(table.rows, np.float64)
    if table.sources is None or table.targets is None:
        sources = targets = _implied_zones(graph, (blocks.total, rows.shape[1]), zones)
    else:
        sources, targets = (graph.names.look_up(labels) for labels in (table.sources, table.targets))
        with team.together():
            _require_known(graph, table, sources, targets)

    own_sources = sources[blocks.start : blocks.stop].astype(np.int64)
    columns = distinct(targets).astype(np.int64)
    room = count(rows) + 1  # the kernel writes one place past the end
    entries = SparseRows(np.zeros(len(rows) + 1, np.int64), np.empty(room, index_type(len(columns))), np.empty(room))
    is_sound = _list_trips(rows, own_sources, targets.astype(np.int64), columns.searchsorted(targets), entries)
    with team.together():
        if not is_sound:
            row, column = np.argwhere(~_is_amount(rows))[0]
            raise _bad_amount(table.describe(row), rows[row, column], f"in column {column + 1}")
    has_trips = entries.lengths() > 0
    end = entries.starts[-1]
    entries = SparseRows(starts_of(entries.lengths()[has_trips]), entries.columns[:end], entries.values[:end])
    return Demand(team, own_sources[has_trips], columns, entries)


def _implied_zones(graph: Graph, shape: tuple[int, int], zones: Array | None) -> Array:
    """For a matrix without labels: the user's list, or else the graph's zones, or else all its vertices."""
    for vertices in (graph.zones, np.arange(graph.vertex_count)) if zones is None else (zones,):
        if shape == (len(vertices), len(vertices)):
            return vertices
    counts = f"the graph has {graph.vertex_count:,} vertices" if zones is None else f"{len(zones):,} zones are listed"
    raise InputError(f"the demand is {shape[0]:,} × {shape[1]:,}, but {counts}. List its zones in order, with --zones")


def _require_known(graph: Graph, table: TripMatrix, sources: Array, targets: Array) -> None:
    assert table.sources is not None and table.targets is not None
    seen: set[int] = set(sources[: table.blocks.start].tolist())
    for row, source in enumerate(sources[table.blocks.start : table.blocks.stop].tolist()):
        label = table.sources[table.blocks.start + row]
        if source < 0:
            raise _unknown_zone(graph, table.describe(row), label)
        if source in seen:
            raise InputError(f"{table.describe(row)}: the zone {label!r} has a second row. Add the two up")
        seen.add(source)
    if (targets < 0).any() and table.blocks.count:
        column = int(np.argmin(targets))
        raise _unknown_zone(graph, f"{table.describe(0)}, column {column + 1}", table.targets[column])


def _is_amount(amounts: Array) -> Array:
    return (amounts >= 0) & (amounts <= LARGEST_AMOUNT)


def _unknown_zone(graph: Graph, place: str, name: Name) -> InputError:
    return InputError(f"{place}: {name!r} is not a vertex of {graph.names.whose}. Correct it, or remove its demand")


def _bad_amount(place: str, amount: float, where: str) -> InputError:
    return InputError(f"{place}: the demand {where} is {amount:g}. Give a finite number that is not negative, or 0")


@kernel
def _list_trips(rows: Array, sources: Array, targets: Array, columns: Array, entries: SparseRows) -> bool:
    """Returns whether all amounts can be used. Each is written and perhaps kept, which needs no branch."""
    filled = 0
    is_sound = True
    for row, source in enumerate(sources):
        for place, amount in enumerate(rows[row]):
            entries.columns[u64(filled)] = columns[place]
            entries.values[u64(filled)] = amount
            filled += (amount > 0) & (targets[place] != source)
            is_sound &= (amount >= 0) & (amount <= LARGEST_AMOUNT)
        entries.starts[row + 1] = filled
    return is_sound
