"""A user's functions, put in the places that pushing has for them."""

import math
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64, u64
from mpigraph.engine.pushing import Moment, push_in_steps
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.kernels.jit import inline
from mpigraph.kernels.machine import like, prefetch
from mpigraph.programs import vertices
from mpigraph.programs.starting import COMBINING, Vertices, started
from mpigraph.programs.vertices import PRIORITY, field_or_spare


def run_pushing(lists: Adjacency, own: Vertices, combine: str, most_steps: int) -> int | None:
    """Returns the number of steps, or None if `most_steps` were too few."""
    starts, sends_floats = started(lists, own)
    if sends_floats and combine == "sum":
        remedy = "Send integers, such as round(1e9 * x), or use pull, which sees its values in a fixed order"
        raise InputError(f"send returns floats, whose sum would depend on the order of their arrival. {remedy}")
    if not lists.team.any(starts.any()) and lists.blocks.total:
        lists.team.note("nothing is sent, since start has returned True for no vertex")
    neutral = COMBINING[combine].neutral(sends_floats)
    inbox = np.full(lists.slots, neutral)
    has_buckets = hasattr(own.functions, "priority")
    priorities = own.records[PRIORITY] if has_buckets else np.empty(0, np.int64)
    program = _Pushed(inbox, own, starts, neutral, priorities, field_or_spare(own.records, "bucket"))
    return push_in_steps(lists, program, inbox.dtype, has_buckets=has_buckets, most_steps=most_steps, task="push")


class _Pushed(NamedTuple):
    values: Array  # of each slot: this step's messages, combined
    own: Vertices
    starts: Array  # of each row: whether it is on the first frontier
    neutral: Any  # what no messages combine to
    priorities: Array  # of each row, when it last joined the frontier; or empty
    buckets: Array  # the field `bucket`

    @inline
    def start(self, slot: int) -> bool:
        row = u64(slot - self.own.first)
        return self.starts[row] and _joins(self, row)

    @inline
    def priority(self, slot: int) -> int:
        return self.priorities[u64(slot - self.own.first)] if len(self.priorities) else 0

    @inline
    def leave(self, slot: int, moment: Moment) -> None:
        _set_moment(self, u64(slot - self.own.first), moment)

    @inline
    def message(self, slot: int, arc: int) -> Any:
        own = self.own
        message = vertices.send(own.functions, (own.records[u64(slot - own.first)], own.weights[arc]))
        if message != message:
            raise ValueError("send has returned nan, which is neither less nor greater than a number")
        return message + 0  # which turns -0.0 into 0.0

    @inline
    def take(self, slot: int, message: Any) -> bool:
        self.values[slot] = vertices.combine(self.own.functions, (self.values[slot], like(self.values, message)))
        return True

    @inline
    def report(self, slot: int) -> Any:
        return _taken(self, slot)

    @inline
    def fetch_receive(self, slot: int) -> None:
        prefetch(self.own.records, slot - self.own.first)
        prefetch(self.own.records, slot - self.own.first + 1)  # as a record may end in the next cache line

    @inline
    def receive(self, slot: int, moment: Moment) -> bool:
        row = u64(slot - self.own.first)
        _set_moment(self, row, moment)
        answer = vertices.receive(self.own.functions, (self.own.records[row], _taken(self, slot)))
        return vertices.is_true(answer) and _joins(self, row)


@inline
def _set_moment(program: _Pushed, row: np.uint64, moment: Moment) -> None:
    program.own.steps[row] = moment.step
    program.buckets[row] = moment.bucket if len(program.priorities) else 0


@inline
def _taken(program: _Pushed, slot: int) -> Any:
    message = program.values[slot]
    program.values[slot] = program.neutral
    return message


@inline
def _joins(program: _Pushed, row: np.uint64) -> bool:
    if len(program.priorities):
        priority = vertices.priority(program.own.functions, (program.own.records[row],))
        if not abs(priority) < 2.0**62:
            raise ValueError("a priority must be a number within ±2⁶²")
        program.priorities[row] = math.floor(priority) if priority != i64(priority) else i64(priority)
    return True
