"""Reading a generator's description, such as `grid:side=1024,keep=0.7`, into a Recipe."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.errors import InputError

# Each kind's parameters and their defaults. The first one has none, and sets the size. All take shuffle=false.
KINDS: dict[str, dict[str, str]] = {
    "kronecker": {"scale": "", "edgefactor": "16", "weights": "1..255", "directed": "false", "seed": "0"},
    "grid": {"side": "", "keep": "1", "weights": "1..999", "directed": "false", "seed": "0"},
    "random": {"n": "", "degree": "8", "weights": "1..255", "directed": "false", "seed": "0"},
    "neighbours": {"n": "", "k": "5", "weights": "length", "directed": "false", "seed": "0"},
    "dag": {"n": "", "degree": "4", "weights": "1..255", "seed": "0"},
    "dense": {"n": "", "weights": "1..1000", "directed": "true", "seed": "0"},
}

# The largest value of each numeric parameter. The three that set a size each allow 2⁵⁰ vertices.
_LARGEST = {
    "scale": 50,
    "side": 2**25,
    "n": 2**50,
    "edgefactor": 2**12,
    "k": 2**12,
    "degree": 2**30,
    "keep": 1,
    "seed": 2**50,
}

# Lengths in `neighbours` are scaled so that its points, if they stood in a square lattice, would be this far apart.
POINT_SPACING = 1000

_LIKE_A_DESCRIPTION = r"[a-z]{2,}:(\w+=[^,/]*,?)+"
_WEIGHT = r"(-?\d{1,18}(?:\.\d+)?(?:e-?\d\d?)?)"
_WEIGHT_RANGE = rf"{_WEIGHT}(?:\.\.|-){_WEIGHT}"


@dataclass(frozen=True)
class Recipe:
    kind: str
    order: int  # the number of vertices
    draws: int  # how many edges are drawn, before repeats are merged and a grid's are thinned
    keep: float  # the share of a grid's edges that stay
    weights: tuple[Any, Any] | None  # the lightest and the heaviest: both integers or both floats
    directed: bool
    seed: int
    shuffle: bool  # the vertices' ids are permuted at random
    by_length: bool  # an edge weighs its length, and `weights` is only the usual range

    @property
    def weight_bounds(self) -> tuple[Any, Any]:
        """As `weights`, where an edge without a weight counts as 1."""
        return self.weights or (1, 1)

    @property
    def weight_type(self) -> np.dtype[Any]:
        low, high = self.weight_bounds
        if isinstance(low, float):
            return np.dtype(np.float64)
        return np.dtype(np.int32 if max(high, -low) < 2**31 else np.int64)


def is_recipe(text: str) -> bool:
    """Whether the text is meant as a generator's description, even if the generator's name is misspelt."""
    kind = text.partition(":")[0].lower()
    return kind in KINDS or re.fullmatch(_LIKE_A_DESCRIPTION, text) is not None


def parse_recipe(text: str, seed: int | None = None) -> Recipe:
    """`seed` is for a description that has none of its own."""
    parameters = _Parameters(text, seed or 0)
    kind = parameters.kind
    directed = kind == "dag" or parameters.flag("directed")
    order, draws = _order_and_draws(parameters, directed=directed)
    by_length = kind == "neighbours" and parameters.values["weights"] == "length"
    return Recipe(
        kind=kind,
        order=order,
        draws=draws,
        keep=parameters.number("keep") if kind == "grid" else 1.0,
        weights=(1, 2 * POINT_SPACING) if by_length else parameters.weight_range(),
        directed=directed,
        seed=parameters.whole_number("seed"),
        shuffle=parameters.flag("shuffle"),
        by_length=by_length,
    )


class _Parameters:
    """A description's parameters, with the defaults filled in. Each value is checked when it is asked for."""

    def __init__(self, text: str, default_seed: int) -> None:
        kind, _, listed = text.lower().partition(":")
        if kind not in KINDS:
            raise InputError(f"{text} is no file, and {kind} is no generator. The generators are {', '.join(KINDS)}")
        self._text = text
        self.kind = kind
        self.size_name = next(iter(KINDS[kind]))
        self.values = KINDS[kind] | {"seed": str(default_seed), "shuffle": "false"}
        for item in listed.split(","):
            if not item.strip():
                continue
            name, _, value = item.strip().partition("=")
            if name not in self.values:
                raise InputError(f"{kind} has no parameter {name!r}. It takes {', '.join(self.values)}")
            self.values[name] = value

    def number(self, name: str) -> float:
        value = _float_or_nan(self.values[name])
        if not 0 <= value <= _LARGEST[name]:
            raise self._out_of_range(name, "a number")
        return value

    def whole_number(self, name: str) -> int:
        value = _float_or_nan(self.values[name])
        if not 0 <= value <= _LARGEST[name] or not value.is_integer():
            raise self._out_of_range(name, "a whole number")
        return int(value)

    def flag(self, name: str) -> bool:
        if self.values[name] not in ("true", "false"):
            raise InputError(f"{self._text}: {name} must be true or false")
        return self.values[name] == "true"

    def weight_range(self) -> tuple[Any, Any] | None:
        if self.values["weights"] == "none":
            return None
        if match := re.fullmatch(_WEIGHT_RANGE, self.values["weights"]):
            are_floats = any("." in end or "e" in end for end in match.groups())
            low, high = map(float if are_floats else int, match.groups())
            if low <= high:
                return low, high
        raise InputError(
            f"{self._text}: weights must be a range such as 1..255 for integers or 0.0..1.0 for floats, or none"
        )

    def _out_of_range(self, name: str, wanted: str) -> InputError:
        example = f"{self.kind}:{self.size_name}=10"
        return InputError(f"{self._text}: {name} must be {wanted} from 0 to {_LARGEST[name]:,}, as in {example}")


def _float_or_nan(text: str) -> float:
    """Text that is no number gives nan, which lies in no range."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def _order_and_draws(parameters: _Parameters, *, directed: bool) -> tuple[int, int]:
    size = parameters.whole_number(parameters.size_name)
    if parameters.kind == "kronecker":
        order = 2**size
        return order, order * parameters.whole_number("edgefactor")
    if parameters.kind == "grid":
        order = size * size
        return order, 2 * order
    if parameters.kind == "dense":
        return size, size * size
    if parameters.kind == "neighbours":
        return size, size * min(parameters.whole_number("k"), size - 1)
    arcs = size * parameters.number("degree")
    return size, round(arcs if directed else arcs / 2)
