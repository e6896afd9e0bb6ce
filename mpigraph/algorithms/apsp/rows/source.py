"""What every all-pairs method returns: a source of rows of the distance matrix."""

from collections.abc import Callable
from dataclasses import dataclass

from mpigraph.arrays import Array
from mpigraph.graph.tiles import Tiles


@dataclass(frozen=True)
class Rows:
    """`compute(sources)` is collective, and returns the distances from each rank's own sources.

    They are as the Problem has them: in its type, and reweighted if it is. `batches.py` makes true distances of them.
    """

    compute: Callable[[Array], Array]
    batch_size: int  # the most sources that a rank may ask for at once
    held_bytes: int = 0  # a rank's share of the method's memory, for as long as rows are wanted
    is_stored: bool = False  # the work is done, and rows are only fetched

    @staticmethod
    def stored(matrix: Tiles, batch_size: int) -> "Rows":
        """The rows of a finished matrix."""
        held_bytes = matrix.order**2 * matrix.local.itemsize // matrix.grid.team.size
        return Rows(matrix.get_rows, batch_size, held_bytes, is_stored=True)
