"""Read-only arrays that every rank needs whole: one copy a node, or one a rank where ranks can share no memory.

All functions are collective.
"""

import math
from itertools import groupby

import numpy as np
from numpy.typing import DTypeLike

from mpigraph.arrays import Array, starts_of
from mpigraph.parallel.memory import allowance, require_memory
from mpigraph.parallel.node_memory import shared_zeros
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

LEAST_SHARED_BYTES = 1 << 22  # a smaller copy saves too little to pay for sharing it. Tests lower it.


def is_shared(team: Team, size: int) -> bool:
    """Whether a copy of so many bytes would be kept once a node. All ranks get the same answer."""
    return _on_each_node(team, size) is not None


def _on_each_node(team: Team, size: int) -> Array | None:
    """Bytes that this rank shares with the others of its node; or None on all ranks. They cost little until used."""
    if team.size == 1 or size < LEAST_SHARED_BYTES:
        return None
    team.node.barrier()  # MPI's own waiting would hold the cores that late ranks need
    memory = shared_zeros(team.node.comm, size)
    return None if team.any(memory is None) else memory


def ranks_to_a_copy(team: Team, size: int) -> int:
    """How many ranks would share one copy of so many bytes, on the node that has fewest."""
    return team.min(team.node.size) if is_shared(team, size) else 1


def is_copy_possible(team: Team, size: int) -> bool:
    return size / ranks_to_a_copy(team, size) <= allowance(team)


def require_copy_memory(team: Team, size: int, what: str, remedy: str) -> None:
    """Refuse a copy of `size` bytes if a rank's share of it will not fit."""
    sharing = ranks_to_a_copy(team, size)
    could_have_shared = sharing == 1 and team.size > 1 and team.any(team.node.size > 1)
    if could_have_shared and size >= LEAST_SHARED_BYTES:
        team.note(f"the ranks of a node cannot share the memory for {what}, so each rank keeps its own")
    require_memory(team, size / sharing * team.size, what, remedy, spreads=False)


class Copy:
    """An array that its `sharers` fill together, and then `seal`."""

    def __init__(self, team: Team, shape: tuple[int, ...], dtype: DTypeLike) -> None:
        size = math.prod(shape) * np.dtype(dtype).itemsize
        memory = _on_each_node(team, size)
        self.is_shared = memory is not None
        self.sharers = team.node if self.is_shared else team.alone
        self.values = np.empty(shape, dtype) if memory is None else memory.view(dtype).reshape(shape)

    def rows(self) -> Blocks:
        """An even share of the rows for each sharer to fill."""
        return Blocks.even(self.sharers, len(self.values))

    def synchronise(self) -> None:
        """Afterwards each sharer sees what all have written."""
        self.sharers.barrier()

    def seal(self) -> Array:
        """The finished array, read-only."""
        self.synchronise()
        return read_only(self.values)


def read_only(array: Array) -> Array:
    """A private copy is marked so too, or each kernel would be compiled twice."""
    array.flags.writeable = False
    return array


def concatenate_on_nodes(team: Team, mine: Array) -> Array:
    """The ranks' arrays end to end. Each rank writes its own part, and the nodes' first ranks trade the rest."""
    counts = team.counts(len(mine))
    starts = starts_of(counts)
    if not is_shared(team, int(starts[-1]) * mine.itemsize):
        return read_only(team.concatenate(mine, counts))
    copy = Copy(team, (int(starts[-1]),), mine.dtype)
    copy.values[starts[team.rank] : starts[team.rank + 1]] = mine
    copy.synchronise()
    if copy.is_shared:
        traders = team.leaders
        nodes = team.nodes
    else:  # shared memory has run short since we asked, so each rank is a node of its own
        traders = team
        nodes = list(range(team.size))
    if copy.sharers.is_root:
        # Consecutive ranks on one node have written one stretch of the array, which travels in one broadcast.
        for node, run in groupby(range(team.size), key=nodes.__getitem__):
            ranks = list(run)
            traders.broadcast(copy.values[starts[ranks[0]] : starts[ranks[-1] + 1]], node)
    return copy.seal()


def copy_from_leaders(team: Team, array: Array | None) -> Array:
    """A copy of an array that the first rank of each node has made alike. The other ranks give None."""
    layout = ((), np.dtype(bool)) if array is None else (array.shape, array.dtype)
    shape, dtype = team.share(layout)  # only rank 0's counts, and it is the first of its node
    copy = Copy(team, shape, dtype)
    if array is not None:
        copy.values[...] = array
    if not copy.is_shared:
        team.node.broadcast(copy.values)
    return copy.seal()
