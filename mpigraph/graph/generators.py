"""Graphs made from a description such as `grid:side=1024,keep=0.7`.

Every edge and weight is a hash of the seed and the edge's number, so each rank makes its own share, and the graph is
the same at any rank count.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpigraph.arrays import Array, i64, index_type, u64
from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules, graph_from_edges, graph_from_rows
from mpigraph.graph.edges import Edges, joined
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory, row_steps
from mpigraph.graph.names import CountedNames
from mpigraph.graph.neighbours import nearest_points
from mpigraph.kernels.hashing import draw, fractions, hashes, mix, shuffled
from mpigraph.kernels.jit import inline, kernel
from mpigraph.parallel.memory import require_memory
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

# Each kind's parameters and their defaults. The first one has none, and sets the size. All take shuffle=false.
KINDS: dict[str, dict[str, str]] = {
    "kronecker": {"scale": "", "edgefactor": "16", "weights": "1..255", "directed": "false", "seed": "0"},
    "grid": {"side": "", "keep": "1", "weights": "1..999", "directed": "false", "seed": "0"},
    "random": {"n": "", "degree": "8", "weights": "1..255", "directed": "false", "seed": "0"},
    "neighbours": {"n": "", "k": "5", "weights": "length", "directed": "false", "seed": "0"},
    "dag": {"n": "", "degree": "4", "weights": "1..255", "seed": "0"},
    "dense": {"n": "", "weights": "1..1000", "directed": "true", "seed": "0"},
}
_BATCH = 1 << 20
_SPACING = 1000  # the length of an edge that is as long as the points of `neighbours` are apart in a square lattice
BYTES_PER_ARC = 28  # at the peak of building the lists


@dataclass(frozen=True)
class Recipe:
    kind: str
    order: int
    draws: int  # how many edges are drawn, before repeats are merged and a grid's are thinned
    keep: float
    weights: tuple[Any, Any] | None
    directed: bool
    seed: int
    shuffle: bool
    by_length: bool  # an edge weighs its length, and `weights` is only the usual range


def is_recipe(text: str) -> bool:
    return text.partition(":")[0].lower() in KINDS or re.fullmatch(r"[a-z]{2,}:(\w+=[^,/]*,?)+", text) is not None


def parse_recipe(text: str, seed: int | None = None) -> Recipe:
    """`seed` is for a description that has none of its own."""
    kind, _, listed = text.lower().partition(":")
    if kind not in KINDS:
        raise InputError(f"{text} is no file, and {kind} is no generator. The generators are {', '.join(KINDS)}")
    values, size_name = KINDS[kind] | {"seed": str(seed or 0), "shuffle": "false"}, next(iter(KINDS[kind]))
    for name, _, value in (item.strip().partition("=") for item in listed.split(",") if item.strip()):
        if name not in values:
            raise InputError(f"{kind} has no parameter {name!r}. It takes {', '.join(values)}")
        values[name] = value

    def number(name: str, most: float, *, whole: bool = True) -> Any:
        try:
            value = float(values[name])
        except ValueError:
            value = math.nan
        if not 0 <= value <= most or (whole and not value.is_integer()):
            wanted = f"{'a whole number' if whole else 'a number'} from 0 to {most:,}"
            raise InputError(f"{text}: {name} must be {wanted}, as in {kind}:{size_name}=10")
        return int(value) if whole else value

    def flag(name: str) -> bool:
        if values[name] not in ("true", "false"):
            raise InputError(f"{text}: {name} must be true or false")
        return values[name] == "true"

    directed = kind == "dag" or flag("directed")
    size = number(size_name, {"scale": 50, "side": 2**25, "n": 2**50}[size_name])
    if kind == "kronecker":
        order, draws = 2**size, number("edgefactor", 2**12) << size
    elif kind == "grid":
        order, draws = size * size, 2 * size * size
    elif kind == "dense":
        order, draws = size, size * size
    elif kind == "neighbours":
        order, draws = size, size * min(number("k", 2**12), size - 1)
    else:
        order, draws = size, round(size * number("degree", 2**30, whole=False) / (1 if directed else 2))
    keep = number("keep", 1, whole=False) if kind == "grid" else 1.0
    by_length = kind == "neighbours" and values["weights"] == "length"
    weights = (1, 2 * _SPACING) if by_length else _parse_weights(text, values["weights"])
    return Recipe(kind, order, draws, keep, weights, directed, number("seed", 2**50), flag("shuffle"), by_length)


def _parse_weights(text: str, value: str) -> tuple[Any, Any] | None:
    if value == "none":
        return None
    number = r"(-?\d{1,18}(?:\.\d+)?(?:e-?\d\d?)?)"
    if match := re.fullmatch(rf"{number}(?:\.\.|-){number}", value):
        low, high = map(float if re.search("[.e]", match[1] + match[2]) else int, match.groups())
        if low <= high:
            return low, high
    raise InputError(f"{text}: weights must be a range such as 1..255 for integers or 0.0..1.0 for floats, or none")


def generate(team: Team, recipe: Recipe, rules: Rules) -> Graph:
    names = CountedNames(team, recipe.order)
    if recipe.kind == "dense":
        rules = replace(rules, undirected=rules.undirected or not recipe.directed, no_edge=rules.no_edge or "none")
        rows = _dense_rows(names.blocks, recipe)
        return graph_from_rows(names, rows, rules, origin="dense", weighted=recipe.weights is not None)
    arcs = recipe.draws * recipe.keep * (1 if recipe.directed and not rules.undirected else 2)
    require_memory(team, arcs * BYTES_PER_ARC + recipe.order * 24, f"this {recipe.kind} graph", "make it smaller")
    return graph_from_edges(names, draw_edges(team, recipe), rules, directed=recipe.directed)


def draw_edges(team: Team, recipe: Recipe) -> Edges:
    """This rank's share of the edges as drawn, with any repeats."""
    index = index_type(recipe.order)
    batches = _neighbour_batches if recipe.kind == "neighbours" else _drawn_batches
    sources, targets, weights = [], [], [_weights(recipe, np.empty(0, np.int64))]
    for batch_sources, batch_targets, batch_weights in batches(team, recipe):
        sources.append(_renamed(recipe, batch_sources).astype(index))
        targets.append(_renamed(recipe, batch_targets).astype(index))
        weights.append(batch_weights)
    drawn = None if recipe.weights is None else joined(weights, weights[0].dtype)
    return Edges(joined(sources, index), joined(targets, index), drawn)


