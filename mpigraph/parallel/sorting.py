"""Sample sort: sorting values that are spread over the ranks, so that each rank ends with one range of them."""

import numpy as np

from mpigraph.arrays import Array, starts_of
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

# Samples of unsorted values are as good as random, so it takes many to find splitters that give even shares.
_SAMPLES = 8192  # in all
_LEAST_SAMPLES_A_RANK = 256


def sampled_places(team: Team, length: int) -> Array:
    """The places of this rank's samples among its values. Each stands for equally many on all ranks."""
    return np.arange(0, length, team.sum(length) // max(_SAMPLES, _LEAST_SAMPLES_A_RANK * team.size) + 1)


def splitters(team: Team, samples: Array) -> Array:
    """The P - 1 values that part all ranks' samples into equal shares.

    All samples together would be too many for one rank. So they are sorted across the ranks first, by one from each.
    """
    samples = np.sort(samples)
    own_pick = samples[len(samples) * team.rank // team.size :][:1]
    picks = np.sort(team.concatenate(own_pick, small=True))
    if len(picks) == 0:
        return np.zeros(team.size - 1, samples.dtype)
    shares = np.arange(1, team.size)
    samples = np.sort(route_between(team, samples, picks[len(picks) * shares // team.size]).send(samples))
    starts = starts_of(team.counts(len(samples)))
    places = starts[-1] * shares // team.size - starts[team.rank]
    return team.concatenate(samples[places[(places >= 0) & (places < len(samples))]], small=True)


def sorting_route(team: Team, ordered: Array) -> Route:
    """Sends each rank's sorted values to the ranks whose ranges hold them, in about equal shares."""
    return route_between(team, ordered, splitters(team, ordered[sampled_places(team, len(ordered))]))


def route_between(team: Team, ordered: Array, bounds: Array) -> Route:
    """For sorted values, where each rank but the first takes those from its bound on."""
    cuts = ordered.searchsorted(bounds.astype(ordered.dtype))  # or else NumPy would convert the values
    return Route(team, np.diff(np.concatenate([[0], cuts, [len(ordered)]])))
