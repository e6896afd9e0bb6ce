"""From the flows of a counter's sources to the scores that the user sees."""

from typing import Any

import numpy as np

from mpigraph.algorithms.betweenness.sums import as_floats
from mpigraph.algorithms.betweenness.task import Counter, Task
from mpigraph.arrays import Array
from mpigraph.graph.build import build_adjacency
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph


class SumsKeeper:
    """What a run asks of its checkpoints. This base class keeps nothing; checkpoints.py has the one that does."""

    method: str | None = None

    def commit_to(self, method: str) -> None: ...

    def restore(self, source_count: int) -> tuple[int, Array | int]:
        return 0, 0

    def due(self) -> bool:
        return False

    def save(self, done: int, own_sums: Array) -> None: ...

    def summary(self) -> dict[str, Any]:
        return {}

    def clear(self) -> None: ...


def summed_flows(task: Task, counter: Counter, saved: SumsKeeper) -> Array:
    """For this rank's items, over all ordered pairs that begin at one of the task's sources."""
    sources = counter.sources
    resumed_at, earlier_sums = saved.restore(len(sources))
    progress = task.team.progress("betweenness", len(sources) - resumed_at, "sources")
    for start in range(resumed_at, len(sources), counter.stride):
        done = min(start + counter.stride, len(sources))
        counter.add(sources[start:done])
        progress.reach(done - resumed_at)
        if saved.due() and done < len(sources):
            saved.save(done, earlier_sums + counter.own_sums())
    sums = earlier_sums + counter.own_sums()
    if resumed_at < len(sources):
        saved.save(len(sources), sums)
    return as_floats(sums, task.order) + counter.remainder()


def scale_of(task: Task, *, normalized: bool) -> Array | float:
    """What turns this rank's flows into scores, as in NetworkX 3.6."""
    graph = task.given
    ends = graph.vertex_count if task.of_edges else graph.vertex_count - 1  # the vertices whose paths can pass an item
    if normalized:
        divisor = max(ends * (ends - 1), 1)
    else:
        divisor = 1 if graph.directed else 2  # an undirected pair counts once
    if not task.is_estimate:
        return 1 / divisor
    if task.of_edges:
        return ends / len(task.chosen) / divisor
    # No path from a vertex passes it, so one that is a source itself has been sampled by one source fewer.
    samples = len(task.chosen) - np.isin(graph.blocks.mine(), task.chosen)
    return ends / np.maximum(samples, 1) / divisor


def scored_edges(graph: Graph, of_arcs: Array) -> Edges:
    """This rank's edges in order, with their scores as weights. An undirected edge has the sum of its two arcs'."""
    arcs = graph.outgoing().edges()
    edges = Edges(arcs.sources, arcs.targets, of_arcs)
    if not graph.directed:
        turned = Edges(arcs.targets.copy(), arcs.sources.copy(), of_arcs.copy())
        edges.weights = of_arcs + build_adjacency(graph.blocks, turned).weights
        edges = edges.select(edges.sources < edges.targets)
    loops = graph.loops
    return edges.merged(Edges(loops.sources, loops.targets, np.zeros(len(loops))))
