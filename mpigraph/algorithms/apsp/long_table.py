"""The results of `apsp` that are tables of source, target and distance: all reachable pairs, or listed ones."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch, DenseBatch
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
from mpigraph.kernels.grouping import placed
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.memory import allowance
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.drafts import require_suffix
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.wording import beside_titles

_BYTES_A_KEPT_CELL = 16  # a word, and its copy while the batches are joined
_LINES_A_WRITE = 1 << 16  # of those that were kept


class _Lines(NamedTuple):
    """Some lines of a table. Vertices are positions."""

    source: Array
    target: Array
    distance: Array
    along: tuple[Array, ...] = ()

    @staticmethod
    def of(columns: Iterable[Array]) -> "_Lines":
        source, target, distance, *along = columns
        return _Lines(source, target, distance, tuple(along))

    @property
    def columns(self) -> tuple[Array, ...]:
        return self.source, self.target, self.distance, *self.along

    def select(self, lines: Array | slice) -> "_Lines":
        return _Lines.of(column[lines] for column in self.columns)


class _PairTable(TableResult):
    """`source` and `target` hold positions in vertex order. They and `distance` have an item for each line.

    So has the array in `along` for each column that was summed along the paths.
    """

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

    @property
    def along(self) -> dict[str, DistributedArray]:
        blocks, lines = self._require_kept()
        return {
            title: DistributedArray(blocks, sums) for title, sums in zip(self._table.titles, lines.along, strict=True)
        }

    def _require_kept(self) -> tuple[Blocks, _Lines]:
        if self._kept is None:
            raise InputError("the table was not kept in memory. Save it, or ask for it with keep=True")
        return self._kept

    def _columns(self) -> dict[str, Any]:
        return self._named(self._require_kept()[1])

    def _named(self, lines: _Lines) -> dict[str, Any]:
        ends = {"source": self._names(lines.source), "target": self._names(lines.target)}
        sums = dict(zip(self._table.titles, map(distance_column, lines.along), strict=True))
        return beside_titles(ends | {"distance": distance_column(lines.distance)}, sums, "along")

    def _with_whole_numbers(self, lines: _Lines, path: PathLike) -> _Lines:
        """For a text file, so that no whole number gets an exponent or a decimal point."""
        if require_suffix(path, TABLE_SUFFIXES) == ".parquet":
            return lines
        are_whole = [self._table.problem.is_integral, *(dtype.kind == "i" for dtype in self._table.layer_types[1:])]
        layers = (
            values.astype(np.int64) if is_whole else values
            for values, is_whole in zip(lines.columns[2:], are_whole, strict=True)
        )
        return _Lines.of([lines.source, lines.target, *layers])

    def _require_lines(self, claimed: _Lines, verified: _Lines) -> None:
        differs = not all(map(np.array_equal, claimed.columns, verified.columns))
        require(self._team, differs, "a line does not hold its pair's shortest distance")


class LongTable(_PairTable):
    """A line for each pair of different vertices that has a path, by source and then by target.

    Those of `closest` go by source, distance and target.

    Where the lines were not kept, `verify` and `save` compute them again.
    """

    def __init__(self, graph: Graph, method: str, table: DistanceTable, uses: RowUses) -> None:
        super().__init__(graph, method, table, uses)
        if uses.need_rows:
            self._summarise(*self._use_rows(uses))
        else:
            self._summarise(table.facts())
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

    def _use_rows(self, uses: RowUses) -> list[Array]:
        """Check, write and keep each batch, as `uses` asks. Returns the tables of facts of this rank's rows."""
        team = self._team
        table = self._table
        facts = self._room_for_facts()
        check = self._checker() if uses.verify else None
        kept = [self._no_lines()] if uses.keep or (uses.keep is None and uses.output is None) else []
        room = (KEPT_MEMORY_SHARE * allowance(team) - table.held_bytes) / (
            _BYTES_A_KEPT_CELL * len(self._no_lines().columns)
        )
        with self._timed_as_writing(self._writer(uses.output, raw_names=uses.raw_names)) as write:
            for batch in table.batches(dense=False):
                for table_of_facts, layer in zip(facts, batch.layers, strict=True):
                    table_of_facts[batch.step] = layer.fact_table()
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
            lines = _Lines.of(map(np.concatenate, zip(*(lines.columns for lines in kept), strict=True)))
            self._kept = Blocks.of_counts(team, len(lines.distance)), lines
        return facts

    def _give_up_keeping(self, uses: RowUses) -> None:
        if uses.keep:
            raise InputError("the table does not fit in memory. Write it to a file instead of keeping it")
        self._team.note("the table does not fit in memory, so its lines are not kept")

    def _no_lines(self) -> _Lines:
        return _Lines.of([*np.empty((2, 0), np.int64), *np.empty((len(self._table.layer_types), 0), self._dtype)])

    def _lines_of(self, batch: Batch) -> _Lines:
        with self._team.together():
            for layer in batch.layers:
                require_fit(layer, self._dtype)
        (source, columns, distance), *sums = (self._lines_of_layer(layer) for layer in batch.layers)
        lines = _Lines(source, self._table.scope.vertices_of(columns), distance, tuple(values for *_, values in sums))
        if self._table.scope.closest is None:
            return lines
        exact = batch.sparse().entries  # as the type that is asked for may round the distances
        return lines.select(np.lexsort((lines.target, exact.values, exact.rows())))

    def _lines_of_layer(self, layer: Batch) -> list[Array]:
        sparse = layer.sparse()
        entries = sparse.entries._replace(values=sparse.as_type(self._dtype))
        room = len(entries.values)
        lines = _Lines(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, self._dtype))
        filled = _list_lines(entries, layer.sources, layer.own_columns, *lines.columns)
        return [column[:filled] for column in lines.columns]

    def _lines_again(self) -> Iterator[_Lines]:
        """From memory if they were kept, or else from the method."""
        if self._kept is None:
            return (self._lines_of(batch) for batch in self._table.batches(dense=False))
        blocks, lines = self._kept
        return map(lines.select, blocks.steps(_LINES_A_WRITE))

    def _verify(self) -> None:
        check = self._table.checker()
        line_count = 0
        for batch in self._table.batches(dense=False):
            check(batch, None)
            if self._kept is not None:
                lines = self._lines_of(batch)
                self._require_lines(self._kept[1].select(slice(line_count, line_count + len(lines.distance))), lines)
                line_count += len(lines.distance)

    @contextmanager
    def _writer(self, path: PathLike | None, *, raw_names: bool) -> Iterator[Callable[[_Lines], None]]:
        """Yields a collective function that takes this rank's batches in order."""
        if path is None:
            yield lambda lines: None
            return

        def columns_of(lines: _Lines) -> dict[str, Any]:
            return self._named(self._with_whole_numbers(lines, path))

        with table_stream(self._team, path, columns_of(self._no_lines()), raw_names=raw_names) as write:
            yield lambda lines: write(list(columns_of(lines).values()))


