"""The results of `apsp` that are tables of source, target and distance: all reachable pairs, or listed ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch, DenseBatch
from mpigraph.algorithms.apsp.rows.facts import FACT_COUNT
from mpigraph.algorithms.apsp.rows.fitting import require_fit
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.rows.table import Check, DistanceTable
from mpigraph.algorithms.apsp.rows.uses import RowUses
from mpigraph.algorithms.apsp.scope import Pairs
from mpigraph.algorithms.apsp.table_result import KEPT_MEMORY_SHARE, TableResult
from mpigraph.algorithms.common.verifying import require
from mpigraph.arrays import Array, u64
from mpigraph.errors import InputError
from mpigraph.formats import TABLE_SUFFIXES
from mpigraph.formats.results.cells import distance_column
from mpigraph.formats.results.tables import table_stream, write_table
from mpigraph.graph.distributed import DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.drafts import require_suffix
from mpigraph.parallel.shared_files.inputs import PathLike

_BYTES_A_KEPT_LINE = 48  # three words, and their copies while the batches are joined


class _Lines(NamedTuple):
    """Some lines of a table. Vertices are positions."""

    source: Array
    target: Array
    distance: Array


class _PairTable(TableResult):
    """`source` and `target` hold positions in vertex order. They and `distance` have an item for each line."""

    _kept: tuple[Blocks, _Lines] | None = None

    @property
    def source(self) -> DistributedArray:
        blocks, lines = self._require_kept()
        return DistributedArray(blocks, lines.source)

    @property
    def target(self) -> DistributedArray:
        blocks, lines = self._require_kept()
        return DistributedArray(blocks, lines.target)

    @property
    def distance(self) -> DistributedArray:
        blocks, lines = self._require_kept()
        return DistributedArray(blocks, lines.distance)

    def _require_kept(self) -> tuple[Blocks, _Lines]:
        if self._kept is None:
            raise InputError("the table was not kept in memory. Save it, or ask for it with keep=True")
        return self._kept

    def _columns(self) -> dict[str, Any]:
        return self._named(self._require_kept()[1])

    def _named(self, lines: _Lines) -> dict[str, Any]:
        ends = {"source": self._names(lines.source), "target": self._names(lines.target)}
        return ends | {"distance": distance_column(lines.distance)}

    def _require_lines(self, claimed: _Lines, verified: _Lines) -> None:
        differs = not all(map(np.array_equal, claimed, verified))
        require(self._team, differs, "a line does not hold its pair's shortest distance")


class LongTable(_PairTable):
    """A line for each pair of different vertices that has a path, by source and then by target.

    Where the lines were not kept, `verify` and `save` compute them again.
    """

    def __init__(self, graph: Graph, method: str, table: DistanceTable, uses: RowUses) -> None:
        super().__init__(graph, method, table, uses)
        if uses.need_rows:
            self._summarise(self._use_rows(uses))
        else:
            self._summarise(table.measured(self._fact_measure()))
        if uses.output is not None:
            self.clear_checkpoint()

    def save(self, path: PathLike, *, raw_names: bool = False) -> None:
        """Write the table, whole or not at all.

        Parameters
        ----------
        path : path
            A `.csv`, `.tsv` or `.parquet`.
        raw_names : bool, default False
            Do not put ' before names that a spreadsheet would run as formulas.

        Raises
        ------
        InputError
            If the suffix is another, or the folder is not writable.
        Error
            If the disk is full.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.apsp(mg.read("grid:side=4"), limit=900, long=True).save("near.parquet")
        """
        with self._finishing("save", path=path, raw_names=raw_names):
            with self._writer(path, raw_names=raw_names) as write:
                for lines in self._lines_again():
                    write(lines)
            self.clear_checkpoint()

    def _use_rows(self, uses: RowUses) -> Array:
        """Check, write and keep each batch, as `uses` asks. Returns the table of facts of this rank's rows."""
        team = self._team
        table = self._table
        facts = np.zeros((table.blocks.count, FACT_COUNT), table.problem.exact_type)
        check = self._checker() if uses.verify else None
        kept = [self._no_lines()] if uses.keep or (uses.keep is None and uses.output is None) else []
        room = (KEPT_MEMORY_SHARE * allowance(team) - table.held_bytes) / _BYTES_A_KEPT_LINE
        with self._timed_as_writing(self._writer(uses.output, raw_names=uses.raw_names)) as write:
            for batch in table.batches(dense=False):
                facts[batch.step] = batch.fact_table()
                if check is not None:
                    check(batch, None)
                if kept or uses.output is not None:
                    lines = self._lines_of(batch)
                    with team.meter.phase("write"):
                        write(lines)
                    if kept:
                        kept.append(lines)
                        room -= len(lines.distance)
                        if team.any(room < 0):
                            self._give_up_keeping(uses)
                            kept = []
        if kept:
            lines = _Lines(*map(np.concatenate, zip(*kept, strict=True)))
            self._kept = Blocks.of_counts(team, len(lines.distance)), lines
        return facts

    def _give_up_keeping(self, uses: RowUses) -> None:
        if uses.keep:
            raise InputError("the table does not fit in memory. Write it to a file instead of keeping it")
        self._team.note("the table does not fit in memory, so its lines are not kept")

    def _no_lines(self) -> _Lines:
        return _Lines(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, self._dtype))

    def _lines_of(self, batch: Batch) -> _Lines:
        with self._team.together():
            require_fit(batch, self._dtype)
        sparse = batch.sparse()
        entries = sparse.entries._replace(values=sparse.as_type(self._dtype))
        room = len(entries.values)
        lines = _Lines(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, self._dtype))
        filled = _list_lines(entries, batch.sources, batch.own_columns, lines)
        source, columns, distance = (column[:filled] for column in lines)
        return _Lines(source, self._table.scope.vertices_of(columns), distance)

    def _kept_lines(self, sources: Array) -> _Lines:
        _, lines = self._require_kept()
        start, stop = np.searchsorted(lines.source, [sources[0], sources[-1] + 1]) if len(sources) else (0, 0)
        return _Lines(*(column[start:stop] for column in lines))

    def _lines_again(self) -> Iterator[_Lines]:
        """From memory if they were kept, or else from the method."""
        table = self._table
        if self._kept is None:
            return (self._lines_of(batch) for batch in table.batches(dense=False))
        return (self._kept_lines(sources) for _, sources in table.steps(table.batch_size(dense=False)))

    def _verify(self) -> None:
        check = self._table.checker()
        line_count = 0
        for batch in self._table.batches(dense=False):
            check(batch, None)
            if self._kept is not None:
                lines = self._lines_of(batch)
                claimed = (column[line_count : line_count + len(lines.distance)] for column in self._kept[1])
                self._require_lines(_Lines(*claimed), lines)
                line_count += len(lines.distance)

    @contextmanager
    def _writer(self, path: PathLike | None, *, raw_names: bool) -> Iterator[Callable[[_Lines], None]]:
        """Yields a collective function that takes this rank's batches in order."""
        if path is None:
            yield lambda lines: None
            return
        spells_integers = self._table.problem.is_integral and require_suffix(path, TABLE_SUFFIXES) != ".parquet"

        def columns_of(lines: _Lines) -> dict[str, Any]:
            if spells_integers:  # so that no whole number gets an exponent
                lines = lines._replace(distance=lines.distance.astype(np.int64))
            return self._named(lines)

        with table_stream(self._team, path, columns_of(self._no_lines()), raw_names=raw_names) as write:
            yield lambda lines: write(list(columns_of(lines).values()))


