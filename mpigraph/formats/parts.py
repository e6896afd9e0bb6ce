"""What the readers of edges share: collecting them chunk by chunk, and holding a file to its header."""

from collections.abc import Callable, Sequence

import numpy as np

from mpigraph.arrays import Array, index_type
from mpigraph.formats.source import Source
from mpigraph.graph.edges import Edges, joined, weight_type
from mpigraph.graph.names import Column, Names
from mpigraph.parallel.team import Team


class EdgeParts:
    def __init__(self, *, weighted: bool) -> None:
        self.weighted = weighted
        self.sources: list[Column] = []
        self.targets: list[Column] = []
        self.weights: list[Array] = []

    def add(self, sources: Column, targets: Column, weights: Array | None) -> None:
        self.sources.append(sources)
        self.targets.append(targets)
        if weights is not None:
            narrow = weights.dtype == np.int64 and (np.abs(weights) < 2**31).all()
            self.weights.append(weights.astype(np.int32) if narrow else weights)

    def joined(self, team: Team, order: int) -> Edges:
        """The edges, where the ends are positions already."""
        index = index_type(order)
        weights = joined(self.weights, weight_type(team, self.weights)) if self.weighted else None
        return Edges(joined(self.sources, index), joined(self.targets, index), weights)

    def numbered(self, number: Callable[[list[Column]], Names], declared: Sequence[Column] = ()) -> tuple[Names, Edges]:
        """The names and the edges, where the ends are names that `number` replaces by positions."""
        count, columns = len(self.sources), [*self.sources, *self.targets, *declared]
        self.sources, self.targets = [], []
        names = number(columns)
        self.sources, self.targets = columns[:count], columns[count : 2 * count]
        del columns
        return names, self.joined(names.blocks.team, len(names))


def require_count(source: Source, line: int, declared: int, found: int, what: str) -> None:
    if declared != found:
        remedy = "It may be cut short: fetch it again" if found < declared else "Remove the surplus"
        message = f"the header calls for {declared} {what}, but the file has {found}. {remedy}, or correct the header"
        raise source.fault(line, message)