class ListedPairs(_PairTable):
    """A line for each pair that was listed, in their order. An unreachable integer is its type's largest value."""

    def __init__(self, graph: Graph, method: str, table: DistanceTable, uses: RowUses, pairs: Pairs) -> None:
        """The table's own pairs may be the same ones turned round."""
        super().__init__(graph, method, table, uses)
        blocks = Blocks.even(self._team, len(pairs.sources))
        mine = slice(blocks.start, blocks.stop)
        self._pairs = Pairs(pairs.sources[mine], pairs.targets[mine])
        layers = self._layers(blocks, self._checker() if uses.verify else None)
        with self._team.together():
            for layer in layers:
                require_fit(layer, self._dtype)
        self._kept = blocks, self._lines_of(layers)
        self._summarise(*(layer.fact_table() for layer in layers))
        if uses.output is not None:
            with self._team.meter.phase("write"):
                write_table(self._team, uses.output, self._columns(), raw_names=uses.raw_names)
            self.clear_checkpoint()

    def _lines_of(self, layers: list[Batch]) -> _Lines:
        ends = (end.copy() for end in self._pairs)
        return _Lines.of([*ends, *(layer.as_type(self._dtype)[:, 0] for layer in layers)])

    def _layers(self, blocks: Blocks, check: Check | None) -> list[Batch]:
        """This rank's block of the list, as a row of one entry for each pair."""
        table = self._table
        sources, targets = self._pairs
        own_columns = np.where(sources == targets, 0, -1)
        distances, *sums = (values[:, None] for values in self._values(blocks, check))
        rows = DenseBatch(slice(None), sources, distances, table.unreachable, table.problem.is_integral, own_columns, 1)
        return [rows, *map(rows.layer_of, sums)]

    def _values(self, blocks: Blocks, check: Check | None) -> list[Array]:
        """For each layer. They are found by the rank that has their row, and sent here."""
        table = self._table
        assert table.scope.pairs is not None
        sources, targets = table.scope.pairs
        rows = np.searchsorted(table.scope.sources, sources)
        lines = np.flatnonzero(table.blocks.holds(rows))
        lines = lines[np.argsort(rows[lines], kind="stable")]
        own_rows = rows[lines] - table.blocks.start
        columns = table.scope.columns_of(targets[lines])
        found = [np.empty(len(lines), dtype) for dtype in table.layer_types]
        for batch in table.batches(dense=False):
            if check is not None:
                check(batch, None)
            part = slice(*np.searchsorted(own_rows, [batch.step.start, batch.step.stop]))
            for values, layer in zip(found, batch.layers, strict=True):
                values[part] = layer.at(own_rows[part] - batch.step.start, columns[part])

        places, *arrived = blocks.deliver(lines, *found)
        return [placed(values, places) for values in arrived]

    def _verify(self) -> None:
        blocks, lines = self._require_kept()
        self._require_lines(lines, self._lines_of(self._layers(blocks, self._table.checker())))


@kernel
def _list_lines(
    entries: SparseRows, sources: Array, own_columns: Array, source_of: Array, column_of: Array, value_of: Array
) -> int:
    """Write a line for each entry but a source's own. Returns how many."""
    filled = 0
    for row, source in enumerate(sources):
        for entry in range(u64(entries.starts[row]), u64(entries.starts[row + 1])):
            source_of[u64(filled)] = source  # always written and nearly always kept, which needs no branch
            column_of[u64(filled)] = entries.columns[entry]
            value_of[u64(filled)] = entries.values[entry]
            filled += entries.columns[entry] != own_columns[row]
    return filled
