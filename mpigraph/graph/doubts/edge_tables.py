"""Doubts about a table of edges: its first line, and what its columns hold.

Each check looks at a sample of the opening rows first, which all ranks have. Only if that gives cause does it look at
all the edges, and so plain files pay nothing.
"""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, count
from mpigraph.graph.edges import Edges
from mpigraph.graph.names import Names

HIGHEST_RATING = 10
_LEAST_ROWS = 3  # fewer can count up by chance
_ALIKE_SHARE = 0.25  # two columns are taken to hold the same kind of thing if their ranges have so much in common

# The years 1990 to 2039: in seconds since 1970, and in thousandths, millionths and billionths of them; and as 20391231.
_TIMES = [*((6.3e8 * 1000**power, 2.2e9 * 1000**power) for power in range(4)), (19900101, 20391231)]

_DIRECTION_NAME = re.compile(r"(is[_ ]?)?(directed|undirected|one[-_ ]?way|two[-_ ]?way|bidirectional|direction)")
_REVERSE_COST_NAME = re.compile(r"(rev|reverse|back|backward)[-_ ]?(cost|weight)|rcost|cost[-_ ]?(rev|reverse)")
_LIST_OF_IDS = re.compile(r"[0-9]+(,[0-9]+)+,?")
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4})([ T].*)?")
_ADJACENCY = "--format adjacency reads each line as a vertex and its neighbours"


@dataclass(frozen=True)
class Sample:
    """The opening of a table, and what has been made of it. Columns count from 0."""

    header: list[str] | None
    rows: list[list[str]]
    source: int
    target: int
    weight: int | None
    ends_are_guessed: bool  # neither the user nor their names have said which columns they are
    weight_is_guessed: bool
    first_line: int | None = None  # the number of the first row's line, if it may be something other than an edge
    reads_direction: bool = False  # from a column of its own, or from a reverse cost

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> Array:
        """With nan for anything else."""
        return np.array(list(map(_as_number, self.cells(column))))

    def name(self, column: int) -> str:
        return repr(self.header[column]) if self.header else f"column {column + 1}"


class Evidence(NamedTuple):
    sample: Sample
    names: Names
    edges: Edges  # one for each of this rank's rows, in the file's order

    @property
    def row_count(self) -> int:
        return self.names.blocks.team.sum(len(self.edges))

    def range_of(self, values: Array) -> tuple[float, float]:
        """The least and the greatest of all ranks' values."""
        team = self.names.blocks.team
        lowest, highest = (float(values.min()), float(values.max())) if len(values) else (math.inf, -math.inf)
        return team.min(lowest), team.max(highest)

    def ids_of(self, positions: Array) -> tuple[float, float]:
        """The range of the names at all ranks' positions; or nans, if they are text."""
        lowest, highest = self.names.spell(list(map(int, self.range_of(positions))))
        return (math.nan, math.nan) if isinstance(lowest, str) or isinstance(highest, str) else (lowest, highest)

    def mentions(self, names: list[str]) -> int:
        """How many ends of edges have one of these names."""
        positions = set(self.names.look_up(names).tolist()) - {-1}
        found = sum(count(ends == place) for place in positions for ends in (self.edges.sources, self.edges.targets))
        return self.names.blocks.team.sum(found)


def _as_number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


# The first line


def _ends_never_recur(evidence: Evidence) -> bool:
    """A vertex is likely to stand in other rows too, and a column's name is not."""
    sample = evidence.sample
    first_source, *sources = sample.cells(sample.source)
    first_target, *targets = sample.cells(sample.target)
    ends = [first_source, first_target]
    return set(ends).isdisjoint(sources + targets) and evidence.mentions(ends) <= len(ends)


def _header_of_words(evidence: Evidence) -> str | None:
    """For "protein1 protein2" above names of another style."""
    sample = evidence.sample
    if sample.first_line is None or not all(math.isnan(_as_number(cell)) for cell in sample.rows[0]):
        return None
    first, *below = ({cell.rstrip("0123456789") for cell in row} for row in sample.rows)
    if any(first & stems for stems in below) or not _ends_never_recur(evidence):
        return None
    return f"line {sample.first_line} is read as an edge, though its names stand nowhere else; --header skips it"


def _header_of_numbers(evidence: Evidence) -> str | None:
    """For the 0,1,2 that pandas writes above columns without names. As an edge, it must be like the others."""
    sample = evidence.sample
    first = sample.rows[0]
    if sample.first_line is None or first != [str(column) for column in range(len(first))]:
        return None
    ends = list(zip(sample.cells(sample.source), sample.cells(sample.target), strict=True))
    is_repeated = sample.weight is not None and ends[0] in ends[1:]
    has_odd_weight = sample.weight is not None and all("." in cell for cell in sample.cells(sample.weight)[1:])
    if not (is_repeated or has_odd_weight or _ends_never_recur(evidence)):
        return None
    return f"line {sample.first_line} is read as an edge, but may be pandas' numbers for the columns; --header skips it"


