"""Compiling a command's own kernels on another core, while its first run is still compiling those that read its graph.

A kernel's variant is known only once it is called. So a second process *rehearses* the command on a small graph that
resembles the real one, and that it makes without any kernel. A poor likeness costs nothing but that core's time.
"""

import json
import math
import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import mpigraph as mg
from mpigraph.arrays import index_type
from mpigraph.formats.packing.compression import SIGNATURE_BYTES, compression_of, decompressed
from mpigraph.graph.adjacency import Adjacency, Lists
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.graph.recipes import is_recipe, parse_recipe
from mpigraph.parallel.team import Team

_GLANCE_BYTES = 1 << 21  # of a file, which take a tenth of a second to split
_MOST_VERTICES = 4096  # enough that all pairs take the same method as for a larger graph
_MOST_DEGREE = 32  # kernels differ only by whether a graph is thin


class _Likeness(NamedTuple):
    """What decides the variants of a method's kernels."""

    order: int
    edges: float
    heaviest: int | float | None  # None without weights
    directed: bool = True


def rehearse(command: str, graph: str, reading: dict[str, Any], arguments: dict[str, Any]) -> None:
    """`reading` holds the options of `read`, and `arguments` those of the command's function."""
    likeness = _of_generator(graph) if is_recipe(graph) else _of_file(Path(graph).expanduser())
    if reading["unweighted"]:
        likeness = likeness._replace(heaviest=None)
    if reading["undirected"]:
        likeness = likeness._replace(directed=False)
    getattr(mg, command)(_ring_like(likeness), **arguments)


def _of_generator(description: str) -> _Likeness:
    recipe = parse_recipe(description)
    return _Likeness(recipe.order, recipe.draws * recipe.keep, recipe.weights and recipe.weights[1], recipe.directed)


def _of_file(path: Path) -> _Likeness:
    """By a glance that takes any file for lines of two ends and a weight. The real reader needs kernels."""
    with path.open("rb") as file:
        compression = compression_of(file.read(SIGNATURE_BYTES))
        file.seek(0)
        text = decompressed(file, compression).read(_GLANCE_BYTES)
    rows = [re.split(rb"[,;\t]" if re.search(rb"[,;\t]", line) else rb" +", line) for line in text.splitlines()]
    order = len({end for row in rows for end in row[:2]})
    weights = [row[-1] for row in rows if len(row) > 2 and re.fullmatch(rb"[0-9.]+", row[-1])]
    heaviest = max(map(float, weights), default=None)
    if heaviest is not None and all(map(bytes.isdigit, weights)):
        heaviest = int(heaviest)
    return _Likeness(order, len(rows), heaviest)


def _ring_like(likeness: _Likeness) -> Graph:
    """Each vertex is joined to the nearest few on both sides."""
    arcs = likeness.edges if likeness.directed else 2 * likeness.edges
    reach = int(np.clip(arcs // max(likeness.order, 1), 2, _MOST_DEGREE)) // 2
    order = int(np.clip(likeness.order, 2 * reach + 1, _MOST_VERTICES))
    vertices = np.arange(order, dtype=index_type(order))
    steps = np.r_[-reach:0, 1 : reach + 1]
    neighbours = np.sort((vertices[:, None] + steps) % order).astype(vertices.dtype).ravel()
    lists = Lists(np.arange(order + 1) * len(steps), neighbours, 0)

    weights = None
    if isinstance(likeness.heaviest, float):
        weights = np.full(len(neighbours), math.pi)
    elif likeness.heaviest is not None:
        # A search's type goes by the heaviest weight times the order, so the smaller graph gets heavier edges.
        heaviest = min(likeness.heaviest * max(likeness.order // order, 1), np.iinfo(np.int32).max - 1)
        weights = np.full(len(neighbours), heaviest, np.int32)
    names = CountedNames(Team.lone(), order)
    loops = Edges(vertices[:0], vertices[:0], None if weights is None else weights[:0])
    adjacency = Adjacency(names.blocks, lists, weights, vertices)
    return Graph(names, adjacency, loops, directed=likeness.directed, weighted=weights is not None)


if __name__ == "__main__":
    rehearse(*json.loads(sys.argv[1]))
