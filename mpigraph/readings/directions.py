"""A column that says which way each edge goes, and the edges that the rows of such a table stand for."""

from collections.abc import Sequence

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.edges import Edges, joined
from mpigraph.parallel.team import Team
from mpigraph.readings import titles
from mpigraph.readings.columns import Column, Kind, Table
from mpigraph.readings.ends import Ends
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate

FORWARD, BOTH, BACKWARD, UNKNOWN = range(4)
UNKNOWN_WAY = "says neither that its edge goes one way nor both. Mend it, or add --direction none"

_WAYS = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}  # in a column of any title, such as Gephi's Type
_ROAD_WAYS = {"ft": FORWARD, "b": BOTH, "both": BOTH, "tf": BACKWARD, "-1": BACKWARD, "reverse": BACKWARD}
_YES = ("1", "true", "t", "yes", "y")
_NO = ("0", "false", "f", "no", "n")


def direction_column(table: Table, options: ReadOptions, ends: Ends, weight: list[Column]) -> Column | None:
    """A user who picks the other columns gets only those."""
    if options.direction is not None:
        return None if options.direction.lower() == "none" else table.called(options.direction, "direction")
    if options.columns is not None or not table.has_header:
        return None
    for column in table.columns:
        if column in ends or column.kind is Kind.EMPTY:
            continue
        if titles.is_reverse_cost(column.title) and weight:
            return column
        is_said = titles.is_one_way(column.title) or titles.is_two_way(column.title)
        if not options.undirected and (is_said or set(map(str.lower, column.cells)) <= _WAYS.keys()):
            return column
        ways = set(ways_of(column.cells, column.title).tolist())
        may_say = titles.is_direction(column.title) and UNKNOWN not in ways and ways != {FORWARD}
        if may_say and options.uses_direction and not options.undirected:
            raise table.how.ask(
                f"{column.name} may say which way each edge goes",
                Candidate({"direction": table.option_for(column)}, "read 1 as forward, -1 as backward and 0 as both"),
                Candidate({"direction": "none"}, "read each edge from its source to its target"),
            )
    return None


def ways_of(cells: Sequence[str], title: str) -> Array:
    """What each cell says. As on maps, a street that is not said to be one-way goes both ways."""
    yes, no = (BOTH, FORWARD) if titles.is_two_way(title) else (FORWARD, BOTH)
    ways = _WAYS | _ROAD_WAYS | dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    if titles.plain(title).endswith("way"):
        ways[""] = no
    return np.array([ways.get(cell.lower().removesuffix(".0"), UNKNOWN) for cell in cells], np.int8)


class RowMeanings:
    """What this rank's rows say beside their ends and weights. Each list has a part for each chunk, or none.

    It is applied once the vertices are numbered, so that those of a missing edge still exist.
    """

    def __init__(self, direction: Column | None, *, has_marks: bool) -> None:
        self.has_marks = has_marks
        self.has_reverse_costs = direction is not None and titles.is_reverse_cost(direction.title)
        self.has_ways = direction is not None and not self.has_reverse_costs
        self.is_marked: list[Array] = []  # as no edge
        self.ways: list[Array] = []
        self.reverse_costs: list[Array] = []  # as in pgRouting, where a negative cost is no edge

    @property
    def are_plain(self) -> bool:
        return not (self.has_marks or self.has_ways or self.has_reverse_costs)

    def applied(self, team: Team, rows: Edges) -> tuple[Edges, bool]:
        """The edges that the rows stand for, and whether any goes only one way. Collective."""
        if self.are_plain:
            return rows, True
        exists = ~joined(self.is_marked, bool) if self.has_marks else np.ones(len(rows), bool)
        back = rows.reversed()
        ways = joined(self.ways, np.int8) if self.has_ways else np.full(len(rows), FORWARD)
        if self.has_ways and not team.any((ways != BOTH).any()):
            return rows.select(exists), False
        goes_forward = exists & (ways != BACKWARD)
        goes_back = exists & ((ways == BACKWARD) | ((ways == BOTH) & (rows.sources != rows.targets)))
        if self.has_reverse_costs and rows.weights is not None:
            back.weights = np.concatenate([np.empty(0, np.int32), *self.reverse_costs])
            goes_forward &= rows.weights >= 0
            goes_back = back.weights >= 0
        return Edges.concatenated([rows.select(goes_forward), back.select(goes_back)]), True