def _drawn_batches(team: Team, recipe: Recipe) -> Iterator[tuple[Array, Array, Array]]:
    share = Blocks.even(team, recipe.draws)
    ends = {"kronecker": _kronecker, "grid": _grid, "random": _random, "dag": _dag}[recipe.kind]
    for start in range(share.start, share.stop, _BATCH):
        numbers, sources, targets = ends(recipe, np.arange(start, min(start + _BATCH, share.stop)))
        yield sources, targets, _weights(recipe, numbers)


def _neighbour_batches(team: Team, recipe: Recipe) -> Iterator[tuple[Array, Array, Array]]:
    """Edge kv + i leads from point v to its i-th nearest."""
    if recipe.draws == 0:
        return
    share, count = Blocks.even(team, recipe.order), recipe.draws // recipe.order
    seed = 4 * recipe.seed + 1
    for start in range(share.start, share.stop, _BATCH // count):
        points = range(start, min(start + _BATCH // count, share.stop))
        nearest, distances = nearest_points(seed, recipe.order, points, count)
        numbers = np.arange(count * points.start, count * points.stop)
        if recipe.by_length:
            weights = np.ceil(distances.reshape(-1) * (_SPACING * math.sqrt(recipe.order))).astype(np.int32)
        else:
            weights = _weights(recipe, numbers)
        # Points are made from left to right, but their ids are to say nothing of their places.
        sources = shuffled(seed, recipe.order, np.arange(points.start, points.stop)).repeat(count)
        yield sources, shuffled(seed, recipe.order, nearest.reshape(-1)), weights


def _renamed(recipe: Recipe, vertices: Array) -> Array:
    return shuffled(4 * recipe.seed + 3, recipe.order, vertices) if recipe.shuffle else vertices


def _words(recipe: Recipe, purpose: int, numbers: Array) -> Array:
    return hashes(4 * recipe.seed + purpose, numbers)


def _weights(recipe: Recipe, numbers: Array) -> Array:
    low, high = recipe.weights or (1, 1)
    words = _words(recipe, 0, numbers)
    if isinstance(low, float):
        return low + (high - low) * fractions(words)
    weights = (words % u64(high - low + 1)).astype(np.int64) + low
    return weights.astype(np.int32 if max(high, -low) < 2**31 else np.int64)


def _dense_rows(blocks: Blocks, recipe: Recipe) -> Array:
    dtype = _weights(recipe, np.empty(0, np.int64)).dtype
    require_matrix_memory(blocks, dtype.itemsize * (1 if recipe.directed else 3))
    rows = np.empty((blocks.count, blocks.total), dtype)
    for step in row_steps(rows):
        i, j = _renamed(recipe, blocks.mine()[step, None]), _renamed(recipe, np.arange(blocks.total))
        numbers = i * blocks.total + j if recipe.directed else np.minimum(i, j) * blocks.total + np.maximum(i, j)
        rows[step] = np.where(i == j, 0, _weights(recipe, numbers.reshape(-1)).reshape(numbers.shape))
    return rows


def _random(recipe: Recipe, numbers: Array) -> tuple[Array, Array, Array]:
    sources, targets = (_words(recipe, purpose, numbers) % u64(recipe.order) for purpose in (1, 2))
    apart = sources != targets
    return numbers[apart], sources[apart], targets[apart]


def _dag(recipe: Recipe, numbers: Array) -> tuple[Array, Array, Array]:
    """Random edges, each pointing up a hidden order of the vertices."""
    numbers, a, b = _random(recipe, numbers)
    rising = _words(recipe, 3, a) < _words(recipe, 3, b)
    return numbers, np.where(rising, a, b), np.where(rising, b, a)


def _grid(recipe: Recipe, numbers: Array) -> tuple[Array, Array, Array]:
    """Edge 2v goes right from v, and edge 2v + 1 goes down."""
    side = math.isqrt(recipe.order)
    sources, down = numbers >> 1, numbers & 1 == 1
    inside = np.where(down, sources // side, sources % side) < side - 1
    kept = inside & (fractions(_words(recipe, 1, numbers)) < recipe.keep)
    return numbers[kept], sources[kept], (sources + np.where(down, side, 1))[kept]


def _kronecker(recipe: Recipe, numbers: Array) -> tuple[Array, Array, Array]:
    sources, targets = np.empty_like(numbers), np.empty_like(numbers)
    _descend_quadrants(4 * recipe.seed + 1, recipe.order.bit_length() - 1, numbers, sources, targets)
    return numbers, sources, targets


@kernel
def _descend_quadrants(seed: int, scale: int, numbers: Array, sources: Array, targets: Array) -> None:
    """Choose a quadrant `scale` times, with Graph500's chances of 0.57, 0.19, 0.19 and 0.05."""
    for i in range(len(numbers)):
        word, source, target = draw(seed, numbers[i]), 0, 0
        for _ in range(scale):
            word = mix(word)
            percent = i64(word >> u64(32)) * 100 >> 32
            source = 2 * source + (percent >= 76)
            target = 2 * target + ((percent >= 57) ^ (percent >= 76) ^ (percent >= 95))
        sources[i], targets[i] = _scramble(source, scale), _scramble(target, scale)


@inline
def _scramble(vertex: int, bits: int) -> int:
    """A permutation of range(2**bits) that scatters the hubs, leaving the largest at 0."""
    for odd in (0x2545F4914F6CDD1D, 0x369DEA0F31A53F85, 0x5851F42D4C957F2D):
        vertex = vertex * odd & ((1 << bits) - 1)
        vertex ^= vertex >> (bits // 2 + 1)
    return vertex
