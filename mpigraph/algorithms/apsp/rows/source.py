"""What every all-pairs method returns: a source of rows of the distance matrix."""

from collections.abc import Callable
from dataclasses import dataclass

from mpigraph.algorithms.apsp.nearby import NearbySearch
from mpigraph.arrays import Array
from mpigraph.graph.tiles import Tiles


@dataclass(frozen=True)
class Rows:
    """`compute(sources)` is collective, and returns the distances from each rank's own sources.

    They are as the Problem has them: in its type, and reweighted if it is. `true_distances.py` undoes that.

    A method that can spare work where only some distances are wanted also offers one of two other ways to them.
    """

    compute: Callable[[Array], Array]
    batch_size: int  # the most sources that a rank may ask for at once
    held_bytes: int = 0  # a rank's share of the method's memory, for as long as rows are wanted
    is_stored: bool = False  # the work is done, and rows are only fetched
    # As `compute`, but only the targets' columns. An entry beyond the limit may be unreachable.
    at_targets: Callable[[Array], Array] | None = None
    nearby: NearbySearch | None = None  # which lists only what it reaches, for any number of sources

    @staticmethod
    def stored(matrix: Tiles, batch_size: int) -> "Rows":
        """The rows of a finished matrix."""
        held_bytes = matrix.order**2 * matrix.local.itemsize // matrix.grid.team.size
        return Rows(matrix.get_rows, batch_size, held_bytes, is_stored=True)
