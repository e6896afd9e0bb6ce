"""The result of `apsp` as a matrix, and the one pass over its rows that keeps, checks, writes and sums them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch, DenseBatch
from mpigraph.algorithms.apsp.rows.fitting import require_fit
from mpigraph.algorithms.apsp.rows.predecessors import NO_PREDECESSOR, predecessor_type
from mpigraph.algorithms.apsp.rows.table import DistanceTable
from mpigraph.algorithms.apsp.rows.uses import Room, RowUses
from mpigraph.algorithms.apsp.table_result import KEPT_MEMORY_SHARE, TableResult
from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError, optional
from mpigraph.formats import MATRIX_SUFFIXES, OR_LONG_TABLE
from mpigraph.graph.distributed import DistanceMatrix, DistributedArray
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Name, Names
from mpigraph.interop.gathering import require_memory_on_root
from mpigraph.parallel.memory import allowance, require_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.drafts import require_suffix
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.wording import format_bytes

Write = Callable[[Sequence[DenseBatch], Array | None], None]


class AllPairs(TableResult):
    """`distance` is the matrix, in blocks of rows. `sources` and `targets` hold the positions, in vertex order, that
    its rows and columns stand for. `along` has such a matrix for each column that was summed along the paths.

    `predecessor`, if asked for, holds the position of the vertex before each one on a shortest path, or -1. It has a
    column for every vertex, so that a path to a target can be followed back. Where the rows were not kept, `verify` and
    `save` compute them again.
    """

    def __init__(self, graph: Graph, method: str, table: DistanceTable, uses: RowUses) -> None:
        super().__init__(graph, method, table, uses)
        self._blocks = table.blocks
        self.sources = DistributedArray(table.blocks, table.own_sources)
        columns = Blocks.even(self._team, table.width)
        self.targets = DistributedArray(columns, table.scope.vertices_of(columns.mine()))
        self._kept: list[DistributedArray] = []  # the layers, if they are kept
        self.predecessor: DistributedArray | None = None
        if uses.need_rows:
            self._make_room(uses)
            self._summarise(*self._use_rows(uses))
        else:
            self._summarise(table.facts())
        if self._kept:
            table.let_go()
        if uses.output is not None:
            self.clear_checkpoint()

    @property
    def distance(self) -> DistributedArray:
        return self._require_kept()[0]

    @property
    def along(self) -> dict[str, DistributedArray]:
        return dict(zip(self._table.titles, self._require_kept()[1:], strict=True))

    def _require_kept(self) -> list[DistributedArray]:
        if not self._kept:
            size = format_bytes(self._blocks.total * self._table.width * self._dtype.itemsize)
            raise InputError(f"the matrix ({size}) was not kept in memory. Save it, or ask for it with keep=True")
        return self._kept

    def path(self, source: Name, target: Name) -> list[Name]:
        """A shortest path between two vertices. Without kept predecessors it costs one search.

        Parameters
        ----------
        source, target : name
            Its ends.

        Returns
        -------
        list
            The names along the path, or [] if there is none.

        Raises
        ------
        InputError
            If a name is no vertex.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.apsp(mg.from_edges(["a", "b"], ["b", "c"]), predecessors=True).path("a", "c")
        ['a', 'b', 'c']
        """
        team = self._team
        names = self.graph.names
        with team.call("path", source=source, target=target):
            start = names.find([source], "source")[0]
            end = names.find([target], "target")[0]
            own_rows = np.flatnonzero(self.sources.local == start)  # one at most
            owner = team.max(team.rank if len(own_rows) else -1)
            if self.predecessor is None or owner < 0:
                return super().path(source, target)
            path = _trace_back(self.predecessor.local[own_rows[0]], start, end) if team.rank == owner else []
            return names.spell(team.share(path, owner))

    def to_pandas(self, along: str | None = None) -> Any:
        """The matrix as a pandas frame on rank 0, with the names as its labels. The other ranks get no rows.

        Parameters
        ----------
        along : str, optional
            Give the sums of this column, in place of the distances.

        Returns
        -------
        pandas.DataFrame
            With a row for each source and a column for each target.

        Raises
        ------
        InputError
            If the matrix was not kept, that column was not summed, pandas is missing, or rank 0 lacks the memory.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.apsp(mg.from_edges(["a", "b"], ["b", "c"], [2, 3]), zones=["c", "a"]).to_pandas().loc["a"].to_dict()
        {'c': 5.0, 'a': 0.0}
        """
        pandas = optional("pandas", "to_pandas")
        team, scope = self._team, self._table.scope
        with team.call("to_pandas", along=along):
            if along is not None and along not in self._table.titles:
                remedy = "Give it to apsp as along=; or for the distances themselves, call to_pandas()"
                raise InputError(f"{along!r} was not summed along the paths. {remedy}")
            matrix = self.distance if along is None else self.along[along]
            size = matrix.shape[0] * matrix.shape[1] * matrix.dtype.itemsize
            require_memory_on_root(team, size, "the whole matrix on rank 0", "use each rank's rows in .local")
            values = matrix.gather()
            sources = self.graph.names.spell(scope.sources if team.is_root else [])
            targets = self.graph.names.spell(scope.vertices_of(np.arange(self._table.width)))
        labels = pandas.Index(sources, name="source"), pandas.Index(targets, name="target")
        return pandas.DataFrame(matrix.local[:0] if values is None else values, *labels, copy=False)

    def save(self, path: PathLike, *, raw_names: bool = False) -> None:
        """Write the matrix, whole or not at all.

        Parameters
        ----------
        path : path
            A `.npy`, which gets its names in a file beside it, or a `.csv`, `.tsv` or `.omx`.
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
        >>> mg.apsp(mg.read("grid:side=4")).save("distances.npy")
        """
        with self._finishing("save", path=path, raw_names=raw_names):
            require_suffix(path, MATRIX_SUFFIXES, OR_LONG_TABLE)
            with self._writer(
                RowUses(self._dtype, output=path, raw_names=raw_names, along=self._table.titles)
            ) as write:
                for batch in self._batches_again():
                    write(self._fitting_layers(batch), None)
            self.clear_checkpoint()

    def _verify(self) -> None:
        check = self._table.checker()
        for batch in self._batches_again():
            check(batch, None if self.predecessor is None else self.predecessor.local[batch.step])

    def _columns(self) -> dict[str, Any]:
        raise InputError("all pairs make a matrix, not a table. Use to_pandas(), or ask for a table with long=True")

    def _make_room(self, uses: RowUses) -> None:
        """Decide whether the rows are kept, and allocate what is."""
        team = self._team
        table = self._table
        order = self.graph.vertex_count
        index = predecessor_type(order)
        row_bytes = table.width * self._dtype.itemsize * len(table.layer_types)
        if uses.keep_predecessors:
            row_bytes += order * index.itemsize
        size = self._blocks.total * row_bytes
        keep = uses.keep
        if keep or uses.keep_predecessors:
            require_memory(team, size, "the result", "write it to a file instead of keeping it")
        if keep is None and uses.output is None:
            keep = size / team.size + table.held_bytes < KEPT_MEMORY_SHARE * allowance(team)
            if not keep:
                team.note(f"the matrix ({format_bytes(size)}) does not fit in memory, so its rows are not kept")
        names = self._names_of_both_sides() if keep else None
        distances, predecessors = (keep.distance, keep.predecessor) if isinstance(keep, Room) else (None, None)
        with team.together():
            if keep:
                for room in (distances, *(None for _ in table.titles)):
                    self._kept.append(
                        DistanceMatrix(self._blocks, self._own_rows(room, table.width, self._dtype), names)
                    )
            if uses.keep_predecessors:
                self.predecessor = DistributedArray(self._blocks, self._own_rows(predecessors, order, index))

    def _names_of_both_sides(self) -> Names | None:
        """None unless the rows and the columns are the same vertices."""
        scope = self._table.scope
        if scope.targets is None:
            return self.graph.names if self._blocks.total == self._table.width else None
        if not np.array_equal(scope.sources, scope.targets):
            return None
        return self.graph.names.subset(self._table.own_sources, rising=False)

    def _own_rows(self, whole: Array | None, width: int, dtype: Any) -> Array:
        if whole is None:
            return np.empty((self._blocks.count, width), dtype)
        return whole[self._blocks.start : self._blocks.stop]

    def _batches_again(self) -> Iterator[Batch]:
        """This rank's rows once more: from memory if they were kept, or else from the method."""
        table = self._table
        if not self._kept:
            yield from table.batches(dense=True)
            return
        for step, sources in table.steps(table.batch_size(dense=True)):
            batch = table.dense_batch(step, sources, self._kept[0].local[step], infinity(self._dtype))
            for sums, dtype in zip(self._kept[1:], table.layer_types[1:], strict=True):
                batch.along += (replace(batch.layer_of(sums.local[step]), is_integral=dtype.kind == "i"),)
            yield batch

    def _use_rows(self, uses: RowUses) -> list[Array]:
        """Keep, check and write each batch, as `uses` asks. Returns the tables of facts of this rank's rows."""
        table = self._table
        facts = self._room_for_facts()
        check = self._checker() if uses.verify else None
        needs_entries = bool(self._kept) or uses.output is not None

        with self._timed_as_writing(self._writer(uses)) as write:
            for batch in table.batches(dense=needs_entries or bool(uses.predecessors)):
                for table_of_facts, layer in zip(facts, batch.layers, strict=True):
                    table_of_facts[batch.step] = layer.fact_table()
                layers = self._fitting_layers(batch) if needs_entries else []
                for kept, layer in zip(self._kept, layers, strict=False):
                    layer.as_type(self._dtype, out=kept.local[batch.step])

                predecessors = None
                if uses.predecessors:
                    room = None if self.predecessor is None else self.predecessor.local[batch.step]
                    predecessors = table.predecessors(batch, room)
                if check is not None:
                    check(batch, predecessors)
                if uses.files:
                    with self._team.meter.phase("write"):
                        write(layers, predecessors)
        return facts

    def _fitting_layers(self, batch: Batch) -> list[DenseBatch]:
        for layer in batch.layers:
            holds_any_float = self._dtype == np.float64 and not layer.is_integral  # which spares the ranks a round
            if not holds_any_float:
                with self._team.together():
                    require_fit(layer, self._dtype)
        return [layer.dense() for layer in batch.layers]

    def _writer(self, uses: RowUses) -> AbstractContextManager[Write]:
        if not uses.files:
            return nullcontext(lambda layers, predecessors: None)
        from mpigraph.algorithms.apsp.rows.output import matrix_writer

        return matrix_writer(self.graph, self._table, uses)


def _trace_back(predecessor: Array, start: int, end: int) -> list[int]:
    """The positions on the path from `start` to `end`, by the predecessors in `start`'s row; or [] if there is none."""
    backwards = [int(end)]
    while backwards[-1] != start:
        before = int(predecessor[backwards[-1]])
        if before == NO_PREDECESSOR:
            return []
        backwards.append(before)
    return backwards[::-1]
