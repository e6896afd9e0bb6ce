"""A graph on its way to a file: what the format can hold of it, and what the user has agreed to lose."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.caching import cached_property
from mpigraph.errors import InputError
from mpigraph.formats import format_of_suffix
from mpigraph.formats.results.cells import name_column
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.text_names import TextNames


@dataclass(frozen=True)
class Abilities:
    """What a format can hold."""

    first_name: int | None = None  # of a format that numbers the vertices itself, and so keeps isolated ones
    isolated: bool = False  # it lists the vertices that have no edges
    directed: bool = True
    undirected: bool = True  # it can say that a graph is undirected
    loops: bool = True
    any_weight: bool = True  # or else only positive integers
    zones: bool = False  # it can list the vertices that no path may pass through
    matrix: bool = False  # a zero is read as no edge on the diagonal, and anywhere in a matrix with no other gaps


_ABILITIES = {  # by format, or by suffix where that matters
    "edges": Abilities(),
    "mtx": Abilities(first_name=1),
    "dimacs": Abilities(first_name=1, undirected=False),
    "metis": Abilities(first_name=1, directed=False, loops=False, any_weight=False),
    "parquet": Abilities(zones=True),
    "npz": Abilities(first_name=0, undirected=False),
    "npy": Abilities(first_name=0, undirected=False, matrix=True),
    ".e": Abilities(isolated=True, undirected=False),
    **dict.fromkeys([".csv", ".tsv"], Abilities(undirected=False)),
    **dict.fromkeys([".col", ".clq"], Abilities(first_name=1, directed=False)),
}


def abilities_of(suffix: str) -> Abilities:
    return _ABILITIES.get(suffix) or _ABILITIES[str(format_of_suffix(suffix))]


class Outgoing:
    """What a format's `write` is given. Making one is collective, and refuses any loss that `drop` does not list.

    `edges` holds this rank's edges, sorted. A format with no mark for "undirected" gets each edge both ways.
    """

    def __init__(self, graph: Graph, abilities: Abilities, drop: Collection[str], target: str, raw_names: bool) -> None:
        self.team = graph.team
        self.blocks = graph.blocks
        self.names = graph.names
        self.order = graph.vertex_count
        self.first_name = abilities.first_name
        self.raw_names = raw_names
        self.directed = graph.directed and "direction" not in drop
        self.weighted = graph.weighted and "weights" not in drop
        self.zones = graph.zones[:0] if "no-through" in drop else graph.zones
        self._graph = graph
        self._drop = drop
        self._lists = graph.either_way() if "direction" in drop else graph.outgoing()

        losses = {loss: what for loss, what in self._losses(abilities) if loss not in drop}
        if losses:
            remedy = f"Choose another format, or add --drop {','.join(losses)}"
            raise InputError(f"{target} cannot hold {', nor '.join(losses.values())}. {remedy}")
        if not self.directed and not abilities.undirected:
            self.team.note(f"{target} has no mark for undirected, so each edge is written both ways (see --undirected)")
            self.directed = True
        arcs, _ = self.arcs()
        self.edges = arcs if self.directed else arcs.select(arcs.sources <= arcs.targets)
        self.edge_count = self.team.sum(len(self.edges))

    def arcs(self) -> tuple[Edges, Array]:
        """The arcs that leave this rank's vertices, and where each vertex's begin. An undirected edge is two arcs."""
        arcs = self._lists.edges()
        if "loops" not in self._drop:
            arcs = arcs.merged(self._graph.loops)
        if not self.weighted:
            arcs.weights = None
        starts = np.searchsorted(arcs.sources, np.arange(self.blocks.start, self.blocks.stop + 1))
        return arcs, starts

    def columns(self, edges: Edges) -> list[Any]:
        """The ends, by name or in the format's own numbers, and any weights. Collective."""
        columns = [self._written_names(edges.sources), self._written_names(edges.targets)]
        if edges.weights is not None:
            columns.append(edges.weights)
        return columns

    def _written_names(self, positions: Array) -> Any:
        if self.first_name is None:
            return name_column(self.names, positions)
        return np.add(positions, self.first_name, dtype=np.int64)

    @cached_property
    def renumbered(self) -> bool:
        """Whether the format numbers the vertices itself, and those numbers are not their names. Collective."""
        if self.first_name is None:
            return False
        if isinstance(self.names, TextNames):
            return True
        return self.team.any((self.names.take(self.blocks.mine()) != self.blocks.mine() + self.first_name).any())

    def _losses(self, abilities: Abilities) -> Iterator[tuple[str, str]]:
        """What the format cannot hold: each as `drop` calls it, and in a message's words."""
        graph = self._graph
        loop_count = 0 if "loops" in self._drop else graph.loop_count
        if self.renumbered:
            yield "names", f"the vertices' names (it counts them from {self.first_name})"
        if self.directed and not abilities.directed:
            yield "direction", "the edges' direction"
        if loop_count and not abilities.loops:
            yield "loops", f"the {loop_count:,} self loops"
        if self.weighted and abilities.matrix:
            if loop_count and self.team.any(np.any(graph.loops.weights == 0)):
                yield "loops", "self loops of weight 0"
            is_complete = self.team.sum(len(self._lists.neighbours)) == self.order * (self.order - 1)
            if is_complete and self.team.any((self._lists.weights == 0).any()):
                yield "weights", "the zero weights of a complete graph (they would be read as no edge)"
        if self.weighted and not abilities.any_weight and graph.arc_count:
            weights = graph.weight_range
            if not (weights.whole and weights.lightest > 0 and weights.heaviest < 2**63):
                yield "weights", "weights that are not positive integers"
        if not abilities.isolated and abilities.first_name is None and (count := self._unmentioned(loop_count)):
            yield "isolated", f"the {count:,} vertices without edges"
        if len(self.zones) and not abilities.zones:
            yield "no-through", f"the {len(self.zones):,} zones that no path may pass through (.parquet can)"

    def _unmentioned(self, loop_count: int) -> int:
        is_isolated = self._graph.either_way().degrees() == 0
        if loop_count:  # a loop that is written mentions its vertex
            is_isolated[self._graph.loops.sources - self.blocks.start] = False
        return self.team.sum(np.count_nonzero(is_isolated))
