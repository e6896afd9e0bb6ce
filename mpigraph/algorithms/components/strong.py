"""Strongly connected components: one forward-backward search, then trimming and colouring, after Slota et al."""

import numpy as np

from mpigraph.algorithms.bfs.blocks import search_lists
from mpigraph.algorithms.components.flooding import flood
from mpigraph.algorithms.toposort.layers import peel
from mpigraph.arrays import INT64_MAX, Array, u64
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.hashing import hashes

DONE = -1


def forward_backward(graph: Graph) -> Array:
    """What a pivot reaches and is reached by is its component: usually the giant one.

    Of the rest, a vertex that no cycle leads to, or from, is a component by itself. Then each vertex takes the least
    random colour that reaches it, and each colour's own vertex collects its component by a backward search within the
    colour. Work O((n + m)/P) for each of an expected O(log n) iterations; a round each time a search changes ranks;
    O(ghosts) bytes a search; memory O((n + m)/P).
    """
    blocks, mine = graph.blocks, graph.blocks.mine()
    whole = forward, backward = graph.outgoing(), graph.incoming()
    root = mine.copy()  # some vertex of each one's component
    group = np.zeros(blocks.count, np.int64)  # no component spans two groups
    if graph.arc_count:
        pivot = _pivot(forward, backward)
        searches = (search_lists(way.outgoing(), pivot, INT64_MAX, way)[0] for way in (graph, graph.reversed()))
        in_giant = np.maximum(*searches) != INT64_MAX
        group[in_giant] = DONE
        root[in_giant] = graph.team.min(mine.min(where=in_giant, initial=INT64_MAX))
    while graph.team.any((group != DONE).any()):
        forward, backward = forward.within(whole[0].spread(group)), backward.within(whole[1].spread(group))
        group[(peel(forward) >= 0) | (peel(backward) >= 0)] = DONE
        if not graph.team.any((group != DONE).any()):
            break
        own_colour = hashes(0, mine)
        colour = flood(forward.within(whole[0].spread(group)), own_colour)
        group[group != DONE] = (colour >> u64(1)).view(np.int64)[group != DONE]
        leads = (colour == own_colour) & (group != DONE)
        leader = flood(backward.within(whole[1].spread(group)), np.where(leads, mine, INT64_MAX).view(np.uint64))
        found = np.flatnonzero(leader != INT64_MAX)
        leaders, first = leader[found].view(np.int64), mine.copy()
        np.minimum.at(first, *blocks.deliver(leaders, mine[found]))
        root[found], group[found] = blocks.fetch(first, leaders), DONE
    return root


def _pivot(forward: Adjacency, backward: Adjacency) -> Array:
    score = forward.degrees() * backward.degrees().astype(float)
    best = (-score.max(), forward.blocks.start + int(score.argmax())) if len(score) else (1.0, 0)
    return np.array([min(forward.team.collect(best))[1]])
