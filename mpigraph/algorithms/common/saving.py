"""What all runs with checkpoints share: when to save, when to stop, and what a checkpoint must match."""

import hashlib
import math
import time
from contextlib import ExitStack
from typing import Any, Self

from mpigraph.arrays import Array
from mpigraph.errors import InputError, StoppedError
from mpigraph.formats.results.checkpoint import Folder, State
from mpigraph.graph.fingerprint import fingerprint
from mpigraph.graph.graph import Graph
from mpigraph.parallel import stopping
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.parallel.team import Team

_GO_ON, _SAVE, _SAVE_AND_STOP = range(3)  # what a rank votes for in `due`; the highest vote wins


def task_identity(sources: Array, purpose: str) -> dict[str, str]:
    """What a checkpoint is for, apart from its graph."""
    return {"sources": hashlib.sha256(sources.astype("<i8").tobytes()).hexdigest(), "purpose": purpose.rstrip()}


def fresh_state(graph: Graph, task: dict[str, str], version: int) -> State:
    """The manifest of a run that has done nothing yet. Collective."""
    with graph.team.meter.phase("load"):
        identity = {"graph": fingerprint(graph)} | task
    return {"identity": identity, "matrix": None, "rows": [], "version": version}


class Saver:
    """Checkpoints in a folder, starting from the newest sound one there. Every method is collective.

    As a context, it listens for a request to stop, and drops anything half written at the end.
    """

    def __init__(self, team: Team, folder: PathLike, every: float, fresh: State) -> None:
        if not isinstance(every, int | float) or math.isnan(every) or every < 0:
            raise InputError(f"--checkpoint-every cannot be {every!r}. Give a number of seconds")
        self._team = team
        self._every = every
        with team.meter.phase("load"):
            self._folder = Folder(team, folder)
            self._state = self._folder.newest(fresh["identity"]) or fresh  # the next manifest's contents
        self.method: str | None = self._state.get("method")  # that the checkpoint was made by, if there is one
        self._resumed = 0.0  # the share of the work that was done already
        self._saved_at = time.monotonic()
        self._is_stopping = False
        self._listening = ExitStack()

    def __enter__(self) -> Self:
        self._listening.enter_context(stopping.listening())
        return self

    def __exit__(self, *_: object) -> None:
        self._listening.close()
        self._folder.abandon_part()

    def commit_to(self, method: str) -> None:
        """Record the run's method, which must be that of any checkpoint that it resumes."""
        if self.method not in (None, method):
            remedy = f"Use --method {self.method}, or another folder"
            raise InputError(f"the checkpoint in {self._folder.path} was made by {self.method}, not {method}. {remedy}")
        self._state["method"] = method

    def summary(self) -> dict[str, Any]:
        return {"resumed": self._resumed}

    def clear(self) -> None:
        self._folder.clear()

    def due(self) -> bool:
        """Whether it is time to save, or the job has been asked to stop."""
        if stopping.requested():
            vote = _SAVE_AND_STOP
        elif time.monotonic() - self._saved_at >= self._every:
            vote = _SAVE
        else:
            vote = _GO_ON
        decision = self._team.max(vote)
        self._is_stopping = decision == _SAVE_AND_STOP
        return decision != _GO_ON

    def _publish(self) -> None:
        """Write the manifest, and then end the run if it has been asked to stop."""
        with self._team.meter.phase("write"):
            self._folder.publish(self._state)
        self._saved_at = time.monotonic()
        if self._is_stopping:
            stopping.reset()
            raise StoppedError(f"stopped at a checkpoint in {self._folder.path}. Run the same command again to resume")