def _line_of_counts(evidence: Evidence) -> str | None:
    """For "n m p", "m n p" or "n n m", where m is the number of the other lines and n that of the vertices."""
    sample = evidence.sample
    first = sample.rows[0]
    if sample.first_line is None or len(first) < 3 or not all(cell.isdecimal() for cell in first[:2]):
        return None
    one, two, three = map(_as_number, first[:3])
    others = evidence.row_count - 1
    order = {two: one, one: two}.get(others, one if one == two and three == others else None)
    if order is None or order < len(evidence.names) - 2:  # the line itself may have added two vertices
        return None
    if not order >= np.nanmax([*sample.numbers(sample.source)[1:], *sample.numbers(sample.target)[1:], 0]):
        return None
    return f"line {sample.first_line} is read as an edge, but fits the numbers of vertices and edges; --header skips it"


# The columns


def _sources_count_up(evidence: Evidence) -> bool:
    """Whether the first column goes up by one in each row, in a table that has two more and is no plain path."""
    sample = evidence.sample
    if not sample.ends_are_guessed or len(sample.rows) < _LEAST_ROWS or len(sample.rows[0]) < sample.target + 2:
        return False
    sources = sample.numbers(sample.source)
    if not (np.diff(sources) == 1).all():
        return False
    lowest, highest = evidence.ids_of(evidence.edges.sources)
    is_out_of_order = evidence.names.blocks.team.any((np.diff(evidence.edges.sources.astype(np.int64)) <= 0).any())
    return highest - lowest + 1 == evidence.row_count and not is_out_of_order


def _are_alike_ids(one: Array, other: Array) -> bool:
    if not ((one == np.floor(one)).all() and (other == np.floor(other)).all()):
        return False
    one_low, one_high = _usual_range(one)
    other_low, other_high = _usual_range(other)
    common = min(one_high, other_high) - max(one_low, other_low)
    whole = max(one_high, other_high) - min(one_low, other_low)
    return common >= _ALIKE_SHARE * whole


def _usual_range(values: Array) -> tuple[float, float]:
    """Without the lowest and the highest tenth, since even a sorted file has some edges to far vertices."""
    ordered = np.sort(values).tolist()
    tenth = len(ordered) // 10
    return ordered[tenth], ordered[-1 - tenth]


def _shifted_columns(sample: Sample) -> str:
    """The option that reads the edges from one column further on."""
    last = sample.target + 2
    has_weight = not np.isnan(sample.numbers(last)).any()
    columns = range(sample.target, last + 1 if has_weight else last)
    return "--columns " + ",".join(str(column + 1) for column in columns)


def _row_numbers(evidence: Evidence) -> str | None:
    sample = evidence.sample
    targets = sample.numbers(sample.target)
    is_path = (targets[:-1] == sample.numbers(sample.source)[1:]).all()
    if is_path or not _are_alike_ids(targets, sample.numbers(sample.target + 1)) or not _sources_count_up(evidence):
        return None
    cause = f"{sample.name(sample.source)} is read as the source, but may only number the rows"
    return f"{cause}; {_shifted_columns(sample)} leaves it out"


def _word_between_ids(evidence: Evidence) -> str | None:
    """For "10 likes 20", whose second column holds a kind of relation. Small numbers there are ratings as a rule."""
    sample = evidence.sample
    thirds = sample.numbers(sample.target + 1)
    if not sample.ends_are_guessed or not np.isnan(sample.numbers(sample.target)).all():
        return None
    if not _are_alike_ids(sample.numbers(sample.source), thirds) or thirds.max() <= HIGHEST_RATING:
        return None
    columns = f"{sample.source + 1},{sample.target + 2}"
    return f"{sample.name(sample.target)} is read as the target, but stands between ids; --columns {columns} skips it"


def _are_times(lowest: float, highest: float) -> bool:
    return any(start <= lowest and highest <= end for start, end in _TIMES)


def _times_as_sources(evidence: Evidence) -> str | None:
    sample = evidence.sample
    sources = sample.numbers(sample.source)
    if not sample.ends_are_guessed or len(sample.rows[0]) < 3 or not _are_times(sources.min(), sources.max()):
        return None
    lowest, highest = evidence.ids_of(evidence.edges.sources)
    _, highest_target = evidence.ids_of(evidence.edges.targets)
    if not _are_times(lowest, highest) or highest_target >= lowest:
        return None
    cause = f"{sample.name(sample.source)} is read as the source, but looks like times"
    return f"{cause}; {_shifted_columns(sample)} leaves it out"


def _dates_as_sources(evidence: Evidence) -> str | None:
    sample = evidence.sample
    if not sample.ends_are_guessed or len(sample.rows[0]) < sample.target + 2:
        return None
    if not all(map(_DATE.fullmatch, sample.cells(sample.source))) or _DATE.fullmatch(sample.cells(sample.target)[0]):
        return None
    cause = f"{sample.name(sample.source)} is read as the source, but holds dates"
    return f"{cause}; {_shifted_columns(sample)} leaves it out"


