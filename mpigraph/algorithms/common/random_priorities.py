"""What `mis` and `color` share: they see a simple graph, and take a seed."""

import numpy as np

from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph


def simple_lists(graph: Graph) -> Adjacency:
    """The lists with direction and self loops ignored. A note tells the user of any loops."""
    if graph.loop_count:
        graph.team.note(f"self loops are ignored here; this graph has {graph.loop_count:,}")
    return graph.either_way()


def checked_seed(seed: object) -> int:
    if not isinstance(seed, int | np.integer):
        raise InputError(f"the seed cannot be {seed!r}. Give an integer")
    return int(seed)
