"""A graph on its way to a file: what the format can hold of it, and what the user has agreed to lose."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


@dataclass(frozen=True)
class Abilities:
    first_name: int | None = None  # of a format that numbers the vertices itself, and so keeps isolated ones
    isolated: bool = False
    directed: bool = True
    undirected: bool = True
    loops: bool = True
    any_weight: bool = True  # or else only positive integers
    matrix: bool = False  # rule: a zero is no edge on the diagonal, nor anywhere in a matrix with no other gaps


class Outgoing:
    """`edges` holds this rank's edges, sorted. A format with no mark for "undirected" gets each edge both ways."""

    def __init__(self, graph: Graph, abilities: Abilities, drop: Collection[str], target: str, raw_names: bool) -> None:
        self.team, self.blocks, self.names, self.order = graph.team, graph.blocks, graph.names, graph.vertex_count
        self.first_name, self.raw_names = abilities.first_name, raw_names
        self._graph, self._drop = graph, drop
        self._lists = graph.either_way() if "direction" in drop else graph.outgoing()
        self.directed = graph.directed and "direction" not in drop
        self.weighted = graph.weighted and "weights" not in drop
        losses = {loss: why for loss, why in self._losses(abilities).items() if why and loss not in drop}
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
        """Every edge from each of its ends that lists it, and where each vertex's begin."""
        arcs = self._lists.edges()
        if "loops" not in self._drop:
            arcs = arcs.merged(self._graph.loops)
        arcs.weights = arcs.weights if self.weighted else None
        return arcs, np.searchsorted(arcs.sources, np.arange(self.blocks.start, self.blocks.stop + 1))

    def columns(self, edges: Edges) -> list[Any]:
        """The ends, by name or in the format's own numbers, and any weights."""
        ends = [edges.sources, edges.targets]
        first = self.first_name
        ends = [self.names.take(end) if first is None else np.add(end, first, dtype=np.int64) for end in ends]
        return ends if edges.weights is None else [*ends, edges.weights]

    @cached_property
    def renumbered(self) -> bool:
        if self.first_name is None:
            return False
        names = self.names.take(self.blocks.mine())
        return self.team.any(not isinstance(names, np.ndarray) or (names != self.blocks.mine() + self.first_name).any())

    def _losses(self, can: Abilities) -> dict[str, str]:
        graph, team, weights = self._graph, self.team, self._graph.weight_range
        loops = 0 if "loops" in self._drop else graph.loop_count
        losses = {
            "names": f"the vertices' names (it counts them from {can.first_name})" * self.renumbered,
            "direction": "the edges' direction" * (self.directed and not can.directed),
            "loops": f"the {loops:,} self loops" * (loops > 0 and not can.loops),
        }
        if self.weighted and not can.any_weight and graph.arc_count:
            fit = weights.whole and weights.lightest > 0 and weights.heaviest < 2**63
            losses["weights"] = "weights that are not positive integers" * (not fit)
        if self.weighted and can.matrix:
            if loops and team.any(np.any(graph.loops.weights == 0)):
                losses["loops"] = "self loops of weight 0"
            complete = team.sum(len(self._lists.neighbours)) == self.order * (self.order - 1)
            if complete and team.any((self._lists.weights == 0).any()):
                losses["weights"] = "the zero weights of a complete graph (they would be read as no edge)"
        if can.first_name is None and not can.isolated:
            alone = graph.either_way().degrees() == 0
            if loops:
                alone[graph.loops.sources - self.blocks.start] = False
            isolated = team.sum(np.count_nonzero(alone))
            losses["isolated"] = f"the {isolated:,} vertices without edges" * (isolated > 0)
        return losses
