"""A table's columns, as far as its opening rows show them. Typed cells are spelled out, so all tables look alike."""

import re
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from mpigraph.arrays import Array
from mpigraph.caching import cached_property
from mpigraph.errors import InputError
from mpigraph.readings import CHANCE, FEW_ROWS, titles
from mpigraph.readings.cells import cell_at, is_marker, is_number, most, value_of
from mpigraph.readings.reading import Reading
from mpigraph.wording import listed

# The years 1990 to 2029 in seconds since 1970, and in thousandths, millionths and billionths of them; dates that are
# written as 20291231; and years.
_TIMES = [*((6.3e8 * 1000**power, 1.9e9 * 1000**power) for power in range(4)), (19900101, 20291231), (1800, 2029)]
_DATE = re.compile(r"([0-9]{4}[-/][0-9]{2}[-/][0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4})([ T].*)?")
_AMOUNT = re.compile(r"[$€£] ?[0-9][0-9.,]*|[0-9][0-9.,]* ?(%|[$€£]|k?m|mi|min|h|s|sec|ms)")  # a number with its unit


class Kind(Enum):
    """What most of a column's cells are."""

    EMPTY = auto()
    WHOLE = auto()
    DECIMALS = auto()
    DATES = auto()
    TEXT = auto()


class Column:
    def __init__(self, place: int, title: str | None, cells: list[str]) -> None:
        self.place = place  # from 0
        self.title = title or ""
        self.cells = cells
        self.name = repr(title) if title else f"column {place + 1}"  # for messages

    @cached_property
    def values(self) -> Array:
        """With nan for anything but a plain number."""
        return np.array(list(map(value_of, self.cells)))

    @cached_property
    def kind(self) -> Kind:
        filled = [cell for cell in self.cells if not is_marker(cell)]
        if not filled:
            return Kind.EMPTY
        if most(map(_is_amount, filled)):
            return Kind.DECIMALS if (np.nan_to_num(self.values, posinf=0, neginf=0) % 1).any() else Kind.WHOLE
        return Kind.DATES if most(bool(_DATE.fullmatch(cell)) for cell in filled) else Kind.TEXT

    @property
    def is_numeric(self) -> bool:
        return self.kind in (Kind.WHOLE, Kind.DECIMALS)

    @cached_property
    def members(self) -> set[object]:
        """The distinct cells, among which 7 and 7.0 are one."""
        return {cell if np.isnan(value) else value for cell, value in zip(self.cells, self.values, strict=True)}

    @property
    def never_repeats(self) -> bool:
        return len(self.members) == len(self.cells) and all(self.cells)

    @property
    def counts_up(self) -> bool:
        return self.kind is Kind.WHOLE and bool((np.diff(self.values) == 1).all())

    @property
    def could_be_times(self) -> bool:
        return bool(self.cells) and any(((self.values >= low) & (self.values <= high)).all() for low, high in _TIMES)

    def holds_times(self, prior: float = 1) -> bool:
        """Other large numbers would not lie so close together. `prior` is how often they are so large at all."""
        if not self.could_be_times:
            return self.kind is Kind.DATES
        return bool(prior * (np.ptp(self.values) / self.values.max()) ** (len(self.members) - 1) < CHANCE)

    def shared_with(self, other: "Column") -> float:
        """The share of their members that both have."""
        return len(self.members & other.members) / max(len(self.members | other.members), 1)


def _is_amount(cell: str) -> bool:
    return is_number(cell) or _AMOUNT.fullmatch(cell) is not None


class Table:
    """`header` is None if there is none, and `rows` are those below it."""

    def __init__(self, how: Reading, header: Sequence[str] | None, rows: Sequence[list[str]], width: int) -> None:
        self.how = how
        self.has_header = header is not None
        self.height = len(rows)
        self.titles = list(header or [""] * width)
        self.columns = [
            Column(place, title, [cell_at(row, place) for row in rows]) for place, title in enumerate(self.titles)
        ]

    def called(self, name: str, option: str) -> Column:
        """By its number from 1; or else by its exact title; or else by its title in any case."""
        if re.fullmatch(r"[0-9]{1,9}", name) and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        for matches in (name.__eq__, lambda title: title.casefold() == name.casefold()):
            for column in self.columns:
                if matches(column.title):
                    return column
        raise self.fault(f"it has no column {name!r}", f"Correct {self.how.option(option)}")

    def option_for(self, *columns: Column) -> str:
        """What `called` finds them by, parted by commas."""
        are_plain = all(re.fullmatch(r"[^\W0-9]\w*", column.title) for column in columns)
        if are_plain and all(self.titles.count(column.title) == 1 for column in columns):
            return ",".join(column.title for column in columns)
        return ",".join(str(column.place + 1) for column in columns)

    def fault(self, cause: str, remedy: str) -> InputError:
        columns = listed(self.titles) if self.has_header else f"numbered 1 to {len(self.columns)}"
        return InputError(f"{self.how.origin}: {cause}. Its columns are {columns}. {remedy}")


def possible_weights(columns: list[Column]) -> list[Column]:
    """Those that are titled as weights or else as costs, or else all that could be weights."""
    for is_titled in (titles.is_weight, titles.is_cost):
        titled = [column for column in columns if is_titled(column.title)]
        if titled:
            return [column for column in titled if column.kind is not Kind.EMPTY] or titled
    return list(filter(_could_be_weight, columns))


def possible_amounts(columns: list[Column]) -> list[Column]:
    """For a table of demand, in which a distance or a cost is no likelier than any other column of numbers."""
    return [column for column in columns if titles.is_amount(column.title)] or list(filter(_could_be_weight, columns))


def _could_be_weight(column: Column) -> bool:
    title = column.title
    is_in_order = len(column.members) >= FEW_ROWS and (np.diff(column.values) >= 0).all()
    is_time = titles.is_time(title) or (titles.is_time(title, surely=False) and (column.could_be_times or is_in_order))
    is_other = titles.is_row_number(title) or titles.is_id(title) or titles.is_class(title) or titles.axis_of(title)
    is_direction = titles.is_reverse_cost(title) or titles.is_direction(title)
    return column.is_numeric and not (is_time or is_other or is_direction)
