"""What a run may ask of checkpoints. `checkpoints.py` does the saving, and is imported only by runs that want it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mpigraph.algorithms.apsp.rows.source import Rows
from mpigraph.algorithms.apsp.rows.sparse import SparseRows
from mpigraph.arrays import Array
from mpigraph.graph.tiles import Tiles
from mpigraph.parallel.shared_files.inputs import PathLike

SparseSource = Callable[[Array], SparseRows]  # gives the rows of some sources


class CheckpointOptions(NamedTuple):
    folder: PathLike | None  # None for a run without checkpoints
    every: float  # seconds
    purpose: str  # what is saved of a finished row: "rows", "totals" or "centrality"


class Checkpoints:
    """This base class saves nothing, and serves a run without checkpoints. Every method is collective.

    A method that works on whole matrices calls `restore` once, and `save` after any step at which one is `due`. A
    method that makes rows one by one does nothing: its caller wraps them in a `journal`.
    """

    def __enter__(self) -> object:
        """Begin to listen for a request to stop."""

    def __exit__(self, *_: object) -> None:
        """Stop listening, and drop anything half written."""

    def due(self) -> bool:
        """Whether it is time to save, or the job has been asked to stop."""
        return False

    def restore(self, matrices: Sequence[Tiles], steps: int) -> int:
        """Load the matrices as they were saved, and return how many of the steps had been taken."""
        return 0

    def save(self, matrices: Sequence[Tiles], step: int) -> None:
        """Save the matrices as they are after so many steps. Then raises StoppedError, if the job is to stop."""

    def journal(self, rows: Rows, sources: Array, width: int, dtype: Any) -> Rows:
        """The same rows, saved as they are made. Each is `width` numbers of `dtype`."""
        return rows

    def sparse_journal(self, compute: SparseSource, batch_size: int, sources: Array, dtype: Any) -> SparseSource | None:
        """As `journal`, for sparse rows. None says that nothing is saved, so the caller computes them as it goes."""
        return None

    def summary(self) -> dict[str, Any]:
        """The keys to add to the result's summary."""
        return {}

    def clear(self) -> None:
        """Remove all that was saved."""
