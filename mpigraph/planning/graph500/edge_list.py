"""The benchmark's input, and its first kernel, which makes a graph of it."""

import numpy as np

from mpigraph.graph.assemble import Rules, graph_from_edges
from mpigraph.graph.edges import Edges
from mpigraph.graph.generators import BYTES_PER_ARC, draw_edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import number_integers
from mpigraph.graph.recipes import parse_recipe
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.team import Team

_BYTES_A_TUPLE = 28  # for two ids of 64 bits and a weight, and the validation's two slots
_HEAVIEST = np.nextafter(np.float32(1), np.float32(0))


def edge_tuples(team: Team, scale: int, edgefactor: int, seed: int) -> Edges:
    """This rank's share, with the repeats and the self loops. The ids are permuted, and the weights are float32."""
    recipe = parse_recipe(f"kronecker:scale={scale},edgefactor={edgefactor},weights=0.0..1.0,shuffle=true,seed={seed}")
    require_memory(team, recipe.draws * (_BYTES_A_TUPLE + 2 * BYTES_PER_ARC), f"scale {scale}", "lower --scale")
    edges = draw_edges(team, recipe)
    assert edges.weights is not None
    weights = np.minimum(edges.weights.astype(np.float32), _HEAVIEST)  # or else a few would round up to 1
    return Edges(edges.sources.astype(np.int64), edges.targets.astype(np.int64), weights)


def constructed(team: Team, tuples: Edges) -> Graph:
    """It is told neither the vertices nor their number."""
    ends = [tuples.sources, tuples.targets]
    names = number_integers(team, ends)
    sources, targets = ends
    return graph_from_edges(names, Edges(sources, targets, tuples.weights), Rules(), directed=False)
