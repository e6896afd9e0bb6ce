"""Communicators of one rank that need no MPI. A team of one makes no MPI call, so a lone process never starts it."""

from typing import cast

from mpigraph.parallel.runtime import MPI


class Solo:
    """All that a team of one asks of its communicator."""

    rank = 0
    size = 1
    handle = 0


# They take the places of a COMM_WORLD of one rank, and of COMM_SELF.
SOLO_WORLD = cast("MPI.Intracomm", Solo())
SOLO_SELF = cast("MPI.Intracomm", Solo())
