"""Sample sort: sorting values that are spread over the ranks, so that each rank ends with one range of them."""

import numpy as np

from mpigraph.arrays import Array, u64
from mpigraph.errors import InputError
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

SAMPLES_PER_RANK = 64


def sorting_route(team: Team, ordered: Array) -> Route:
    """Sends each rank's sorted values to the ranks whose ranges hold them, in about equal shares."""
    step = len(ordered) // SAMPLES_PER_RANK + 1
    samples = np.sort(team.concatenate(ordered[::step]))
    if len(samples):
        splitters = samples[len(samples) * np.arange(1, team.size) // team.size]
    else:  # no rank has any values
        splitters = np.zeros(team.size - 1, np.int64)
    cuts = np.searchsorted(ordered, splitters)
    return Route(team, np.diff(cuts, prepend=0, append=len(ordered)))


def positions_by_key(blocks: Blocks, keys: Array) -> Array:
    """This rank's share of all positions, sorted by their keys, which are not negative, and then by position."""
    # One word holds a key in its high bits and a position in the low ones, so that sorting words sorts by both.
    position_bits = max(blocks.total - 1, 0).bit_length()
    key_limit = 1 << (64 - position_bits)
    if blocks.team.max(keys.max(initial=0)) >= key_limit:
        raise InputError(f"with so many vertices, an order can have at most {key_limit:,} layers. Split the graph")
    words = np.sort((keys.view(np.uint64) << u64(position_bits)) | blocks.mine().view(np.uint64))
    share = np.sort(sorting_route(blocks.team, words).send(words))
    share &= u64((1 << position_bits) - 1)
    return share.view(np.int64)
