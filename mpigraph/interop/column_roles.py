"""Which columns of an edge table are the source, the target and the weight.

The user's --columns decides if it is given. Otherwise the rules below guess. Each is a small function that gives its
answer, or None to leave the matter to the next. To add one, write it and list it in `_END_RULES` or `_WEIGHT_RULES`.
A rule that may well be wrong says so in a note, and where none can decide, the user is asked.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

from mpigraph.errors import InputError
from mpigraph.graph.doubts.edge_tables import Sample, is_reverse_cost

# Names for the source and the target, as `_stem` leaves them. The first pair that matches decides.
_END_NAMES = [
    ("source", "target"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("from", "to"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("start", "end"),
    ("parent", "child"),
    ("sender", "receiver"),
]
# These are as likely to be vertices. "1" and "2" are what remains of node1 and node2, or id_1 and id_2.
_SHORT_END_NAMES = [("u", "v"), ("1", "2"), ("v1", "v2")]
# Pairs such as start_time and end_time, or from_lat and to_lat, name no vertices.
_TIME_OR_COORDINATE = re.compile("(date|time|timestamp|year|day|at|lon|lng|itude)$")

# These names are as `_plain` leaves them.
_WEIGHT_NAMES = ("weight", "weights", "w", "wt")
_COST_NAMES = ("cost", "distance", "dist", "length", "len", "value")
_NEVER_WEIGHT_NAMES = ("id", "edgeid", "linkid", "key", "index", "type", "label", "timestamp", "date", "year")
_ROW_NUMBER_NAMES = ("", "unnamed0", "indexlevel0")  # of the index that pandas writes beside a table

_EDGE_ID_NAME = re.compile("(edge|link|arc|row|object|[efg])?(id|index|key|no|nr|number)|edge|link|arc|row")
_TWIN_WORDS = [("a", "b"), ("1", "2"), ("0", "1"), ("i", "j"), ("u", "v"), ("left", "right"), ("tail", "head")]

# The most columns that a message lists.
_LISTED_COLUMNS = 12
_LISTED_CANDIDATES = 5

_Ends: TypeAlias = tuple[int, int]  # the columns of the source and the target


class Choice(NamedTuple):
    """Columns, numbered from 0."""

    source: int
    target: int
    weight: int | None


@dataclass(frozen=True)
class _Table:
    """What the rules know of a table, and how they speak to the user."""

    origin: str  # what messages call the table
    header: Sequence[str]  # empty if there is none
    numeric: Sequence[bool]  # for each column: whether it holds numbers
    write_note: Callable[[str], None]

    @property
    def width(self) -> int:
        return len(self.numeric)

    def name(self, column: int) -> str:
        return _plain(self.header[column])

    def data_columns(self) -> list[int]:
        """All columns but those that only number the rows."""
        return [column for column in range(self.width) if self.name(column) not in _ROW_NUMBER_NAMES]

    def listing(self) -> str:
        if not self.header:
            return f"numbered 1 to {self.width}"
        return ", ".join(repr(name) for name in self.header[:_LISTED_COLUMNS])

    def note(self, guess: str) -> None:
        self.write_note(f"{self.origin}: {guess}")

    def question(self, doubt: str) -> InputError:
        """An error that asks the user to choose."""
        remedy = "Choose with --columns SOURCE,TARGET[,WEIGHT], by name or number"
        return InputError(f"{self.origin}: {doubt}. Its columns are {self.listing()}. {remedy}")


def choose_columns(
    origin: str,
    header: Sequence[str] | None,
    numeric: Sequence[bool],
    wanted: Sequence[str] | None,
    note: Callable[[str], None],
    *,
    unweighted: bool,
) -> Choice:
    """`origin` names the table in messages, `numeric` says which columns hold numbers, and `wanted` is --columns."""
    table = _Table(origin, header or (), numeric, note)
    if wanted is not None:
        return _choose_as_told(table, wanted, unweighted=unweighted)
    if table.width < 2:
        raise InputError(f"{origin} has one column, but an edge needs two. Separate them by commas, tabs or spaces")
    if header is None:
        return _choose_by_position(table, unweighted=unweighted)
    ends = _choose_ends(table)
    weight = None if unweighted else _choose_weight(table, ends)
    return Choice(*ends, weight)


def sample_of(header: list[str] | None, rows: list[list[str]], choice: Choice, *, is_chosen: bool) -> Sample:
    """For the checks of a reading. `is_chosen` says that the user has picked the columns."""
    ends_are_named = header is not None and recognised_ends(header) is not None
    weight_title = "" if header is None or choice.weight is None else header[choice.weight]
    weight_is_named = choice.weight is None or _plain(weight_title) in _WEIGHT_NAMES + _COST_NAMES
    return Sample(header, rows, *choice, not (is_chosen or ends_are_named), not (is_chosen or weight_is_named))


# The user's own choice


def parse_columns(columns: str | Sequence[str | int] | None, *, of_points: bool = False) -> tuple[str, ...] | None:
    """--columns, given as "a,b,3" or as ["a", "b", 3], as two or three strings; or as any number of coordinates."""
    if columns is None:
        return None
    items = columns.split(",") if isinstance(columns, str) else columns
    names = tuple(str(item).strip() for item in items)
    has_right_length = bool(names) if of_points else len(names) in (2, 3)
    if not has_right_length or not all(names) or len(set(names)) < len(names):
        wanted = "the coordinates" if of_points else "source,target or source,target,weight"
        raise InputError(f"--columns cannot be {columns!r}. Give {wanted}, all different")
    return names


def _choose_as_told(table: _Table, wanted: Sequence[str], *, unweighted: bool) -> Choice:
    columns = [_find_column(table, name) for name in wanted]
    if len(set(columns)) < len(columns):
        raise InputError(f"--columns names one column of {table.origin} twice. Give different ones")
    has_weight = len(columns) == 3 and not unweighted
    return Choice(columns[0], columns[1], columns[2] if has_weight else None)


def column_called(origin: str, header: Sequence[str] | None, width: int, name: str) -> int:
    """The column that the user means by a title or a number."""
    return _find_column(_Table(origin, header or (), [False] * width, lambda note: None), name)


def _find_column(table: _Table, name: str) -> int:
    """By its number from 1; or else by its exact name; or else by its name in any case."""
    if re.fullmatch(r"[0-9]{1,9}", name) and 1 <= int(name) <= table.width:
        return int(name) - 1
    if name in table.header:
        return table.header.index(name)
    folded = [title.casefold() for title in table.header]
    if name.casefold() in folded:
        return folded.index(name.casefold())
    raise InputError(f"{table.origin} has no column {name!r}. Its columns are {table.listing()}; correct --columns")


# A table without a header


def _choose_by_position(table: _Table, *, unweighted: bool) -> Choice:
    """The source, the target and any weight come first, in that order."""
    if table.width > 4 or (not unweighted and _has_text_for_weight(table)):
        raise table.question(f"with no header, it is unclear which columns hold the edges{_after_row_numbers(table)}")
    if unweighted or table.width == 2:
        return Choice(0, 1, None)
    if table.width == 4:
        table.note("of its 4 columns, the third is read as the weight; --columns picks others")
    return Choice(0, 1, 2)


def _after_row_numbers(table: _Table) -> str:
    """For a message: the likely choice, where two columns of text follow one of numbers."""
    if list(table.numeric[:3]) != [True, False, False]:
        return ""
    has_weight = table.width > 3 and table.numeric[3]
    return f" (--columns {'2,3,4' if has_weight else '2,3'} leaves out the first)"


def _has_text_for_weight(table: _Table) -> bool:
    """Whether the third column is text, and so could be an end. After two columns of numbers it is a faulty weight."""
    if table.width < 3:
        return False
    has_numeric_ends = table.numeric[0] and table.numeric[1]
    return not table.numeric[2] and not has_numeric_ends


# The ends, by their names alone


def recognised_ends(header: Sequence[str], *, surely: bool = False) -> _Ends | None:
    """The columns whose names mean source and target. `surely` leaves out the names that could as well be vertices."""
    stems = [_stem(name) for name in header]
    ends = _first_pair(stems, _END_NAMES)
    if ends is None and not surely:
        ends = _first_pair(stems, _SHORT_END_NAMES)
    if ends is None:
        ends = _qualified_pair(stems)
    return ends


def _plain(name: str) -> str:
    """Only the letters and digits, in lower case, and nothing in brackets: "Length (km)" becomes "length"."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold())


