"""Doubts about which entries of a matrix mean "no edge". They arise only where the user has not said."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, count, infinity
from mpigraph.graph.matrix import row_steps
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.team import Team

REPEATED_ENTRIES = (
    "of entries that are stored more than once the least is kept, where SciPy adds them up; --duplicates sum "
    '(duplicates="sum") does as SciPy does'
)

_LARGEST_INTEGERS = {2**bits - 1 for bits in (7, 8, 15, 16, 31, 32)}  # of the integer types, signed or not
_NINES_OR_POWER_OF_TEN = re.compile(r"9{3,}|10{3,}")
_ENORMOUS = 1e15  # from here on, a value looks like a mark whatever its digits
_APART = 10  # a large mark is at least so many times any real weight
_FILLING_SHARE = 0.25  # of the edges; a value that has so many may be a mark without looking like one


class Census(NamedTuple):
    """What all ranks' entries are, off the diagonal. Both ends are 0 where all entries are marks."""

    marks: int  # entries that plainly mean no edge, such as inf or an empty cell
    zeros: int
    others: int
    lowest: int | float
    highest: int | float

    @property
    def zero_is_no_edge(self) -> bool:
        """The rule for a user who has not said what marks one."""
        return self.zeros > 0 and self.marks == 0


class Evidence(NamedTuple):
    team: Team
    rows: Array  # this rank's, with `infinity` for the marks and on the diagonal
    census: Census
    stored_type: Any  # which the entries had before they became weights


def take_census(team: Team, rows: Array, diagonal_entries: int) -> Census:
    """Count the entries, and turn nan into "no edge" and -0.0 into 0.0. The diagonal holds marks already."""
    no_edge = infinity(rows.dtype)
    ends = np.full(2, no_edge)  # the highest is carried negated, so that one reduction finds both
    marks, zeros = _normalise_and_count(rows.reshape(-1), ends)
    marks, zeros, others = team.sums(marks - diagonal_entries, zeros, rows.size - marks - zeros)
    lowest, negated_highest = team.allreduce(ends, "min").tolist() if zeros + others else (0, 0)
    return Census(marks, zeros, others, lowest, -negated_highest)


@kernel
def _normalise_and_count(entries: Array, ends: Array) -> tuple[int, int]:
    """Lower `ends` from "no edge" to the lowest and the negated highest entry. Returns the marks and the zeros."""
    no_edge = ends[0]
    lowest = negated_highest = no_edge
    marks = zeros = 0
    for i in range(len(entries)):
        entry = entries[i]
        if entry != entry:  # which only nan does
            entry = no_edge
        entries[i] = entry + 0  # -0.0 + 0 is 0.0
        marks += entry == no_edge
        zeros += entry == 0
        lowest = min(lowest, entry)
        negated_highest = min(negated_highest, no_edge if entry == no_edge else -entry)
    ends[0] = lowest
    ends[1] = negated_highest
    return marks, zeros


def _zeros_beside_marks(evidence: Evidence) -> str | None:
    """One blank cell among zeros that mean no edge would make edges of them all."""
    census = evidence.census
    if not (census.zeros and census.marks):
        return None
    return "its zeros are read as edges of weight 0, since other cells mark no edge; --no-edge 0 drops them"


def _one_negative_value(evidence: Evidence) -> str | None:
    """For -1 or -9999 among weights that are otherwise not negative."""
    census = evidence.census
    value = census.lowest
    if not -math.inf < value < 0 < census.highest:
        return None
    times = _count_if_alone(evidence, value, between=(value, 0))
    looks_like_mark = value == -1 or _is_round(-value)
    return _may_be_mark(evidence, value) if _fills(census, times, looks_like_mark=looks_like_mark) else None


def _one_huge_value(evidence: Evidence) -> str | None:
    """For 99999 or 1e20 far above all other weights, and for the largest value of an integer type."""
    census = evidence.census
    value = census.highest
    if value <= 0 or value == census.lowest:
        return None
    stored = evidence.stored_type
    if stored.kind in "iu" and value == np.iinfo(stored).max:
        real_weights_end = value  # as in the all-pairs matrices that mpigraph writes
    else:
        real_weights_end = value / _APART
    times = _count_if_alone(evidence, value, between=(real_weights_end, value))
    looks_like_mark = value in _LARGEST_INTEGERS or value >= _ENORMOUS or _is_round(value)
    if times == census.others and not looks_like_mark:
        return None  # it is the only weight, as 1 is in a matrix of zeros and ones
    return _may_be_mark(evidence, value) if _fills(census, times, looks_like_mark=looks_like_mark) else None


def _count_if_alone(evidence: Evidence, value: float, between: tuple[float, float]) -> int:
    """How often the value stands; or 0 if some entry lies strictly between the bounds. Plain data stop it early."""
    low, high = between
    times = 0
    is_alone = True
    for step in row_steps(evidence.rows):
        part = evidence.rows[step]
        is_alone = not ((part > low) & (part < high)).any()
        if not is_alone:
            break
        times += count(part == value)
    times, spoilers = evidence.team.sums(times, not is_alone)
    return 0 if spoilers else times


def _is_round(value: float) -> bool:
    """Such as 999 or 10000."""
    return value == int(value) and _NINES_OR_POWER_OF_TEN.fullmatch(str(int(value))) is not None


def _fills(census: Census, times: int, *, looks_like_mark: bool) -> bool:
    """A matrix has one way to say "no edge", so a value that is rarer than another such way is a weight."""
    if times <= census.marks + census.zeros:
        return False
    return looks_like_mark or times >= _FILLING_SHARE * census.others


def _may_be_mark(evidence: Evidence, value: float) -> str:
    stored = evidence.stored_type
    shown = str(stored.type(value) if stored.kind == "f" else value).removesuffix(".0")
    option = f"--no-edge={shown}" if value < 0 else f"--no-edge {shown}"
    return f"{shown} is read as a weight, but stands apart from the others; {option} reads it as no edge"


_CHECKS = (_zeros_beside_marks, _one_negative_value, _one_huge_value)


def matrix_doubts(evidence: Evidence) -> list[str]:
    """Collective."""
    doubts = [check(evidence) for check in _CHECKS]
    return [doubt for doubt in doubts if doubt is not None]
