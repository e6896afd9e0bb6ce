"""What the entries of a sparse matrix mean that are stored more than once."""

import numpy as np

from mpigraph.graph.assemble import graph_from_edges
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import Names
from mpigraph.parallel.partition import Blocks
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate, Reading


def graph_from_sparse(names: Names, entries: Edges, options: ReadOptions, how: Reading, *, directed: bool) -> Graph:
    """SciPy and MATLAB add up entries that are stored twice, but as edges they are parallel. Collective."""
    must_ask = options.duplicates is None and entries.weights is not None and options.needs_weights
    folds = directed and options.undirected  # opposite entries then merge too, which is no cause to ask
    has_repeats = must_ask and folds and _has_repeats(names.blocks, entries)
    graph = graph_from_edges(names, entries, options.rules, directed=directed)
    if has_repeats or (must_ask and not folds and graph.merged_edges):
        raise how.ask(
            "some entries are stored more than once",
            Candidate({"duplicates": "sum"}, "add them up, as SciPy does"),
            Candidate({"duplicates": "min"}, "keep the lightest"),
        )
    return graph


def _has_repeats(blocks: Blocks, entries: Edges) -> bool:
    route = blocks.route(entries.sources)
    rows, columns = (route.send(ends.astype(np.int64)) for ends in (entries.sources, entries.targets))
    places = np.sort((rows - blocks.start) * blocks.total + columns)
    return blocks.team.any((places[1:] == places[:-1]).any())
