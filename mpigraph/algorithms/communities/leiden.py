"""Communities by the Leiden method of Traag, Waltman and van Eck."""

import numpy as np

from mpigraph.algorithms.common.costs import Cost, Shape, log2
from mpigraph.algorithms.communities import levels
from mpigraph.algorithms.communities.levels import Level, aggregated, copied, first_level, least_by_label
from mpigraph.algorithms.communities.modularity import weight_unit
from mpigraph.algorithms.communities.moves import BATCHES, moved_locally, refined
from mpigraph.algorithms.components.solve import component_labels
from mpigraph.arrays import Array, count
from mpigraph.graph.graph import Graph
from mpigraph.parallel.partition import Blocks

MOST_COPIED_ARCS = 1 << 15  # on a smaller level a batch's rounds cost more than its work. Tests lower it.
_ITERATIONS_ON_A_COPY = 2  # they cost next to nothing, and the second gains up to 1% on small graphs


def leiden(graph: Graph, iterations: int, resolution: float, seed: int) -> Array:
    """Move vertices between communities, refine those into connected groups, and go on with the groups as vertices.

    For each level: work O((n + m)/P) a sweep; 8 batches a sweep, of a few rounds each; O(ghosts) bytes a batch, and
    O(m/P) to aggregate. The levels shrink by about a half. Memory O((n + m)/P).
    """
    labels = graph.blocks.mine()
    unit = weight_unit(graph)
    if unit is None or iterations == 0:
        return labels
    draws = np.random.PCG64(seed)  # whose raw stream NumPy promises to keep
    level = first_level(graph, unit, resolution)
    for _ in range(iterations):
        labels = _iterate(level, labels, draws, in_turn=False)

    # Single vertices can still improve on their groups' choices, by 5% on a Kronecker graph. That may cut a community.
    labels = moved_locally(level, labels, draws, in_turn=False)
    inside = level.lists.within(level.lists.spread(labels))
    # As a directed graph it is not sampled for a giant component, which it lacks.
    return component_labels(Graph(graph.names, inside, graph.loops, directed=True, weighted=False))


def _iterate(level: Level, labels: Array, draws: np.random.PCG64, *, in_turn: bool) -> Array:
    """From these communities to better ones, each of which is one vertex of the top level."""
    team = level.lists.team
    progress = team.progress("communities", None, "levels")
    ascent = []
    while in_turn or team.sum(len(level.lists.neighbours)) > MOST_COPIED_ARCS:
        communities = moved_locally(level, labels, draws, in_turn=in_turn)
        groups = refined(level, communities, draws, in_turn=in_turn)
        if not team.any((groups != level.blocks.mine()).any()):
            labels = groups
            break
        lower_blocks = level.blocks
        level, above = aggregated(level, groups)
        labels = np.zeros(level.blocks.count, np.int64)
        level.blocks.combine(labels, above, least_by_label(lower_blocks, communities, above), np.maximum)
        ascent.append((level.blocks, above))
        if not in_turn:
            progress.reach(len(ascent))
    else:
        labels = _finish_on_a_copy(level, labels, draws)
    for blocks, above in reversed(ascent):
        labels = blocks.fetch(labels, above)
    return labels


def _finish_on_a_copy(level: Level, labels: Array, draws: np.random.PCG64) -> Array:
    """Every rank does the same for the vertices that have arcs left. Each of the others is a community."""
    team = level.lists.team
    is_linked = level.lists.degrees() > 0
    copy = copied(level, is_linked)
    _, all_labels = np.unique(team.concatenate(labels[is_linked]), return_inverse=True)
    for _ in range(_ITERATIONS_ON_A_COPY):
        all_labels = _iterate(copy, all_labels, draws, in_turn=True)

    shares = Blocks.of_counts(team, count(is_linked))
    labels = level.blocks.mine()
    labels[is_linked] = team.concatenate(labels[is_linked])[all_labels[shares.start : shares.stop]]
    return labels


def leiden_cost(shape: Shape, ranks: int) -> Cost:
    """The plain numbers in this formula are rules of thumb. Only a mesh's levels shrink quickly."""
    own = shape.order / ranks
    arcs = (2 if shape.directed else 1) * shape.arcs / ranks
    level_count = max(log2(shape.arcs / MOST_COPIED_ARCS) / 1.5, 1)
    passes = 6 if shape.mesh else 12  # over as many arcs as the graph has
    is_copied = ranks <= levels.MOST_COPYING_RANKS
    foreign = (ranks - 1) / ranks
    of_sweeps = 100 * shape.order * foreign if is_copied else 90 * min(arcs, BATCHES * shape.ghosts(ranks))
    return Cost(
        steps=passes * 8 * arcs + 300 * own,
        rounds=level_count * BATCHES * (28 if is_copied else 130),
        bytes=of_sweeps + 2 * passes * arcs * foreign,
        memory=(40 if shape.mesh else 56) * arcs + 100 * own + (40 * shape.order if is_copied else 0),
    )
