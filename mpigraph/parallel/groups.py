"""Parting ranks into groups, for sub-teams: finding which ranks share a node, and making a group's communicator."""

import numpy as np

from mpigraph.parallel.collectives import Collectives
from mpigraph.parallel.runtime import MPI
from mpigraph.parallel.solo import SOLO_SELF


def node_numbers(team: Collectives) -> list[int]:
    """Collective. Each rank's node. Nodes are numbered in the order of their first ranks."""
    if team.size == 1:
        return [0]
    node = team.comm.Split_type(MPI.COMM_TYPE_SHARED, team.rank)
    leader = node.bcast(team.rank)
    node.Free()
    _, numbers = np.unique(team.counts(leader), return_inverse=True)
    return numbers.tolist()


def leaders_together(nodes: list[int]) -> list[int]:
    """From each rank's node, each rank's group: 0 for the first rank of a node, and one of its own for any other."""
    _, first_ranks = np.unique(nodes, return_index=True)
    leaders = set(first_ranks.tolist())
    return [0 if rank in leaders else rank for rank in range(len(nodes))]


def group_communicator(team: Collectives, groups: list[int]) -> "MPI.Intracomm":
    """Collective. Joins the ranks that have the same entry in `groups` as this one. A lone rank gets SOLO_SELF."""
    all_are_alone = len(set(groups)) == team.size
    if all_are_alone:
        return SOLO_SELF
    own_group = groups[team.rank]
    if groups.count(own_group) == 1:
        team.comm.Split(MPI.UNDEFINED, team.rank)  # it must take part, though it needs no communicator
        return SOLO_SELF
    return MPI.Intracomm(team.comm.Split(own_group, team.rank))