def _stem(name: str) -> str:
    """A plain name without the words that only say "vertex": "FromNodeId" becomes "from". A bare number has no stem."""
    if name.isdigit():
        return ""
    stem = re.sub(r"node|vertex|id$|^id|name$", "", _plain(name))
    return stem.removesuffix("id")  # as in "from_id_name"


def _first_pair(stems: list[str], pairs: list[tuple[str, str]]) -> _Ends | None:
    for source, target in pairs:
        if source in stems and target in stems:
            return stems.index(source), stems.index(target)
    return None


def _qualified_pair(stems: list[str]) -> _Ends | None:
    """Two names that differ only in a usual pair at one end: from_station and to_station, or city_src and city_dst."""
    pairs = []
    for (source, target), stem in product(_END_NAMES, stems):
        if _TIME_OR_COORDINATE.search(stem):
            continue
        if stem.startswith(source):
            pairs.append((stem, target + stem.removeprefix(source)))
        if stem.endswith(source):
            pairs.append((stem, stem.removesuffix(source) + target))
    return _first_pair(stems, pairs)


# The ends, in a table with a header


def _ends_by_name(table: _Table) -> _Ends | None:
    return recognised_ends(table.header)


def _only_two_possible_ends(table: _Table) -> _Ends | None:
    columns = _possible_ends(table)
    return (columns[0], columns[1]) if len(columns) == 2 else None


