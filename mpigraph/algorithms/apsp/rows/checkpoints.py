"""What an all-pairs run saves so that it can resume: matrices in mid-computation, and finished rows.

docs/checkpoints.md defines the format. Rows are appended to *parts*, which count only once they are sealed and a
manifest that names them is published.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Problem
from mpigraph.algorithms.apsp.rows.checkpoint_interface import CheckpointOptions, Checkpoints, SparseSource
from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.algorithms.common.saving import Saver, fresh_state, task_identity
from mpigraph.arrays import Array, index_type, starts_of
from mpigraph.formats.results.checkpoint import Folder, Part, RowReader
from mpigraph.graph.tiles import Tiles
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.parallel.team import Team

_TOLERABLE_LOSS = 1e-9  # as a share of the smallest weight

_Contents = Callable[[Array], tuple[Array, Array | None]]  # some sources' rows, and their lengths if those differ


def task_of(scope: Scope, options: CheckpointOptions) -> dict[str, str]:
    return task_identity(scope.sources, f"{options.purpose} {scope.digest()}")


def saved_task(team: Team, folder: PathLike) -> dict[str, str] | None:
    """What the folder's checkpoint is for, as `task_of` says it; or None. Collective."""
    identity = Folder(team, folder).identity()
    return None if identity is None else {key: value for key, value in identity.items() if key != "graph"}


