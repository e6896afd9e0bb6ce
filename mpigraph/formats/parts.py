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

# The C library returns a block of this size to the system when it is freed. A chunk's own arrays would come from its
# heap, which keeps them for the rest of the run.
_BLOCK_BYTES = 1 << 25
_SMALL_BYTES = 1 << 16  # a smaller array is not worth starting a block for


class _Arena:
    """Copies arrays into large blocks, each of which is freed with the last array in it."""

    def __init__(self) -> None:
        self._free = np.empty(0, np.uint8)

    def keep(self, column: Column) -> Column:
        if isinstance(column, PooledColumn):
            return PooledColumn(column.pool, self.keep(column.codes))
        if not isinstance(column, np.ndarray) or not _SMALL_BYTES <= column.nbytes < _BLOCK_BYTES:
            return column
        if column.nbytes > len(self._free):
            self._free = np.empty(_BLOCK_BYTES, np.uint8)
        kept = self._free[: column.nbytes].view(column.dtype)
        kept[:] = column
        self._free = self._free[-(-column.nbytes // 8) * 8 :]  # the next array starts on a whole word
        return kept


class EdgeParts:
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
            narrow = weights.dtype == np.int64 and (np.abs(weights) < 2**31).all()
            self.weights.append(self._arenas["weights"].keep(weights.astype(np.int32) if narrow else weights))

    def joined(self, team: Team, order: int) -> Edges:
        """The edges, where the ends are positions already."""
        self._arenas.clear()  # lets go of the last blocks
        index = index_type(order)
        weights = joined(self.weights, weight_type(team, self.weights)) if self.weighted else None
        return Edges(joined(self.sources, index), joined(self.targets, index), weights)

    def numbered(self, number: Callable[[list[Column]], Names], declared: Sequence[Column] = ()) -> tuple[Names, Edges]:
        """The names and the edges, where the ends are names that `number` replaces by positions."""
        count, columns = len(self.sources), [*self.sources, *self.targets, *declared]
        self.sources, self.targets = [], []
        self._arenas.clear()
        names = number(columns)
        self.sources, self.targets = columns[:count], columns[count : 2 * count]
        del columns
        return names, self.joined(names.blocks.team, len(names))


def require_count(source: Source, line: int, declared: int, found: int, what: str) -> None:
    if declared != found:
        remedy = "It may be cut short: fetch it again" if found < declared else "Remove the surplus"
        message = f"the header calls for {declared} {what}, but the file has {found}. {remedy}, or correct the header"
        raise source.fault(line, message)
