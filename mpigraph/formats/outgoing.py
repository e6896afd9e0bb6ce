"""A graph on its way to a file: what the format can hold of it, and what the user has agreed to lose."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.caching import cached_property
from mpigraph.errors import InputError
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

        self._refuse_losses(abilities, target)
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

    def _refuse_losses(self, abilities: Abilities, target: str) -> None:
        loop_count = 0 if "loops" in self._drop else self._graph.loop_count
        # Each check describes what would be lost, or gives None.
        described = {
            "names": self._lost_names(),
            "direction": self._lost_direction(abilities),
            "loops": self._lost_loops(abilities, loop_count),
            "weights": self._lost_weights(abilities),
            "isolated": self._lost_isolated(abilities, loop_count),
            "no-through": self._lost_zones(abilities),
        }
        losses = {loss: what for loss, what in described.items() if what and loss not in self._drop}
        if losses:
            remedy = f"Choose another format, or add --drop {','.join(losses)}"
            raise InputError(f"{target} cannot hold {', nor '.join(losses.values())}. {remedy}")

    def _lost_names(self) -> str | None:
        if self.renumbered:
            return f"the vertices' names (it counts them from {self.first_name})"
        return None

    def _lost_zones(self, abilities: Abilities) -> str | None:
        if len(self.zones) and not abilities.zones:
            return f"the {len(self.zones):,} zones that no path may pass through (.parquet can)"
        return None

    def _lost_direction(self, abilities: Abilities) -> str | None:
        if self.directed and not abilities.directed:
            return "the edges' direction"
        return None

    def _lost_loops(self, abilities: Abilities, loop_count: int) -> str | None:
        if loop_count == 0:
            return None
        if self.weighted and abilities.matrix and self.team.any(np.any(self._graph.loops.weights == 0)):
            return "self loops of weight 0"
        if not abilities.loops:
            return f"the {loop_count:,} self loops"
        return None

    def _lost_weights(self, abilities: Abilities) -> str | None:
        if not self.weighted:
            return None
        if abilities.matrix:
            is_complete = self.team.sum(len(self._lists.neighbours)) == self.order * (self.order - 1)
            if is_complete and self.team.any((self._lists.weights == 0).any()):
                return "the zero weights of a complete graph (they would be read as no edge)"
        if not abilities.any_weight and self._graph.arc_count:
            weights = self._graph.weight_range
            are_positive_integers = weights.whole and weights.lightest > 0 and weights.heaviest < 2**63
            if not are_positive_integers:
                return "weights that are not positive integers"
        return None

    def _lost_isolated(self, abilities: Abilities, loop_count: int) -> str | None:
        if abilities.isolated or abilities.first_name is not None:
            return None
        is_isolated = self._graph.either_way().degrees() == 0
        if loop_count:  # a loop that is written mentions its vertex
            is_isolated[self._graph.loops.sources - self.blocks.start] = False
        count = self.team.sum(np.count_nonzero(is_isolated))
        return f"the {count:,} vertices without edges" if count else None
