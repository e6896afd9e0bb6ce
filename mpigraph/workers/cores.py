"""How many cores this process may fill with ranks."""

import operator
import os
from collections.abc import Iterator
from typing import Any

from mpigraph.errors import InputError
from mpigraph.parallel.control_groups import core_limits
from mpigraph.parallel.launcher import launch, number_in, ranks_on_node, usable_cores

ALL_CORES = -1


def rank_count(wanted: Any, option: str) -> int:
    """The number of ranks that the user means by `wanted`. `option` is its name, for the message."""
    try:
        count = operator.index(wanted)
    except TypeError:
        count = 0
    if count == ALL_CORES:
        return free_cores()
    if count < 1:
        raise InputError(f"{option} cannot be {wanted!r}. Give a count of 1 or more, or -1 for all cores")
    return count


def free_cores() -> int:
    """The least that CPU affinity, a SLURM allocation, a container's quota and the other ranks of a job leave."""
    return max(min(len(usable_cores()), *_slurm_limits(), *core_limits(), _share_beside_other_ranks()), 1)


def _slurm_limits() -> Iterator[int]:
    """A batch script has all of the job's cores on its node, and one of several tasks only its own."""
    if on_node := number_in("SLURM_CPUS_ON_NODE"):
        yield on_node
    if (number_in("SLURM_STEP_NUM_TASKS") or 1) > 1:
        yield number_in("SLURM_CPUS_PER_TASK") or 1


def _share_beside_other_ranks() -> int:
    started = launch()
    neighbours = (ranks_on_node() or started.size or 1) if started.is_one_of_many else 1
    return (os.cpu_count() or 1) // neighbours