def _times_as_weights(evidence: Evidence) -> str | None:
    sample = evidence.sample
    if sample.weight is None or evidence.edges.weights is None or not sample.weight_is_guessed:
        return None
    weights = sample.numbers(sample.weight)
    if not _are_times(weights.min(), weights.max()) or not _are_times(*evidence.range_of(evidence.edges.weights)):
        return None
    return f"{sample.name(sample.weight)} is read as the weight, but looks like times; --unweighted leaves it out"


def _word_among_ids(evidence: Evidence) -> str | None:
    """For a row such as "Total" in a table of integer ids, which makes text of them all."""
    sample = evidence.sample
    ends = list(zip(sample.cells(sample.source), sample.cells(sample.target), strict=True))
    odd_rows = [row for row in ends if not all(map(str.isdecimal, row))]
    if len(odd_rows) > 1 or len(ends) < _LEAST_ROWS or (odd_rows and odd_rows[0] == ends[0] and sample.first_line):
        return None  # the checks of the first line speak for that
    # Other characters sort before the digits or after them, so a stray name is likely to be the first or the last.
    outermost = evidence.names.spell([0, len(evidence.names) - 1])
    strays = [name for name in outermost if isinstance(name, str) and math.isnan(_as_number(name))]
    if not strays:
        return None
    return f"{strays[0]!r} stands among integer ids, so all names are read as text; remove its line if it is no edge"


def direction_doubt(sample: Sample) -> str | None:
    """For a column that says which edges go both ways, or what the way back costs. This check needs only the sample."""
    if sample.header is None or sample.reads_direction:
        return None
    for column, title in enumerate(sample.header):
        if column in (sample.source, sample.target, sample.weight):
            continue
        says_undirected = "undirected" in map(str.lower, sample.cells(column))
        if says_undirected or _DIRECTION_NAME.fullmatch(title.lower()) or is_reverse_cost(title):
            return f"{title!r} is not read, so each edge goes one way; --undirected reads all of them both ways"
    return None


def is_reverse_cost(title: str) -> bool:
    return _REVERSE_COST_NAME.fullmatch(title.lower()) is not None


# Lists of neighbours


def _neighbours_in_one_cell(evidence: Evidence) -> str | None:
    """For "1<tab>2,3,4", whose second cell is taken for a name."""
    sample = evidence.sample
    has_ids = all(cell.isdecimal() for cell in sample.cells(sample.source))
    listed = next(filter(_LIST_OF_IDS.fullmatch, sample.cells(sample.target)), None)
    if not (sample.ends_are_guessed and has_ids) or listed is None:
        return None
    return f"{listed!r} is read as one vertex; {_ADJACENCY}"


def _colon_after_each_source(evidence: Evidence) -> str | None:
    """For "1: 2 3", whose colon is taken for a part of the name."""
    sample = evidence.sample
    sources = sample.cells(sample.source)
    targets = sample.cells(sample.target)
    if not all(cell.endswith(":") for cell in sources) or any(cell.endswith(":") for cell in targets):
        return None
    return f"{sources[0]!r} is read as a name, colon and all; {_ADJACENCY}"


def _lists_of_one_length(evidence: Evidence) -> str | None:
    """For a regular graph, each of whose vertices has a line, on which the "weight" is a vertex too."""
    sample = evidence.sample
    targets = sample.numbers(sample.target)
    thirds = sample.numbers(sample.target + 1)
    if sample.header or not _are_alike_ids(targets, thirds) or (targets == thirds).any():
        return None
    if (thirds == sample.numbers(sample.source)).any() or not _sources_count_up(evidence):
        return None
    lowest, highest = evidence.ids_of(evidence.edges.sources)
    if len(evidence.names) > evidence.row_count or thirds.min() < lowest or thirds.max() > highest:
        return None
    return f"each vertex has one line, and its third column could be a vertex too; {_ADJACENCY}"


def ragged_doubt(rows: list[list[str]]) -> str | None:
    """For lines of many lengths that each begin with another vertex. They seldom parse, so this needs only a sample."""
    firsts = [row[0] for row in rows]
    numbers = [_as_number(cell.rstrip(":")) for row in rows for cell in row]
    are_ids = all(number.is_integer() for number in numbers)
    are_names = all(map(math.isnan, numbers))
    if len(set(map(len, rows))) < 2 or len(set(firsts)) < len(firsts) or not (are_ids or are_names):
        return None
    return f"its lines differ in length, and each begins with another vertex; {_ADJACENCY}"


_CHECKS = (
    _header_of_words,
    _header_of_numbers,
    _line_of_counts,
    _row_numbers,
    _word_between_ids,
    _times_as_sources,
    _dates_as_sources,
    _times_as_weights,
    _neighbours_in_one_cell,
    _word_among_ids,
    _colon_after_each_source,
    _lists_of_one_length,
)


def edge_table_doubts(evidence: Evidence) -> list[str]:
    """Collective."""
    doubts = [direction_doubt(evidence.sample)]
    if len(evidence.sample.rows) > 1 and evidence.row_count:
        doubts += [check(evidence) for check in _CHECKS]
    return [doubt for doubt in doubts if doubt is not None]