def _twins_after_an_id(table: _Table) -> _Ends | None:
    """For id,node_a,node_b: the first names the edge, since the next two are named alike, or are text and it is not."""
    columns = _possible_ends(table)
    if len(columns) < 3 or not is_edge_id(table.header[columns[0]]):
        return None
    edge_id, source, target = columns[:3]
    are_names = table.numeric[edge_id] and not table.numeric[source] and not table.numeric[target]
    return (source, target) if are_names or _are_twins(table.name(source), table.name(target)) else None


def is_edge_id(title: str) -> bool:
    """Whether the title is one for a column that numbers the edges."""
    return _EDGE_ID_NAME.fullmatch(_plain(title)) is not None


def _are_twins(one: str, other: str) -> bool:
    """Names that differ only in a usual pair of words at one end, as stop_a and stop_b do."""
    for first, second in _TWIN_WORDS:
        if one.endswith(first) and other == one.removesuffix(first) + second:
            return True
        if one.startswith(first) and other == second + one.removeprefix(first):
            return True
    return False


def _first_two_if_alike(table: _Table) -> _Ends | None:
    """Of more columns, the first two, if both hold numbers or both hold text."""
    columns = _possible_ends(table)
    if len(columns) <= 2:
        return None
    source, target = columns[:2]
    if table.numeric[source] != table.numeric[target]:
        return None
    table.note(f"edges are read from {table.header[source]!r} to {table.header[target]!r}; --columns picks others")
    return source, target


def _possible_ends(table: _Table) -> list[int]:
    return [column for column in table.data_columns() if table.name(column) not in _WEIGHT_NAMES + _COST_NAMES]


_END_RULES = (_ends_by_name, _only_two_possible_ends, _twins_after_an_id, _first_two_if_alike)


def _choose_ends(table: _Table) -> _Ends:
    for rule in _END_RULES:
        ends = rule(table)
        if ends is not None:
            return ends
    raise table.question("it is unclear which columns hold the edges' ends")


# The weight, in a table with a header. Each rule picks among `columns`: the data columns that are not the ends.


def _named_weight(table: _Table, columns: list[int]) -> int | None:
    return _only_one_named(table, columns, _WEIGHT_NAMES)


def _named_cost(table: _Table, columns: list[int]) -> int | None:
    return _only_one_named(table, columns, _COST_NAMES)


def _only_numeric_column(table: _Table, columns: list[int]) -> int | None:
    candidates = _possible_weights(table, columns)
    if len(candidates) != 1:
        return None
    table.note(f"{table.header[candidates[0]]!r} is read as the weight; --columns or --unweighted overrides")
    return candidates[0]


def _only_one_named(table: _Table, columns: list[int], names: Sequence[str]) -> int | None:
    named = [column for column in columns if table.name(column) in names]
    return named[0] if len(named) == 1 else None


def _possible_weights(table: _Table, columns: list[int]) -> list[int]:
    numeric = [column for column in columns if table.numeric[column]]
    return [column for column in numeric if not _is_never_a_weight(table.header[column])]


def _is_never_a_weight(title: str) -> bool:
    return _plain(title) in _NEVER_WEIGHT_NAMES or is_reverse_cost(title)


_WEIGHT_RULES = (_named_weight, _named_cost, _only_numeric_column)


def _choose_weight(table: _Table, ends: _Ends) -> int | None:
    """None if no column could be a weight."""
    columns = [column for column in table.data_columns() if column not in ends]
    for rule in _WEIGHT_RULES:
        weight = rule(table, columns)
        if weight is not None:
            return weight
    candidates = _possible_weights(table, columns)
    if candidates:
        names = " or ".join(repr(table.header[column]) for column in candidates[:_LISTED_CANDIDATES])
        raise table.question(f"the weight could be {names}")
    if columns:
        table.note("no column is read as a weight; --columns picks one")
    return None
