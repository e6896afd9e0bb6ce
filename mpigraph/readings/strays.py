"""Lines that only the whole of an edge list shows to be no edges: a header of names, and a total among integer ids."""

import math

import numpy as np

from mpigraph.arrays import count
from mpigraph.graph.edges import Edges
from mpigraph.graph.names import Names
from mpigraph.readings import CHANCE, FEW_ROWS
from mpigraph.readings.cells import Row
from mpigraph.readings.edge_layout import EdgeLayout
from mpigraph.readings.header import first_line_question, stems_of
from mpigraph.readings.opening import is_count
from mpigraph.readings.reading import Candidate, Reading
from mpigraph.readings.titles import is_of_vertices
from mpigraph.readings.totals import is_called_total

_MANY_ROWS = 1000  # among so many, a header is likelier than a first edge that touches no other
_NO_DIGITS = bytes(set(range(256)) - set(b"-0123456789"))


def rule_out_lone_first_line(how: Reading, layout: EdgeLayout, names: Names, edges: Edges) -> None:
    """A vertex is likely to stand in other lines too, and a column's title is not. Collective."""
    first, *below = layout.body.rows
    ends = [layout.roles.source.cells[0], layout.roles.target.cells[0]]
    names_below = layout.roles.source.cells[1:] + layout.roles.target.cells[1:]
    if not first.has_no_numbers or not below or not stems_of(ends).isdisjoint(stems_of(names_below)):
        return
    row_count = names.blocks.team.sum(len(edges))
    mean_degree = 2 * row_count / len(names)
    is_unlikely = math.exp(-2 * mean_degree) < CHANCE or (
        row_count > _MANY_ROWS and not any(end[-1].isdigit() for end in ends)
    )
    is_suspect = is_unlikely or _stands_out(first, below)
    if is_suspect and _mentions(names, edges, names.look_up(ends).tolist()) == 2:
        raise first_line_question(how, first.line, "has names that stand nowhere else, so it may be a header")


def _stands_out(first: Row, below: list[Row]) -> bool:
    """By the style of its names, by breaking the order of a sorted list, or by a word such as "gene"."""
    styles = {_style(cell) for row in below for cell in row.cells[:2]}
    sources = [row.cells[0] for row in below]
    is_out_of_order = len(set(sources)) >= FEW_ROWS and sources == sorted(sources) and first.cells[0] > sources[0]
    has_own_style = styles.isdisjoint(map(_style, first.cells[:2]))
    return has_own_style or is_out_of_order or any(map(is_of_vertices, first.filled))


def _style(name: str) -> tuple[bool, ...]:
    """Single letters are all alike."""
    return (any(map(str.isdigit, name)), name.islower(), name.isupper()) if len(name) > 1 else ()


def rule_out_word_among_ids(how: Reading, layout: EdgeLayout, names: Names, edges: Edges) -> None:
    """One line such as "Total" would make text of all the ids. Collective."""
    source, target, weight, _ = layout.roles
    rows_with_words = [ends for ends in zip(source.cells, target.cells, strict=True) if not all(map(is_count, ends))]
    own_names = getattr(names, "local", None)
    if len(rows_with_words) > 1 or own_names is None or isinstance(own_names, np.ndarray):
        return
    team = names.blocks.team
    own_words = np.flatnonzero(own_names.holding(anywhere=_NO_DIGITS))[:3] + names.blocks.start
    words = team.concatenate(own_words, small=True).tolist()
    if not 0 < len(words) <= 2 or _mentions(names, edges, words) > len(words):
        return
    word = str(names.spell(words)[0])
    may_be_own_output = (source.title, target.title) == ("source", "target")
    if is_called_total(word) or (team.sum(len(edges)) >= FEW_ROWS and not may_be_own_output):
        columns = ",".join(str(column.place + 1) for column in (source, target, weight) if column is not None)
        cause = f"{word!r} stands once among integer ids, so its line may be no edge; if so, remove that line"
        raise how.ask(cause, Candidate({"columns": columns}, "read all names as text"))


def _mentions(names: Names, edges: Edges, positions: list[int]) -> int:
    own = sum(count(ends == position) for position in positions for ends in (edges.sources, edges.targets))
    return names.blocks.team.sum(own)
