"""What an all-pairs run saves so that it can resume: matrices in mid-computation, and finished rows."""

import hashlib
import math
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.problem import Checkpoints, Problem, Rows
from mpigraph.arrays import Array
from mpigraph.errors import InputError, StoppedError
from mpigraph.formats.results.checkpoint import Folder, Part, RowReader, State
from mpigraph.graph.fingerprint import fingerprint
from mpigraph.graph.tiles import Tiles
from mpigraph.parallel import stopping
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.partition import Blocks

_TOLERABLE_LOSS = 1e-9  # as a share of the smallest weight


class FolderCheckpoints(Checkpoints):
    def __init__(self, problem: Problem, sources: Array, purpose: str, path: PathLike, every: float) -> None:
        if not isinstance(every, int | float) or math.isnan(every) or every < 0:
            raise InputError(f"--checkpoint-every cannot be {every!r}. Give a number of seconds")
        self._team, self._batch, self._every = problem.team, problem.batch(), every
        with self._team.meter.phase("load"):
            self._folder = Folder(self._team, path)
            digest = hashlib.sha256(sources.astype("<i8").tobytes()).hexdigest()
            identity = {"graph": fingerprint(problem.graph), "sources": digest, "purpose": purpose}
            fresh: State = {"identity": identity, "matrix": None, "rows": [], "version": 2 if problem.is_signed else 1}
            self._state = self._folder.newest(identity) or fresh
            if problem.is_signed and self._state["version"] == 1 and not self._resume_reweighted(problem):
                self._state |= fresh
        self.method: str | None = self._state.get("method")
        self._resumed, self._saved_at = 0.0, time.monotonic()
        self._stopping, self._listening = False, ExitStack()

    def _resume_reweighted(self, problem: Problem) -> bool:
        """Version 1 reweighted negative floats too. Go on in that way, unless it has cost too many digits."""
        weights = np.abs(problem.graph.outgoing().weights)
        smallest = self._team.min(weights.min(where=weights > 0, initial=np.inf))
        rounding = float(np.spacing(-problem.heights.min()))  # of each reweighted edge
        opening = f"the checkpoint in {self._folder.path} holds reweighted distances"
        if rounding > _TOLERABLE_LOSS * smallest:
            self._team.note(f"{opening}, which have lost too many digits, so they are computed again")
            return False
        self._team.note(f"{opening}, so the result may be off by {rounding:.1g} for each edge of a path")
        problem.reweight_floats()
        return True

    def __enter__(self) -> None:
        self._listening.enter_context(stopping.listening())

    def __exit__(self, *_: object) -> None:
        self._listening.close()
        self._folder.abandon_part()

    def commit_to(self, method: str) -> str:
        if self.method not in (None, method):
            remedy = f"Use --method {self.method}, or another folder"
            raise InputError(f"the checkpoint in {self._folder.path} was made by {self.method}, not {method}. {remedy}")
        self._state["method"] = method
        return method

    def summary(self) -> dict[str, Any]:
        return {"resumed": self._resumed}

    def clear(self) -> None:
        self._folder.clear()

    def due(self) -> bool:
        late = time.monotonic() - self._saved_at >= self._every
        urge = self._team.max(2 if stopping.requested() else int(late))
        self._stopping = urge == 2
        return urge > 0

    def restore(self, matrices: Sequence[Tiles], steps: int) -> int:
        if (saved := self._state["matrix"]) is None:
            return 0
        first = matrices[0]
        if [saved[key] for key in ("order", "side", "dtype")] != [first.order, first.side, first.local.dtype.str]:
            self._team.note(f"the matrix in {self._folder.path} has another layout, so it is computed again")
            return 0
        reader, blocks = RowReader(self._folder, saved["parts"]), Blocks.even(self._team, first.order)
        with self._team.meter.phase("load"):
            for number, matrix in enumerate(matrices):
                for step in blocks.steps(self._batch):
                    rows = blocks.mine()[step]
                    matrix.put_rows(rows, reader.read(rows + number * first.order, first.order, first.local.dtype))
        self._resumed = saved["step"] / max(steps, 1)
        return saved["step"]

    def save(self, matrices: Sequence[Tiles], step: int) -> None:
        first = matrices[0]
        blocks = Blocks.even(self._team, first.order)
        with self._team.meter.phase("write"):
            for number, matrix in enumerate(matrices):
                for part in blocks.steps(self._batch):
                    rows = blocks.mine()[part]
                    self._folder.append(rows + number * first.order, matrix.get_rows(rows))
            layout = {"order": first.order, "side": first.side, "dtype": first.local.dtype.str}
            self._state["matrix"] = layout | {"step": step, "parts": self._folder.seal_parts()}
        self._publish()

    def journal(self, rows: Rows, sources: Array, width: int, dtype: Any) -> Rows:
        """Compute the missing rows into the folder, shared evenly, and then serve all rows from there."""
        if rows.is_stored:
            return rows
        team, size = self._team, width * np.dtype(dtype).itemsize
        parts: list[Part] = [part for part in self._state["rows"] if part["dtype"] == np.dtype(dtype).str]
        missing = np.ones(len(sources), bool)
        for start, stop in (run for part in parts for run in part["runs"]):
            missing[start:stop] = False
        todo, self._state["rows"] = np.flatnonzero(missing), parts
        if parts:
            self._resumed = 1 - len(todo) / len(sources)
        self._folder.require_space(len(todo) * size)
        blocks, progress = Blocks.even(team, len(todo)), team.progress("rows", len(todo), "sources")
        steps = blocks.steps(rows.batch)
        for number, step in enumerate(steps, 1):
            indices = todo[blocks.start : blocks.stop][step]
            values = rows.compute(sources[indices])
            with team.meter.phase("write"):
                self._folder.append(indices, values)
            if self.due() or number == len(steps):
                with team.meter.phase("write"):
                    parts += self._folder.seal_parts()
                self._publish()
            progress.reach(number * rows.batch * team.size)
        reader = RowReader(self._folder, parts)

        def recall(wanted: Array) -> Array:
            if self.due() and self._stopping:
                self._publish()
            return reader.read(np.searchsorted(sources, wanted), width, dtype)

        return Rows(recall, self._batch)

    def _publish(self) -> None:
        with self._team.meter.phase("write"):
            self._folder.publish(self._state)
        self._saved_at = time.monotonic()
        if self._stopping:
            stopping.reset()
            raise StoppedError(f"stopped at a checkpoint in {self._folder.path}. Run the same command again to resume")
