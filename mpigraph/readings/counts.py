"""Whether an edge list opens with its numbers of vertices and edges. Only the rest of the file can settle that."""

from typing import NamedTuple

from mpigraph.readings import CHANCE, FEW_ROWS
from mpigraph.readings.cells import Row
from mpigraph.readings.header import first_line_question
from mpigraph.readings.opening import Line, is_count
from mpigraph.readings.reading import Candidate, Reading
from mpigraph.readings.text_table import TextTable


class Counts(NamedTuple):
    line: Line
    vertices: int
    edges: int | None
    is_certain: bool  # or else it may be an edge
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


def opening_counts(table: TextTable, header: bool | None) -> Counts | None:
    """An opening "n m", or "n" above "m", or "n" alone."""
    first, *below = [row for row in table.rows if row.filled]
    if header is False or len(first.filled) > 2 or not is_count(first.cells[0]) or not _are_counts(first):
        return None
    vertices, *edges = map(int, first.filled)
    if not edges:
        if below and len(below[0].filled) == 1 and _are_counts(below[0]):
            return Counts(first.line, vertices, int(below[0].filled[0]), is_certain=True, row_count=2)
        return Counts(first.line, vertices, None, is_certain=True)
    if (header and vertices > 0) or (below and all(len(row.filled) > 2 for row in below)):
        return Counts(first.line, vertices, edges[0], is_certain=True)
    # Lists that open with comments, as SNAP's do, have their counts there. Between commas, a few rows prove nothing.
    has_comments = bool(table.opening.lines_above(first.line)) and not table.title
    may_have_counts = not has_comments and (table.delimiter in ("", "\t") or len(below) >= FEW_ROWS)
    if header is None and may_have_counts and below and all(map(_are_counts, below)) and vertices > 0:
        return Counts(first.line, vertices, edges[0], is_certain=False)
    return None


def _are_counts(row: Row) -> bool:
    """A padded number, such as 007, is a name."""
    return all(is_count(cell) and str(int(cell)) == cell for cell in row.filled)


def are_counts_after_all(how: Reading, counts: Counts, ids: IdRange | None, edge_count: int) -> bool:
    """They are if the other lines are so many, and have no higher vertex."""
    if ids is None or counts.edges is None or not ids.fits(counts.vertices):
        return False
    if counts.edges != edge_count and _chance_of_none_above(ids.highest, counts.edges, 2 * edge_count) < CHANCE:
        cause = f"line {counts.line.number} seems to count {counts.edges:,} edges, but {edge_count:,} follow it"
        remedy = "if so, fetch the file again or correct that line"
        raise how.ask(f"{cause}; {remedy}", Candidate({"header": False}, "read it as an edge"))
    return counts.edges == edge_count


def rule_out_three_counts(how: Reading, rows: list[Row], edge_count: int) -> None:
    """For "n m p", "m n p" or "n n m", where m is the number of the other lines."""
    first, *below = rows
    if len(first.cells) != 3 or not all(map(is_count, first.cells)) or not below:
        return
    ids = [int(cell) for row in below for cell in row.cells[:2] if is_count(cell)]
    one, two, three = map(int, first.cells)
    others = edge_count - 1
    if one == two and three == others:
        weights = [int(row.cells[2]) for row in below if len(row.cells) > 2 and is_count(row.cells[2])]
        order, peers, chance = one, weights, 1 / (len(ids) + 1) / max(one, 1)
    elif others in (one, two):
        order, peers, chance = one + two - others, ids, 1 / (len(ids) + 1)
    else:
        return
    chance *= _chance_of_none_above(max(peers, default=0), others, len(peers)) / max(*peers, others, 1)
    if ids and max(ids) <= order and chance < CHANCE:
        raise first_line_question(how, first.line, "fits the numbers of vertices and edges")


def _chance_of_none_above(highest: int, limit: int, draws: int) -> float:
    """That so many random numbers from 1 to `limit` are all at most `highest`."""
    return min(max(highest, 1) / max(limit, 1), 1) ** draws
