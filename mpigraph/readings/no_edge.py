"""Which entries of a matrix mean "no edge"."""

import math
import re
from ast import literal_eval
from dataclasses import replace

import numpy as np

from mpigraph.arrays import Array, count
from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules
from mpigraph.graph.assemble_matrix import Cells, graph_from_cells
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import row_steps
from mpigraph.graph.names import Names
from mpigraph.parallel.partition import Blocks
from mpigraph.readings import CHANCE
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate, Reading

_NINES_OR_POWER_OF_TEN = re.compile(r"9{3,}|10{3,}")
_LARGEST_INTEGERS = {2**bits - 1 for bits in (15, 16, 31, 32)}
_ENORMOUS = 1e15  # from here on, a value looks like a mark whatever its digits
_APART = 10  # a large mark is at least so many times any real weight
_LEAST_FILLING = 8  # a value that does not look like a mark must stand so often, and be half of the entries
_USUAL_SHARE_OF_ZEROS = 0.25  # at most, among real weights


def graph_from_matrix(names: Names, rows: Array, options: ReadOptions, how: Reading, *, blanks: bool = False) -> Graph:
    """Takes over this rank's even share of the rows. With `blanks`, their marks were empty cells or NA. Collective."""
    cells = Cells(Blocks.even(names.blocks.team, len(names)), rows)
    return graph_from_cells(names, cells, rules_for(cells, options, how, blanks=blanks))


def rules_for(cells: Cells, options: ReadOptions, how: Reading, *, blanks: bool) -> Rules:
    """With the value that is no edge, besides the marks that never are. It is recorded for the summary."""
    if cells.has_minus_infinity and options.rules.no_edge != -math.inf:
        raise InputError(f"{how.origin} holds -inf, which is no weight. If it means no edge, add --no-edge=-inf")
    rules = options.for_type(cells.stored_type).rules
    if options.no_edge is None:
        rules = replace(rules, no_edge=_usual_no_edge(cells, how, has_blanks=blanks or cells.census.nans > 0))
    is_boolean = cells.stored_type.kind == "b"
    if rules.no_edge is None:
        meaning = "marked cells are no edges" if cells.census.marks else "every cell is an edge"
    else:
        meaning = f"{'false' if is_boolean else _spelled(cells, rules.no_edge)} is no edge"
    weighted = not (is_boolean or options.unweighted)
    how.roles = f"row → column, {'weighted' if weighted else 'unweighted'}, {meaning}"
    if rules.no_edge == 0 and options.no_edge is None and weighted:
        cells.team.note(
            f"{how.origin}: 0 is read as no edge, as nothing else marks one; --no-edge none makes it a weight"
        )
    return rules


def _usual_no_edge(cells: Cells, how: Reading, *, has_blanks: bool) -> float | None:
    """A matrix has one way to say "no edge". That is 0, unless something else does."""
    census = cells.census
    if cells.stored_type.kind == "b":
        return 0
    if _is_mark_of_its_type(cells):
        return census.highest
    for value, between in ((census.lowest, (census.lowest, 0)), (census.highest, (census.highest / _APART, math.inf))):
        if _may_be_mark(cells, value, between):
            shown = _spelled(cells, value)
            as_weight = Candidate({"no_edge": "none" if census.marks or not census.zeros else 0}, "make it a weight")
            cause = f"{shown} stands apart from the other entries"
            raise how.ask(cause, Candidate({"no_edge": literal_eval(shown)}, "read it as no edge"), as_weight)
    if not census.marks:
        return 0 if census.zeros and not _are_distances_of_twins(cells) else None
    if (has_blanks and census.zeros > census.marks) or _are_too_many_zeros(cells, has_blanks=has_blanks):
        raise how.ask(
            f"zeros stand in {census.zeros:,} of its cells, and another mark for no edge in {census.marks:,}",
            Candidate({"no_edge": 0}, "read the zeros as no edge too"),
            Candidate({"no_edge": "none"}, "read them as edges of weight 0"),
        )
    return None


def _is_mark_of_its_type(cells: Cells) -> bool:
    """All-pairs distances in integers have the largest for "unreachable", at least once for each other vertex."""
    highest = cells.census.highest
    if cells.stored_type.kind not in "iu" or highest != np.iinfo(cells.stored_type).max:
        return False
    return _count_if_alone(cells, highest, (highest - 2, highest)) >= cells.rows.shape[1] - 1


def _may_be_mark(cells: Cells, value: float, between: tuple[float, float]) -> bool:
    """For the only negative value, or one far above the rest, if it is commoner than other ways to say no edge."""
    census = cells.census
    if not (math.isfinite(value) and census.lowest < census.highest and between[0] < between[1] and value != 0):
        return False
    times = _count_if_alone(cells, value, between) if census.highest > 0 else 0
    if times <= census.marks + census.zeros or times == census.others:
        return False
    is_round = value == int(value) and _NINES_OR_POWER_OF_TEN.fullmatch(str(abs(int(value)))) is not None
    looks_like_mark = is_round or value == -1 or value in _LARGEST_INTEGERS or abs(value) >= _ENORMOUS
    return looks_like_mark or times >= max(_LEAST_FILLING, census.others / 2)


def _count_if_alone(cells: Cells, value: float, between: tuple[float, float]) -> int:
    """How often the value stands; or 0 if another lies strictly between the bounds. Plain data stop it early."""
    low, high = between
    times = 0
    is_alone = True
    for step in row_steps(cells.rows):
        part = cells.rows[step]
        is_value = part == value
        is_alone = not ((part > low) & (part < min(high, cells.census.highest)) & ~is_value).any()
        if not is_alone:
            break
        times += count(is_value)
    times, spoilers = cells.team.sums(times, not is_alone)
    return 0 if spoilers else times


def _are_too_many_zeros(cells: Cells, *, has_blanks: bool) -> bool:
    """Beside a triangle of blanks, or beside fewer marks. Hoeffding's inequality bounds the chance of so many."""
    census = cells.census
    entries = census.zeros + census.others
    excess = census.zeros / max(entries, 1) - _USUAL_SHARE_OF_ZEROS
    return (has_blanks or census.zeros > census.marks) and excess > 0 and math.exp(-2 * entries * excess**2) < CHANCE


def _are_distances_of_twins(cells: Cells) -> bool:
    """In a matrix of distances, two points at distance 0 have equal rows. One pair with varied entries shows it."""
    rows, blocks = cells.rows, cells.blocks
    if blocks.total != rows.shape[1] or cells.census.zeros > cells.census.others:
        return False
    step = next((step for step in row_steps(rows) if (rows[step] == 0).any()), None)
    own_pair = None if step is None else np.argwhere(rows[step] == 0)[0] + (step.start + blocks.start, 0)
    pair = next(pair for pair in cells.team.collect(own_pair) if pair is not None)
    own_rows = rows[np.sort(pair[blocks.holds(pair)]) - blocks.start]
    one, other = np.delete(cells.team.concatenate(own_rows), pair, axis=1)
    return bool((one == other).all()) and len(np.unique(one)) ** -float(np.count_nonzero(one)) < CHANCE


def _spelled(cells: Cells, value: float) -> str:
    stored = cells.stored_type
    return str(stored.type(value) if stored.kind == "f" else value).removesuffix(".0")
