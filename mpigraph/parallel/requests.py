"""Bringing positions to their owners, so that no owner hears of a popular one more often than it must.

A rank merges its own equal positions. That is not enough where most of them belong to a few ranks, as the first
vertices of components do. They then go by way of ranks in between, which share them evenly and merge them again.
"""

from typing import NamedTuple

from mpigraph.arrays import Array
from mpigraph.kernels.bits import numbered
from mpigraph.parallel.route import Route
from mpigraph.parallel.sorting import route_between, sorting_route
from mpigraph.parallel.team import Team

# The way round doubles the bytes, so it pays only if an owner would get more than twice the mean.
_CROWDING = 2
LEAST_CROWD = 1 << 10  # of requests; fewer cost less than its rounds. Tests lower it.


class Leg(NamedTuple):
    places: Array  # for each position that a rank has before this leg, its place among the distinct ones
    distinct: int  # how many those are
    route: Route  # that they take


def legs_to_owners(team: Team, bounds: Array, positions: Array) -> tuple[list[Leg], Array]:
    """For blocks with these bounds: one leg or two, and the rows of this rank's block at which they end. Collective."""
    legs = []
    wanted, (places,) = numbered(int(bounds[-1]), positions)
    route = route_between(team, wanted, bounds[1:-1])
    if _is_crowded(team, route):
        route = sorting_route(team, wanted)
        legs.append(Leg(places, len(wanted), route))
        wanted, (places,) = numbered(int(bounds[-1]), route.send(wanted))
        route = route_between(team, wanted, bounds[1:-1])
    legs.append(Leg(places, len(wanted), route))
    return legs, route.send(wanted) - wanted.dtype.type(bounds[team.rank])


def _is_crowded(team: Team, route: Route) -> bool:
    if team.size <= _CROWDING:
        return False
    arriving = team.counts(int(route.arriving.sum()))
    return bool(arriving.max() > max(_CROWDING * arriving.mean(), LEAST_CROWD))