class ListedPairs(_PairTable):
    """A line for each pair that was listed, in their order. An unreachable integer is its type's largest value."""

    def __init__(self, graph: Graph, method: str, table: DistanceTable, uses: RowUses, pairs: Pairs) -> None:
        """The table's own pairs may be the same ones turned round."""
        super().__init__(graph, method, table, uses)
        blocks = Blocks.even(self._team, len(pairs.sources))
        mine = slice(blocks.start, blocks.stop)
        exact = self._distances(blocks, self._checker() if uses.verify else None)
        # A row of one entry for each pair, which is its source's own where the two vertices are one.
        own_columns = np.where(pairs.sources[mine] == pairs.targets[mine], 0, -1)
        rows = DenseBatch(
            mine, pairs.sources[mine], exact[:, None], table.unreachable, table.problem.is_integral, own_columns, 1
        )
        self._as_rows = rows
        with self._team.together():
            require_fit(rows, self._dtype)
        self._kept = (
            blocks,
            _Lines(pairs.sources[mine].copy(), pairs.targets[mine].copy(), rows.as_type(self._dtype)[:, 0]),
        )
        self._pairs = Pairs(pairs.sources[mine], pairs.targets[mine])
        self._summarise(rows.fact_table())
        if uses.output is not None:
            with self._team.meter.phase("write"):
                write_table(self._team, uses.output, self._columns(), raw_names=uses.raw_names)
            self.clear_checkpoint()

    def _distances(self, blocks: Blocks, check: Check | None) -> Array:
        """Those of this rank's block of the list. Each is found by the rank that has its row, and sent here."""
        table = self._table
        assert table.scope.pairs is not None
        sources, targets = table.scope.pairs
        rows = np.searchsorted(table.scope.sources, sources)
        lines = np.flatnonzero(table.blocks.holds(rows))
        lines = lines[np.argsort(rows[lines], kind="stable")]
        own_rows = rows[lines] - table.blocks.start
        columns = table.scope.columns_of(targets[lines])
        found = np.empty(len(lines), table.unreachable.dtype)
        for batch in table.batches(dense=False):
            if check is not None:
                check(batch, None)
            part = slice(*np.searchsorted(own_rows, [batch.step.start, batch.step.stop]))
            found[part] = batch.at(own_rows[part] - batch.step.start, columns[part])
        places, arrived = blocks.deliver(lines, found)
        distances = np.empty(blocks.count, found.dtype)
        distances[places] = arrived
        return distances

    def _verify(self) -> None:
        blocks, lines = self._require_kept()
        rows = replace(self._as_rows, values=self._distances(blocks, self._table.checker())[:, None])
        self._require_lines(lines, _Lines(*self._pairs, rows.as_type(self._dtype)[:, 0]))


@kernel
def _list_lines(entries: SparseRows, sources: Array, own_columns: Array, lines: _Lines) -> int:
    """Write a line for each entry but a source's own, with its column as its target. Returns how many."""
    filled = 0
    for row, source in enumerate(sources):
        for entry in range(u64(entries.starts[row]), u64(entries.starts[row + 1])):
            lines.source[u64(filled)] = source  # always written and nearly always kept, which needs no branch
            lines.target[u64(filled)] = entries.columns[entry]
            lines.distance[u64(filled)] = entries.values[entry]
            filled += entries.columns[entry] != own_columns[row]
    return filled
