"""What the readers of edges share: collecting them chunk by chunk, and holding a file to its header."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from mpigraph.arrays import Array, index_type
from mpigraph.formats.source import Source
from mpigraph.graph.edges import Edges, joined, weight_type
from mpigraph.graph.names import Column, Names
from mpigraph.graph.text_names import PooledColumn
from mpigraph.parallel.team import Team
from mpigraph.readings.counts import IdRange

# The C library returns a block of this size to the system when it is freed. A chunk's own arrays would come from its
# heap, which keeps them for the rest of the run.
_BLOCK_BYTES = 1 << 25
_SMALL_BYTES = 1 << 16  # a smaller array is not worth starting a block for


class _Arena:
    """Copies arrays into large blocks, each of which is freed with the last array in it."""

    def __init__(self) -> None:
        self._free: dict[object, Array] = {}  # for each type, the unused end of its newest block

    def keep(self, column: Column) -> Column:
        """A copy of the column in a block; or the column itself, if it is very small, very large or Arrow's."""
        if isinstance(column, PooledColumn):
            return PooledColumn(column.pool, self.keep(column.codes))
        if not isinstance(column, np.ndarray) or not _SMALL_BYTES <= column.nbytes < _BLOCK_BYTES:
            return column
        free = self._free.get(column.dtype)
        if free is None or len(free) < len(column):
            free = np.empty(_BLOCK_BYTES // column.itemsize, column.dtype)
        kept, self._free[column.dtype] = np.split(free, [len(column)])
        kept[:] = column
        return kept


class EdgeParts:
    """The edges that this rank has read so far. Each list has one part for each chunk."""

    def __init__(self, *, weighted: bool) -> None:
        self.weighted = weighted
        self.sources: list[Column] = []
        self.targets: list[Column] = []
        self.weights: list[Array] = []
        self._arenas: defaultdict[str, _Arena] = defaultdict(_Arena)  # one for each column, as they are freed in turn

    def add(self, sources: Column, targets: Column, weights: Array | None) -> None:
        self.sources.append(self._arenas["sources"].keep(sources))
        self.targets.append(self._arenas["targets"].keep(targets))
        if weights is not None:
            self.weights.append(self._arenas["weights"].keep(_narrowed(weights)))

    def id_range(self, team: Team) -> IdRange | None:
        """Over the edges of all ranks; or None if some name is text. Collective."""
        columns = [column for column in self.sources + self.targets if len(column)]
        if team.any(any(not isinstance(column, np.ndarray) for column in columns)):
            return None
        lowest = team.min(min((int(column.min()) for column in columns), default=1))
        return IdRange(lowest, team.max(max((int(column.max()) for column in columns), default=0)))

    def joined(self, team: Team, order: int) -> Edges:
        """All parts as one, where the ends are positions already, among `order` vertices. Collective."""
        self._arenas.clear()  # lets go of the last blocks
        index = index_type(order)
        weights = joined(self.weights, weight_type(team, self.weights)) if self.weighted else None
        return Edges(joined(self.sources, index), joined(self.targets, index), weights)

    def numbered(self, number: Callable[[list[Column]], Names], declared: Sequence[Column] = ()) -> tuple[Names, Edges]:
        """Replace the ends' names by positions, and return the Names and the joined Edges. Collective.

        `number` replaces each column in a list by positions. `declared` holds further names, which may have no edges.
        """
        part_count = len(self.sources)
        columns = [*self.sources, *self.targets, *declared]
        # Only one list at a time may refer to a part, so that the part is freed as soon as it is replaced or copied.
        self.sources = []
        self.targets = []
        self._arenas.clear()
        names = number(columns)
        self.sources = columns[:part_count]
        self.targets = columns[part_count : 2 * part_count]
        del columns
        return names, self.joined(names.blocks.team, len(names))


def _narrowed(weights: Array) -> Array:
    """Integers in 32 bits, if they fit."""
    if weights.dtype == np.int64 and (np.abs(weights) < 2**31).all():
        return weights.astype(np.int32)
    return weights


def require_count(source: Source, line: int, declared: int, found: int, what: str) -> None:
    """Refuse a file whose header, at `line`, declares another number of `what` than it holds."""
    if declared != found:
        remedy = "It may be cut short: fetch it again" if found < declared else "Remove the surplus"
        message = f"the header calls for {declared} {what}, but the file has {found}. {remedy}, or correct the header"
        raise source.fault(line, message)
