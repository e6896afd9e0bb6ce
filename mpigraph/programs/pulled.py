"""A user's functions, put in the places that pulling has for them."""

from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.engine.pulling import gather, listers_of, pull_in_steps
from mpigraph.engine.scanning import degree
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.bands import ARCS_AHEAD, BAND_BITS, Bands, in_bands
from mpigraph.kernels.jit import by_method, inline, record
from mpigraph.kernels.machine import like, prefetch
from mpigraph.programs import vertices
from mpigraph.programs.starting import COMBINING, Vertices, started

_DUE_FOR_BANDS = 3  # a step goes by bands if one in so many arcs is due, as each then takes a third of the time


def run_pulling(lists: Adjacency, own: Vertices, shown: str, combine: str | None, most_steps: int) -> int | None:
    """Returns the number of steps, or None if `most_steps` were too few."""
    dtype = own.records.dtype[shown]
    sight: Any
    if combine is None:
        sight = _EachValue(np.empty(lists.max_degree, dtype))
        started(lists, own, (sight.seen, own.weights))
    else:
        neutral = COMBINING[combine].neutral(dtype.kind == "f")
        started(lists, own, (neutral,))
        sight = _Combined(np.full(lists.blocks.count, neutral), neutral, _bands(lists), record(has_totals=False))
    program = _Pulled(lists.spread(own.records[shown].copy()), own, own.records[shown], lists.neighbours, sight)
    return pull_in_steps(lists, program, most_steps=most_steps, task="pull")


def _bands(lists: Adjacency) -> Bands:
    """The arcs from the slots to the rows that list them."""
    if "bands" not in lists.layouts:
        with lists.team.meter.phase("load"):
            listers = listers_of(lists, lists.room_by_slot())
            lists.layouts["bands"], _ = in_bands(listers, None, lists.blocks.count)
    return lists.layouts["bands"]


class _Pulled(NamedTuple):
    values: Array  # of each slot: what it shows
    own: Vertices
    shown: Array  # the field that is shown
    heads: Array  # of each arc
    sight: Any  # in which `update` gets the values: an _EachValue or a _Combined

    @inline
    def open_step(self, lists: Lists, due: Array) -> None:
        due_arcs = 0
        for slot in due:
            due_arcs += degree(lists, slot)
        _prepare(self.sight, self, due_arcs)

    @inline
    def update(self, slot: int, arcs: slice, step: int) -> bool:
        row = u64(slot - self.own.first)
        self.own.steps[row] = step
        return vertices.is_true(_update(self.sight, self, row, arcs))

    @inline
    def show(self, slot: int) -> Any:
        return self.shown[u64(slot - self.own.first)]


@by_method
def _prepare(sight: Any, program: _Pulled, due_arcs: int) -> None: ...


@by_method
def _update(sight: Any, program: _Pulled, row: np.uint64, arcs: slice) -> Any: ...


class _EachValue(NamedTuple):
    seen: Array  # room for one vertex's values

    @inline
    def _update(self, program: _Pulled, row: np.uint64, arcs: slice) -> Any:
        own = program.own
        seen = self.seen[: arcs.stop - arcs.start]
        gather(program.values, program.heads, arcs, seen)
        return vertices.update(own.functions, (own.records[row], seen, own.weights[arcs]))


class _Combined(NamedTuple):
    """A row's values are combined in vertex order, by bands or not. So a sum of floats is the same either way."""

    totals: Array  # of each row
    neutral: Any
    bands: Bands
    tally: Any  # whether this step `has_totals` for all rows

    @inline
    def _prepare(self, program: _Pulled, due_arcs: int) -> None:
        self.tally.has_totals = _DUE_FOR_BANDS * due_arcs > len(program.heads)
        if not self.tally.has_totals:
            return
        starts, tails, heads, _ = self.bands
        self.totals[:] = self.neutral
        for band in range(len(starts) - 1):
            totals = self.totals[band << BAND_BITS :]
            for arc in range(u64(starts[band]), u64(starts[band + 1])):
                prefetch(totals, heads[arc + u64(ARCS_AHEAD)])
                value = like(totals, program.values[tails[arc]])
                totals[heads[arc]] = vertices.combine(program.own.functions, (totals[heads[arc]], value))

    @inline
    def _update(self, program: _Pulled, row: np.uint64, arcs: slice) -> Any:
        own = program.own
        if arcs.start == arcs.stop and self.neutral != 0:  # no values have a sum, but no minimum or maximum
            return False
        total = self.totals[row]
        if not self.tally.has_totals:
            total = self.neutral
            for head in program.heads[arcs]:
                total = vertices.combine(own.functions, (total, like(self.totals, program.values[head])))
        return vertices.update(own.functions, (own.records[row], total))
