"""A dense matrix's entries, from the ranks that read them to the ranks that own their rows."""

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, infinity, starts_of
from mpigraph.graph.edges import joined
from mpigraph.graph.matrix import flipped, require_matrix_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route


def listed_columns(order: int, part: str, *, diagonal: bool = True) -> tuple[Array, Array]:
    """Where each row starts and stops, in a file that lists the "full" matrix or its "upper" or "lower" triangle."""
    rows = np.arange(order)
    return (rows + (not diagonal)) * (part == "upper"), rows + diagonal if part == "lower" else np.full(order, order)


def listed_count(order: int, part: str, *, diagonal: bool = True) -> int:
    return order * order if part == "full" else order * (order + 1 if diagonal else order - 1) // 2


class Entries:
    """Runs of values from `Tokens.weights`, each under the number of the line that its chunk starts at."""

    def __init__(self) -> None:
        self._lines: list[int] = []
        self._runs: list[Array] = []

    def add(self, line: int, values: Array) -> None:
        if len(values):
            self._lines.append(line)
            self._runs.append(values)

    def rows(self, blocks: Blocks, part: str = "full", *, diagonal: bool = True) -> Array:
        """This rank's rows, with `infinity` where the file lists nothing. Entries past the last row are dropped."""
        require_matrix_memory(blocks, 24)
        first, stop = listed_columns(blocks.total, part, diagonal=diagonal)
        row_starts = starts_of(stop - first)
        values = self._share(Blocks(blocks.team, row_starts[blocks.bounds]))
        if part == "full":
            return values.reshape(blocks.count, blocks.total)
        rows, columns = np.full((blocks.count, blocks.total), infinity(values.dtype)), np.arange(blocks.total)
        rows[(columns >= first[blocks.mine(), None]) & (columns < stop[blocks.mine(), None])] = values
        return rows

    def _share(self, shares: Blocks) -> Array:
        team, lengths = shares.team, np.array([len(run) for run in self._runs], np.int64)
        lines = team.concatenate(np.array(self._lines, np.int64))
        order = np.argsort(lines)
        firsts = starts_of(team.concatenate(lengths)[order])[np.searchsorted(lines[order], self._lines)]
        dtype = np.float64 if team.any(any(run.dtype.kind == "f" for run in self._runs)) else np.int64
        for i, run in enumerate(self._runs):
            if run.dtype != dtype:
                self._runs[i] = np.where(run == INT64_MAX, np.inf, run)

        cuts = np.clip(shares.bounds[:, None], firsts, firsts + lengths)  # of each run, at each rank's bound
        sizes = np.diff(cuts, axis=0)
        pieces = Route(team, np.count_nonzero(sizes, axis=1)).send(np.stack([cuts[:-1], sizes], axis=-1)[sizes > 0])
        arrived = Route(team, sizes.sum(axis=1)).send(joined(self._runs, dtype)[: sizes.sum()])
        values, at = np.empty(shares.count, dtype), 0
        for first, size in pieces.tolist():
            values[first - shares.start : first - shares.start + size] = arrived[at : at + size]
            at += size
        return values


def mirrored(blocks: Blocks, triangle: Array, sign: int = 1) -> Array:
    """The whole matrix from one triangle."""
    other = flipped(blocks, triangle)
    return np.where(other != infinity(other.dtype), other * sign, triangle)