class FolderCheckpoints(Saver, Checkpoints):
    """`Checkpoints` describes the methods."""

    def __init__(self, problem: Problem, options: CheckpointOptions) -> None:
        assert options.folder is not None
        scope = problem.scope
        version = 2 if problem.is_signed else 1
        if scope.digest() or len(scope.sources) < problem.order:
            version = 3
        fresh = fresh_state(problem.graph, task_of(scope, options), version)
        super().__init__(problem.team, options.folder, options.every, fresh)
        self._batch_size = problem.batch_size()
        self._index = index_type(problem.order)
        holds_reweighted_floats = problem.is_signed and self._state["version"] == 1
        if holds_reweighted_floats and not self._resume_reweighted(problem):
            self._state |= fresh  # which keeps only the method
        if self._state["version"] < 3:
            problem.reduce_as_for_all_pairs()

    def _resume_reweighted(self, problem: Problem) -> bool:
        """Version 1 reweights negative floats too. Go on in that way, or return False if it costs too many digits."""
        weights = np.abs(problem.graph.outgoing().weights)
        smallest_weight = self._team.min(weights.min(where=weights > 0, initial=np.inf))
        edge_error = float(np.spacing(-problem.heights.min()))  # the rounding of each reweighted edge
        opening = f"the checkpoint in {self._folder.path} holds reweighted distances"
        if edge_error > _TOLERABLE_LOSS * smallest_weight:
            self._team.note(f"{opening}, which have lost too many digits, so they are computed again")
            return False
        self._team.note(f"{opening}, so the result may be off by {edge_error:.1g} for each edge of a path")
        problem.reweight_floats()
        return True

    def restore(self, matrices: Sequence[Tiles], steps: int) -> int:
        saved = self._state["matrix"]
        if saved is None:
            return 0
        layout = _layout_of(matrices[0])
        if {key: saved[key] for key in layout} != layout:
            self._team.note(f"the matrix in {self._folder.path} has another layout, so it is computed again")
            return 0
        reader = RowReader(self._folder, saved["parts"])
        with self._team.meter.phase("load"):
            for matrix, positions, numbers in self._own_rows(matrices):
                matrix.put_rows(positions, reader.read(numbers, matrix.order, matrix.local.dtype))
        self._resumed = saved["step"] / max(steps, 1)
        return saved["step"]

    def save(self, matrices: Sequence[Tiles], step: int) -> None:
        with self._team.meter.phase("write"):
            for matrix, positions, numbers in self._own_rows(matrices):
                self._folder.append(numbers, matrix.get_rows(positions))
            self._state["matrix"] = _layout_of(matrices[0]) | {"step": step, "parts": self._folder.seal_parts()}
        self._publish()

    def _own_rows(self, matrices: Sequence[Tiles]) -> Iterator[tuple[Tiles, Array, Array]]:
        """This rank's share of the rows, in batches: a matrix, positions in it, and those rows' numbers in the folder.

        There the matrices, which all have one order, stand one below the other.
        """
        order = matrices[0].order
        blocks = Blocks.even(self._team, order)
        for index, matrix in enumerate(matrices):
            for step in blocks.steps(self._batch_size):
                positions = blocks.mine()[step]
                yield matrix, positions, positions + index * order

    def journal(self, rows: Rows, sources: Array, width: int, dtype: Any) -> Rows:
        """Compute the missing rows into the folder, and then serve all rows from there.

        A row's number in the folder is its source's place among the `sources`.
        """
        if rows.is_stored:
            return rows
        row_type = np.dtype(dtype)
        missing = self._missing_rows(sources, row_type)
        self._folder.require_space(len(missing) * width * row_type.itemsize)
        self._compute_into_folder(lambda some: (rows.compute(some), None), rows.batch_size, sources, missing)
        reader = RowReader(self._folder, self._state["rows"])

        def read_back(wanted: Array) -> Array:
            self._stop_if_asked()
            return reader.read(np.searchsorted(sources, wanted), width, dtype)

        return Rows(read_back, rows.batch_size)

    def sparse_journal(self, compute: SparseSource, batch_size: int, sources: Array, dtype: Any) -> SparseSource:
        entry_type = np.dtype([("column", "<u8"), ("distance", np.dtype(dtype).newbyteorder("<"))])

        def compute_entries(some: Array) -> tuple[Array, Array]:
            rows = compute(some)
            return np.rec.fromarrays([rows.columns, rows.values], dtype=entry_type), rows.lengths()

        self._compute_into_folder(compute_entries, batch_size, sources, self._missing_rows(sources, entry_type))
        reader = RowReader(self._folder, self._state["rows"])

        def read_back(wanted: Array) -> SparseRows:
            self._stop_if_asked()
            entries, lengths = reader.read_uneven(np.searchsorted(sources, wanted), entry_type)
            columns = entries["column"].astype(self._index)
            return SparseRows(starts_of(lengths), columns, entries["distance"].astype(dtype))

        return read_back

    def _missing_rows(self, sources: Array, row_type: np.dtype[Any]) -> Array:
        """The numbers of the rows that the folder does not hold in this type."""
        self._state["rows"] = [part for part in self._state["rows"] if part["dtype"] == row_type.str]
        missing = _missing_numbers(self._state["rows"], len(sources))
        if self._state["rows"]:
            self._resumed = 1 - len(missing) / len(sources)
        return missing

    def _stop_if_asked(self) -> None:
        """For the time when everything is saved, so that only a request to stop matters."""
        if self.due() and self._is_stopping:
            self._publish()

    def _compute_into_folder(self, compute: _Contents, batch_size: int, sources: Array, missing: Array) -> None:
        """The rows with the `missing` numbers are shared evenly, whichever ranks made the others."""
        team = self._team
        blocks = Blocks.even(team, len(missing))
        mine = missing[blocks.start : blocks.stop]
        progress = team.progress("rows", len(missing), "sources")
        steps = blocks.steps(batch_size)
        for steps_done, step in enumerate(steps, 1):
            numbers = mine[step]
            contents, lengths = compute(sources[numbers])
            with team.meter.phase("write"):
                self._folder.append(numbers, contents, lengths)
            if self.due() or steps_done == len(steps):
                with team.meter.phase("write"):
                    self._state["rows"] += self._folder.seal_parts()
                self._publish()
            progress.reach(steps_done * batch_size * team.size)


def _layout_of(matrix: Tiles) -> dict[str, Any]:
    return {"order": matrix.order, "side": matrix.side, "dtype": matrix.local.dtype.str}


def _missing_numbers(parts: list[Part], row_count: int) -> Array:
    is_missing = np.ones(row_count, bool)
    for part in parts:
        for start, stop in part["runs"]:
            is_missing[start:stop] = False
    return np.flatnonzero(is_missing)
