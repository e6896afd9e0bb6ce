"""Who owns what: 1-D blocks, process grids, and tiles dealt out cyclically over a grid."""

from dataclasses import dataclass

import numpy as np

from mpigraph.arrays import Array, i64, starts_of, sum_type, u64
from mpigraph.kernels.grouping import as_words, intervals_of, picked
from mpigraph.kernels.jit import kernel
from mpigraph.parallel.grid_shapes import grid_shape
from mpigraph.parallel.requests import legs_to_owners
from mpigraph.parallel.route import Route
from mpigraph.parallel.sorting import route_between
from mpigraph.parallel.team import Team


class Blocks:
    """range(total) cut into one run for each rank, in rank order. A run may be empty.

    Rank i owns the positions from bounds[i] up to bounds[i + 1]. `start`, `stop` and `count` are this rank's. Whatever
    makes a route is collective.
    """

    def __init__(self, team: Team, bounds: Array) -> None:
        self.team = team
        self.bounds = bounds
        self.total = int(bounds[-1])
        self.start = int(bounds[team.rank])
        self.stop = int(bounds[team.rank + 1])
        self.count = self.stop - self.start

    @staticmethod
    def even(team: Team, total: int) -> "Blocks":
        return Blocks(team, np.array([total * rank // team.size for rank in range(team.size + 1)], np.int64))

    @staticmethod
    def of_counts(team: Team, count: int) -> "Blocks":
        """Collective. Each rank gives the length of its own block."""
        return Blocks(team, starts_of(team.counts(count)))

    def mine(self) -> Array:
        """The positions that this rank owns."""
        return np.arange(self.start, self.stop)

    def steps(self, batch: int) -> list[slice]:
        """This rank's block in batches, padded with empty ones so that all ranks take the same number of steps."""
        longest = int(np.diff(self.bounds).max())
        return [slice(min(start, self.count), min(start + batch, self.count)) for start in range(0, longest, batch)]

    def holds(self, positions: Array) -> Array:
        """Marks the positions that this rank owns."""
        return (positions >= self.start) & (positions < self.stop)

    def owners(self, positions: Array) -> Array:
        return intervals_of(positions, self.bounds[:-1])

    def route(self, positions: Array) -> Route:
        """Takes an item for each position to that position's owner."""
        if self.team.size == 1:
            return Route(self.team, np.array([len(positions)]))
        return Route.to(self.team, self.owners(positions))

    def route_sorted(self, positions: Array) -> Route:
        """The same for positions in rising order, whose items need not be grouped by rank first."""
        return route_between(self.team, positions, self.bounds[1:-1])

    def deliver(self, positions: Array, *columns: Array) -> list[Array]:
        """Send rows to the owners of their positions. Returns the rows that arrive, led by their local index."""
        route = self.route(positions)
        local_indices = np.subtract(route.send(positions), self.start, dtype=np.int64)
        return [local_indices, *map(route.send, columns)]

    def fetch(self, local: Array, positions: Array) -> Array:
        """The values at any positions of the distributed array whose block here is `local`."""
        self._require_within(positions)
        if self.team.size == 1:
            return picked(local, positions)
        values = np.empty(len(positions), local.dtype)
        foreign = np.empty(len(positions) + 1, np.int64)
        foreign = foreign[: _pick_own(as_words(local), self.start, positions, as_words(values), foreign)]
        legs, rows = legs_to_owners(self.team, self.bounds, picked(positions, foreign))
        answers = picked(local, rows)
        for leg in reversed(legs):
            answers = picked(leg.route.reply(answers), leg.places)
        values[foreign] = answers
        return values

    def combine(self, local: Array, positions: Array, values: Array, how: np.ufunc) -> None:
        """Fold values into the distributed array by `np.add`, `np.minimum` or `np.maximum`."""
        self._require_within(positions)
        values = values.astype(local.dtype, copy=False)  # or else `at` takes a slow path
        legs, rows = legs_to_owners(self.team, self.bounds, positions)
        for leg in legs:
            merged = np.zeros(leg.distinct, local.dtype)
            if how is not np.add:
                merged[leg.places] = values
            how.at(merged, leg.places, values)
            values = leg.route.send(merged)
        how.at(local, rows, values)

    def sums(self, positions: Array, values: Array) -> Array:
        """For each own position, the sum of the values that all ranks give for it."""
        sums = np.zeros(self.count, sum_type(values.dtype))
        self.combine(sums, positions, values, np.add)
        return sums

    def _require_within(self, positions: Array) -> None:
        """Kernels do not check their indices."""
        if len(positions) and not 0 <= positions.min() <= positions.max() < self.total:
            raise IndexError(f"a position lies outside an array of {self.total:,}")

    def route_to(self, other: "Blocks") -> Route:
        """Moves an array from these blocks to another cut of the same range."""
        return Route(self.team, np.diff(np.clip(other.bounds, self.start, self.stop)))


@kernel
def _pick_own(local: Array, base: int, positions: Array, values: Array, foreign: Array) -> int:
    """Fill in the values at own positions. Lists the places of the others, and counts them."""
    count = 0
    for i in range(len(positions)):
        row = u64(i64(positions[i]) - base)
        if row < u64(len(local)):
            values[i] = local[row]
        else:
            foreign[count] = i
            count += 1
    return count


class Grid:
    """The ranks as an r × c grid, numbered along the rows.

    This rank stands in the row and the column of `row_index` and `column_index`, whose ranks
    make the teams `row` and `column`.
    """

    def __init__(self, team: Team, shape: tuple[int, int] | None = None) -> None:
        self.team = team
        self.height, self.width = shape or grid_shape(team.size)
        self.row_index, self.column_index = divmod(team.rank, self.width)
        self.row = team.split(self.width)
        self.column = team.split(self.width, across=True)


@dataclass(frozen=True)
class Cyclic:
    """range(total) cut into tiles of `side`, dealt out in turn to `parts` owners. The last tile is padded."""

    total: int
    side: int
    parts: int

    @property
    def tiles(self) -> int:
        return (self.total + self.side - 1) // self.side

    def tiles_of(self, part: int) -> Array:
        return np.arange(part, self.tiles, self.parts)

    def place(self, tile: int) -> tuple[int, int]:
        """A tile's owner, and its index there."""
        return tile % self.parts, tile // self.parts

    def locate(self, positions: Array) -> tuple[Array, Array]:
        """Each position's owner, and its index among that owner's positions."""
        tile, within = np.divmod(positions, self.side)
        return tile % self.parts, tile // self.parts * self.side + within
