"""A matrix's labels: which of its columns is which row, and the names that they give, in the matrix's own order."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, count
from mpigraph.errors import InputError
from mpigraph.graph.assemble_matrix import Cells, graph_from_crossings
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames, IntegerNames, Names
from mpigraph.kernels.strings import Strings
from mpigraph.parallel.partition import Blocks
from mpigraph.readings.no_edge import graph_from_matrix, rules_for
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Reading
from mpigraph.readings.totals import is_called_total, refuse_if_total

_OWN_NAMES = "Give each row and column a name of its own"


def labelled_names(blocks: Blocks, labels: list[str] | None, origin: str, remedy: str = _OWN_NAMES) -> Names:
    """A matrix's vertices, in its own order. Every rank gives all the labels, or None."""
    if labels is None:
        return CountedNames(blocks.team, blocks.total)
    _check_labels(labels, origin, remedy)
    mine = labels[blocks.start : blocks.stop]
    if all(map(is_plain_integer, labels)):
        return IntegerNames(blocks.team, np.array(list(map(int, mine)), np.int64), is_sorted=False)
    from mpigraph.graph.text_names import TextNames  # on demand, as its kernels take time to import

    return TextNames(blocks.team, Strings.of([label.encode() for label in mine]), is_sorted=False)


def _check_labels(labels: list[str], origin: str, remedy: str = _OWN_NAMES) -> None:
    for label, times in Counter(labels).items():
        if not label:
            raise InputError(f"{origin}: a label is empty. {remedy}")
        if times > 1:
            raise InputError(f"{origin}: the label {label!r} stands twice. {remedy}")


def is_plain_integer(label: str) -> bool:
    """Whether the label fits in an int64 and would be written back as it stands, unlike "007" or "+7"."""
    return re.fullmatch("0|-?[1-9][0-9]{0,18}", label) is not None and abs(int(label)) < 2**63


class Labels(NamedTuple):
    """Those of all of a matrix's rows and columns."""

    rows: list[str]
    columns: list[str]
    are_exact: bool = False  # a program took them from the data, so none is another's abbreviation or misspelling


class _Matching(NamedTuple):
    """The vertices of a matrix that is labelled on both sides."""

    labels: list[str]  # those of the rows, and then those that only the columns have
    columns: list[int]  # for each column: its vertex, as an index into `labels`


def graph_from_labelled_matrix(
    blocks: Blocks, rows: Array, labels: Labels, options: ReadOptions, how: Reading, *, blanks: bool = False
) -> Graph:
    """As `graph_from_matrix`, for this rank's block of a matrix that is labelled on both sides."""
    team = blocks.team
    _refuse_totals(blocks, rows, labels, how)
    matching = _match(labels, team.concatenate(_with_nan_for_marks(rows.diagonal(blocks.start))), how)
    names = labelled_names(Blocks.even(team, len(matching.labels)), matching.labels, how.origin)
    columns = np.array(matching.columns, np.int64)
    if not len(names) == len(columns) == blocks.total:  # the rows and the columns are not the same vertices
        cells = Cells(blocks, rows, columns)
        return graph_from_crossings(names, cells, rules_for(cells, options, how, blanks=blanks))
    if (np.diff(columns) < 0).any():
        rows = rows[:, np.argsort(columns)]
    return graph_from_matrix(names, rows, options, how, blanks=blanks)


def _with_nan_for_marks(entries: Array) -> Array:
    return np.where((entries == INT64_MAX) | np.isinf(entries), np.nan, entries).astype(np.float64)


def _refuse_totals(blocks: Blocks, rows: Array, labels: Labels, how: Reading) -> None:
    last_row = rows[blocks.mine() == blocks.total - 1]
    for side, own_part in ((labels.rows, last_row), (labels.columns, rows[:, -1:])):
        if side and is_called_total(side[-1]):
            own_sums = [np.nansum(_with_nan_for_marks(part)) for part in (own_part, rows)]
            refuse_if_total(how, side[-1], *np.sum(blocks.team.collect(own_sums), axis=0))


def _match(labels: Labels, diagonal: Array, how: Reading) -> _Matching:
    """Find which column is which row. Labels that differ are different vertices, unless something shows otherwise.

    `diagonal` holds the entries [i, i] as floats, with nan where one is empty or marks no edge.
    """
    rows, columns, are_exact = labels
    _check_labels(rows, how.origin)
    if len(rows) == len(columns):
        places = _places_however_spelt(rows, columns)
        if places is not None:
            return _Matching(rows, places)
        if not are_exact and _are_other_names_for_rows(rows, columns, diagonal):
            how.remarks.append("columns named as the rows")
            return _Matching(rows, list(range(len(rows))))
    _check_labels(columns, how.origin)
    union = list(dict.fromkeys(rows + columns))
    place_of = {label: place for place, label in enumerate(union)}
    how.remarks.append("other labels for the columns than for the rows")
    return _Matching(union, [place_of[label] for label in columns])


def columns_as_rows(labels: Labels) -> list[str]:
    """The columns' labels; in the rows' spelling, if they are the same ones."""
    places = _places_however_spelt(labels.rows, labels.columns)
    return labels.columns if places is None else [labels.rows[place] for place in places]


def _places_however_spelt(rows: list[str], columns: list[str]) -> list[int] | None:
    return _places(rows, columns) or _places(list(map(bare_spelling, rows)), list(map(bare_spelling, columns)))


def _places(rows: list[str], columns: list[str]) -> list[int] | None:
    """The row that each column is, if both have the same distinct labels."""
    place_of = {label: place for place, label in enumerate(rows)}
    if len(place_of) < len(rows) or set(place_of) != set(columns):
        return None
    return [place_of[label] for label in columns]


def bare_spelling(label: str) -> str:
    """What survives R's respelling of a column's label: "New York" becomes New.York there, and "7" becomes X7."""
    dotted = re.sub(r"[^\w]", ".", label)
    return re.sub(r"^X(?=[0-9._])", "", dotted).rstrip(".")


def _are_other_names_for_rows(rows: list[str], columns: list[str], diagonal: Array) -> bool:
    """Whether the columns of a square are its rows, in their order, under labels that are shortened or mistyped."""
    differs = np.array([row != column for row, column in zip(rows, columns, strict=True)])
    shared = set(rows) & set(columns)
    if len(shared) > count(~differs):
        return False  # some label stands in different places
    if (diagonal[differs] == 0).all():
        return True  # as the distance of a vertex from itself is
    return not shared and (_only_number_places(columns) or bool(((diagonal == 0) | np.isnan(diagonal)).all()))


def _only_number_places(labels: list[str]) -> bool:
    """For the labels that programs give to columns that have none: 0, 1, 2, or V1, V2, V3."""
    styles = (("", 0), ("V", 1), ("X", 1), ("column_", 1))
    return any(labels == [f"{prefix}{first + place}" for place in range(len(labels))] for prefix, first in styles)
