"""Whether an edge list opens with its numbers of vertices and edges.

A first line such as "3 2" can be those counts, or an edge. `opening_counts` judges it by the sample. Where that leaves
doubt, `are_counts_after_all` decides once the rest of the file has been read.
"""

from dataclasses import dataclass
from typing import NamedTuple

from mpigraph.formats.guess.cells import Row, is_count
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import Head, Line


@dataclass(frozen=True)
class Counts:
    """An opening that gives the number of vertices, and perhaps that of the edges."""

    line: Line
    vertices: int
    edges: int | None
    certain: bool  # or else it may be an edge, which only the rest of the file can tell
    row_count: int = 1  # 2 where the number of edges has a row of its own


class IdRange(NamedTuple):
    """The lowest and the highest vertex among a file's edges, where all are integers."""

    lowest: int
    highest: int

    @property
    def first(self) -> int:
        """The id that the file seems to count from. It is 1, unless an edge shows otherwise."""
        return 1 if self.lowest >= 1 else 0

    def fits(self, order: int) -> bool:
        """Whether `order` vertices, counted from `first`, include all the ids."""
        return self.lowest >= 0 and self.highest < self.first + order


def opening_counts(head: Head, rows: list[Row], header: bool | None) -> Counts | None:
    """An opening "n m", or "n" above "m", or "n" alone. `header` is the user's --header or --no-header."""
    first, *below = rows
    if header is False or head.source.parts or not _is_one_or_two_counts(first):
        return None
    vertices = int(first.filled[0])
    if len(first.filled) == 1:
        if below and _is_one_count(below[0]):
            return Counts(first.line, vertices, int(below[0].filled[0]), certain=True, row_count=2)
        return Counts(first.line, vertices, None, certain=True)

    edges = int(first.filled[1])
    if header or _are_all_wider_than_two(below):
        return Counts(first.line, vertices, edges, certain=True)
    if _is_plain_list_of_ids(first, below) and not _is_in_a_style_without_counts(head, first):
        return Counts(first.line, vertices, edges, certain=False)
    return None


def _is_one_or_two_counts(row: Row) -> bool:
    """The first must stand in the first column: ",0,1" is a header that pandas writes."""
    return len(row.filled) <= 2 and is_count(row.cells[0]) and all(map(is_count, row.filled))


def _is_one_count(row: Row) -> bool:
    return len(row.filled) == 1 and is_count(row.filled[0])


def _are_all_wider_than_two(rows: list[Row]) -> bool:
    """For "n m" above weighted edges, among which a row of two cells cannot be an edge."""
    return bool(rows) and all(len(row.filled) > 2 for row in rows)


def _is_plain_list_of_ids(first: Row, below: list[Row]) -> bool:
    """For "n m" above edges between numbered vertices. A padded number, such as 007, is a name and no count."""
    is_unpadded = all(str(int(cell)) == cell for cell in first.filled)
    return is_unpadded and bool(below) and all(is_count(cell) for row in below for cell in row.filled)


def _is_in_a_style_without_counts(head: Head, first: Row) -> bool:
    """For LDBC's `.e` files, and for lists that open with comments, as those of SNAP and KONECT do."""
    if head.source.suffix == ".e":
        return True
    return first.line.number > 1 and next(head.content("")).text.lstrip().startswith(("#", "%"))


def are_counts_after_all(source: Source, counts: Counts, ids: IdRange | None, edge_count: int) -> bool:
    """A doubtful first line holds counts if the rest of the file has exactly that many edges, and no higher vertex."""
    if ids is None or not ids.fits(counts.vertices):
        return False
    where = f"{source.name}: line {counts.line.number}"
    if counts.edges == edge_count:
        source.team.note(f"{where} is read as the numbers of vertices and edges; --no-header overrides")
        return True
    may_be_cut_short = counts.edges is not None and counts.edges > max(edge_count, counts.vertices)
    if may_be_cut_short:
        source.team.note(f"{where} is read as an edge. If it holds counts (--header), edges are lost")
    return False
