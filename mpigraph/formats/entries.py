"""A dense matrix's entries, from the ranks that read them to the ranks that own their rows."""

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, infinity, starts_of
from mpigraph.graph.edges import joined
from mpigraph.graph.matrix import flipped, require_matrix_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

_BYTES_PER_ENTRY = 24  # room for three 64-bit copies while the entries move


def listed_count(order: int, part: str, *, diagonal: bool = True) -> int:
    """How many entries a file lists, of the "full" matrix or of a triangle."""
    if part == "full":
        return order * order
    off_diagonal = order * (order - 1) // 2
    return off_diagonal + order if diagonal else off_diagonal


class Entries:
    """The entries that this rank has read: a run of values from `Tokens.weights` for each chunk.

    An entry's *place* is its number among all the entries in the file.
    """

    def __init__(self) -> None:
        self._runs: list[Array] = []
        self._lines: list[int] = []  # for each run: the line that its chunk starts at, which orders the ranks' runs

    def add(self, line: int, values: Array) -> None:
        if len(values):
            self._lines.append(line)
            self._runs.append(values)

    def rows(self, blocks: Blocks, width: int) -> Array:
        """This rank's rows of a full matrix. Entries past the last row are dropped."""
        require_matrix_memory(blocks, _BYTES_PER_ENTRY, width=width)
        return self._send_to_owners(Blocks(blocks.team, blocks.bounds * width)).reshape(blocks.count, width)

    def square(self, blocks: Blocks, part: str, *, diagonal: bool, sign: int = 1) -> Array:
        """The same from the "full" matrix, or its "upper" or "lower" triangle. A `sign` of -1 makes that skew."""
        order = blocks.total
        if part == "full":
            return self.rows(blocks, order)
        require_matrix_memory(blocks, _BYTES_PER_ENTRY)
        from_margin = np.arange(order)[:: 1 if part == "lower" else -1]  # a column's distance from the triangle's side
        lengths = from_margin + diagonal
        values = self._send_to_owners(Blocks(blocks.team, starts_of(lengths)[blocks.bounds]))
        triangle = np.full((blocks.count, order), infinity(values.dtype))
        triangle[from_margin < lengths[blocks.mine(), None]] = values
        other = flipped(blocks, triangle)
        return np.where(other != infinity(other.dtype), other * sign, triangle)

    def _send_to_owners(self, shares: Blocks) -> Array:
        """The entries whose places are in this rank's share, in the file's order."""
        team = shares.team
        lengths = np.array([len(run) for run in self._runs], np.int64)
        firsts = self._first_places(team, lengths)
        dtype = self._agree_on_type(team)

        # Cut the runs at the shares' bounds. Rank r gets sizes[r, i] entries of run i, from the place cuts[r, i] on.
        cuts = np.clip(shares.bounds[:, None], firsts, firsts + lengths)
        sizes = np.diff(cuts, axis=0)
        leaving_pieces = np.stack([cuts[:-1], sizes], axis=-1)[sizes > 0]
        pieces = Route(team, np.count_nonzero(sizes, axis=1)).send(leaving_pieces)
        # The runs are in the file's order, so end to end they are in the order of their owners already.
        arrived = Route(team, sizes.sum(axis=1)).send(joined(self._runs, dtype)[: sizes.sum()])

        # The pieces arrive in the order of their senders.
        values: Array = np.empty(shares.count, dtype)
        done = 0
        for place, size in pieces.tolist():
            start = place - shares.start
            values[start : start + size] = arrived[done : done + size]
            done += size
        return values

    def _first_places(self, team: Team, lengths: Array) -> Array:
        """The place of each run's first entry, which is the total length of all ranks' runs from earlier lines."""
        all_lines = team.concatenate(np.array(self._lines, np.int64))
        all_lengths = team.concatenate(lengths)
        file_order = np.argsort(all_lines)
        all_firsts = starts_of(all_lengths[file_order])
        return all_firsts[np.searchsorted(all_lines[file_order], self._lines)]

    def _agree_on_type(self, team: Team) -> type:
        """If any rank has read a float, make all runs floats. Returns their type."""
        if not team.any(any(run.dtype.kind == "f" for run in self._runs)):
            return np.int64
        for i, run in enumerate(self._runs):
            if run.dtype != np.float64:
                self._runs[i] = np.where(run == INT64_MAX, np.inf, run)  # "no edge" must remain so
        return np.float64
