"""What `betweenness` saves so that it can resume: the sums so far, and how many sources they cover."""

import numpy as np

from mpigraph.algorithms.betweenness.scores import SumsKeeper
from mpigraph.algorithms.betweenness.task import Task
from mpigraph.algorithms.common.saving import Saver, fresh_state, task_identity
from mpigraph.arrays import Array
from mpigraph.formats.results.checkpoint import RowReader
from mpigraph.parallel.shared_files.inputs import PathLike


class SavedSums(Saver, SumsKeeper):
    """The sums stand in the manifest as a matrix of two columns, with a row for each item. All is collective."""

    def __init__(self, task: Task, folder: PathLike, every: float) -> None:
        purpose = f"betweenness of {'edges' if task.of_edges else 'vertices'} {task.scope.digest()}"
        fresh = fresh_state(task.graph, task_identity(task.sources, purpose), version=3)
        super().__init__(task.team, folder, every, fresh)
        self._items = task.items

    def restore(self, source_count: int) -> tuple[int, Array | int]:
        """How many of the counter's sources are done, and their sums for this rank's items."""
        saved = self._state["matrix"]
        if saved is None:
            return 0, 0
        self._resumed = saved["step"] / source_count
        with self._team.meter.phase("load"):
            return saved["step"], RowReader(self._folder, saved["parts"]).read(self._items.mine(), 2, "<i8")

    def save(self, done: int, own_sums: Array) -> None:
        """Then raises StoppedError, if the job is to stop."""
        with self._team.meter.phase("write"):
            self._folder.append(self._items.mine(), own_sums.astype(np.dtype("<i8"), copy=False))
            self._state["matrix"] = {"order": self._items.total, "step": done, "parts": self._folder.seal_parts()}
        self._publish()
