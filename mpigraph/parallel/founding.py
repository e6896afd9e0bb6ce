"""What ranks must learn of each other before they form a team: that they belong together, and what they share."""

import functools
import os
import sys
from typing import NamedTuple

from mpigraph import __version__
from mpigraph.errors import InputError
from mpigraph.parallel import runtime
from mpigraph.parallel.dev_shm import unlink_library_files
from mpigraph.parallel.launcher import is_alone, launch, needs_mpi, ranks_on_node, usable_cores
from mpigraph.parallel.runtime import MPI
from mpigraph.parallel.solo import SOLO_WORLD
from mpigraph.parallel.turns import require_running_mpi
from mpigraph.sources import source_digest


class Surroundings(NamedTuple):
    on_node: int  # the job's ranks on this node, in whatever communicator, which all share its memory
    crowded: bool  # some node has more ranks than cores


class _Census(NamedTuple):
    """It is pickled and sent between ranks that may run different versions, so its name and fields must stay."""

    crowded: bool
    builds: dict[str, int]  # the first rank that runs each


def default_communicator() -> "MPI.Intracomm":
    """All ranks of the job. Starts MPI if there may be several, and refuses a launcher that does not belong to it."""
    if is_alone() or not (needs_mpi() or runtime.is_running()):
        return SOLO_WORLD
    runtime.start()
    require_running_mpi()
    started = launch()
    if started.is_one_of_many and MPI.COMM_WORLD.size == 1:
        library = MPI.get_vendor()[0]
        plugin = "pmix" if library == "Open MPI" else "pmi2"
        raise InputError(
            f"{started.launcher} started {started.size or 'several'} processes, but {library} sees each as a world of "
            f"its own, so all would do the whole job and write the same files. Launch with {library}'s own mpiexec, or "
            f"srun --mpi={plugin}; or set MPIGRAPH_ALONE=1 if each process is meant to be a job of its own"
        )
    return MPI.COMM_WORLD


def survey(comm: "MPI.Intracomm", *, is_copy_of_world: bool) -> Surroundings:
    """Collective. Refuses ranks that run different builds of mpigraph, whose messages need not fit together."""
    if comm.size == 1:
        return _on_this_node([usable_cores()])
    # Every version must begin with these very calls, or it would hang before it could be refused.
    node = comm.Split_type(MPI.COMM_TYPE_SHARED)
    here = _on_this_node(node.allgather(usable_cores()))
    node.Free()
    if comm.size == MPI.COMM_WORLD.size:  # so all of the node's ranks have started MPI
        unlink_library_files()
    own = _Census(here.crowded, {_build(): comm.rank})
    if is_copy_of_world:
        # mpi4py holds the interpreter lock while it waits in this call, so two threads that ranks reach in different
        # orders would hang. That cannot happen with the world, whose team is founded once.
        census = comm.allreduce(own, _combined)
    else:
        census = functools.reduce(_combined, comm.allgather(own))
    if len(census.builds) > 1:
        builds = ", ".join(f"{build} on rank {rank}" for build, rank in census.builds.items())
        raise InputError(f"the ranks run different versions of mpigraph: {builds}. Install one on all nodes")
    return here._replace(crowded=census.crowded)


def _build() -> str:
    """Names all that must be alike on every rank: the version, the source and the byte order."""
    order = "" if sys.byteorder == "little" else ", big-endian"
    return f"{__version__} (source {source_digest()[:8]}{order})"


def _combined(lower: _Census, higher: _Census) -> _Census:
    later_builds = {build: rank for build, rank in higher.builds.items() if build not in lower.builds}
    return _Census(lower.crowded or higher.crowded, lower.builds | later_builds)


def _job_size() -> int:
    """A rank may work by itself before MPI has started."""
    if runtime.is_running() and not is_alone():
        return runtime.world_size()
    return launch().size or ranks_on_node() or 1


def _on_this_node(members_cores: list[set[int]]) -> Surroundings:
    """This node's surroundings, from the cores of each of the communicator's ranks on it.

    Ranks of other communicators cannot be asked, as they make other calls. The launcher says how many there are. Where
    it does not, the node is taken to be as full as the job and its cores allow.
    """
    members = len(members_cores)
    cores = set().union(*members_cores)
    members_are_crowded = members > len(cores)
    world = _job_size()
    if members >= world:
        return Surroundings(on_node=members, crowded=members_are_crowded)
    job_cores = cores | usable_cores(os.getppid())  # a launcher may bind each rank to a few of its own cores
    on_node = max(members, ranks_on_node() or min(world, len(job_cores)))
    return Surroundings(on_node=on_node, crowded=members_are_crowded or on_node > len(job_cores))
