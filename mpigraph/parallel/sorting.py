"""Sample sort."""

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.errors import InputError
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

SAMPLES_PER_RANK = 64


def sorting_route(team: Team, ordered: Array) -> Route:
    """Sends each rank's sorted values to the ranks whose ranges hold them, in about equal shares."""
    samples = np.sort(team.concatenate(ordered[:: len(ordered) // SAMPLES_PER_RANK + 1]))
    splitters = samples[len(samples) * np.arange(1, team.size) // team.size] if len(samples) else [0] * (team.size - 1)
    return Route(team, np.diff(np.searchsorted(ordered, splitters), prepend=0, append=len(ordered)))


def positions_by_key(blocks: Blocks, keys: Array) -> Array:
    """This rank's share of all positions, sorted by their keys, which are not negative, and then by position."""
    shift = max(blocks.total - 1, 0).bit_length()
    if blocks.team.max(keys.max(initial=0)) >> 64 - shift:
        raise InputError(
            f"with so many vertices, an order can have at most {1 << 64 - shift:,} layers. Split the graph"
        )
    words = np.sort(keys.view(np.uint64) << u64(shift) | blocks.mine().view(np.uint64))
    return (np.sort(sorting_route(blocks.team, words).send(words)) & u64((1 << shift) - 1)).view(np.int64)
