"""A team of ranks: how it is founded and freed, its sub-teams, and the turns that public calls take on it.

Its ways of moving data are inherited: arrays and messages from messages.py, and all else from collectives.py.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from mpigraph.caching import cached_property
from mpigraph.errors import Error, InputError
from mpigraph.logs import Progress, log
from mpigraph.parallel.board import open_board
from mpigraph.parallel.collectives import Collectives
from mpigraph.parallel.exchange import DIRECT_RANKS
from mpigraph.parallel.founding import Surroundings, default_communicator, survey
from mpigraph.parallel.groups import group_communicator, leaders_together, node_numbers
from mpigraph.parallel.handshake import shake_hands
from mpigraph.parallel.meter import Meter
from mpigraph.parallel.ports import kernels_call_mpi
from mpigraph.parallel.runtime import MPI, is_loaded
from mpigraph.parallel.solo import SOLO_SELF, SOLO_WORLD, Solo
from mpigraph.parallel.turns import Turns, require_right_to_communicate, require_running_mpi

# For each communicator's handle, a lock that keeps two threads from founding its team at once.
_founding: dict[int, threading.Lock] = {}

_solo_teams: "dict[MPI.Intracomm, Team]" = {}
_key_lock = threading.Lock()  # or two threads might each make a key


@functools.cache
def _team_key() -> int:
    """A communicator carries its team under it, so that it is duplicated once, and the team ends when it is freed."""
    return MPI.Comm.Create_keyval(delete_fn=lambda comm, key, team: team.free())


class Team(Collectives):
    """The ranks that hold a graph together. Get one from `Team.of`.

    A sub-team is made on first use, which is collective, and is kept.
    """

    def __init__(self, comm: "MPI.Intracomm", meter: Meter, surroundings: Surroundings, ranks: list[int]) -> None:
        super().__init__(comm, meter, surroundings.crowded, ranks)
        self.surroundings = surroundings
        self.is_root = self.rank == 0
        self.turns = Turns(communicates=self.size > 1)
        self._subteams: dict[object, Team] = {}
        self._is_freed = False

    def __reduce__(self) -> NoReturn:
        raise Error(
            "a graph, a result or a distributed array cannot be pickled or deep-copied, as it belongs to its ranks. "
            "Pickle a result's summary or gathered arrays, or write a file with save or mg.convert. For mg.launch, "
            "make the graph inside the function"
        )

    @staticmethod
    def of(comm: Any = None) -> "Team":
        """The team on a private duplicate of `comm`, so that our messages never meet the user's."""
        comm = default_communicator() if comm is None else comm
        if not isinstance(comm, Solo):
            comm = _checked(comm)
        if comm is SOLO_WORLD or comm is SOLO_SELF:
            return _solo_teams.get(comm) or _solo_teams.setdefault(comm, Team._founded_on(comm))
        if comm.size > 1:
            require_right_to_communicate()
        with _key_lock:
            key = _team_key()
        with _founding.setdefault(comm.handle, threading.Lock()):
            team = comm.Get_attr(key)
            if not isinstance(team, Team):
                team = Team._founded_on(comm)
                comm.Set_attr(key, team)
        return team

    @staticmethod
    def _founded_on(comm: "MPI.Intracomm") -> "Team":
        """Collective. Only the world's team may get a board, which can thus last as long as the process."""
        is_world = comm.size > 1 and comm == MPI.COMM_WORLD
        own = comm.Dup() if comm.size > 1 else SOLO_SELF
        surroundings = survey(own, is_copy_of_world=is_world)
        team = Team(own, Meter(), surroundings, list(range(own.size)))
        if is_world and team.size <= DIRECT_RANKS:
            is_on_one_node = surroundings.on_node == team.size
            team.board = open_board(own, is_willing=is_on_one_node and kernels_call_mpi())
        return team

    @staticmethod
    def lone() -> "Team":
        """This process by itself, whatever job it belongs to."""
        return Team.of(SOLO_SELF)

    def free(self) -> None:
        """Collective. MPI calls it when the user's communicator is freed."""
        self._is_freed = True
        if self.size == 1 or MPI.Is_finalized():
            return
        for subteam in self._subteams.values():
            subteam.free()
        self.comm.Free()

    def split(self, width: int, *, across: bool = False) -> "Team":
        """With the ranks written in rows of `width`: this rank's row, or with `across` its column."""
        if (width, across) not in self._subteams:
            groups = [rank % width if across else rank // width for rank in range(self.size)]
            self._subteams[width, across] = self._subteam(groups)
        return self._subteams[width, across]

    @cached_property
    def nodes(self) -> list[int]:
        """Each rank's node. They are numbered in the order of their first ranks."""
        return node_numbers(self)

    @property
    def alone(self) -> "Team":
        """This rank by itself. Making it does not communicate."""
        return self if self.size == 1 else self.split(1)

    @property
    def node(self) -> "Team":
        """The ranks of this rank's node."""
        if "node" not in self._subteams:
            self._subteams["node"] = self._subteam(self.nodes)
        return self._subteams["node"]

    @property
    def leaders(self) -> "Team":
        """The first rank of each node. Any other rank is alone."""
        if "leaders" not in self._subteams:
            self._subteams["leaders"] = self._subteam(leaders_together(self.nodes))
        return self._subteams["leaders"]

    def _subteam(self, groups: list[int]) -> "Team":
        """The team of the ranks that have the same entry in `groups` as this one."""
        members = [self.ranks[rank] for rank, group in enumerate(groups) if group == groups[self.rank]]
        return Team(group_communicator(self, groups), self.meter, self.surroundings, members)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Have the team to oneself, among this rank's threads. Raises Error if it cannot communicate."""
        if self.size > 1:
            require_right_to_communicate()
            if self._is_freed:
                raise Error("this graph's communicator has been freed. Free it only after the last call that uses it")
        with self.turns.take():
            yield

    @contextmanager
    def call(self, name: str, /, **arguments: object) -> Iterator[None]:
        """What every public function runs in: a turn, which opens by checking that all ranks make the same call."""
        with self.turn():
            self.require_same(name, **arguments)
            yield

    def require_same(self, call: str, /, **arguments: object) -> None:
        """Refuse a call whose arguments differ between ranks; it would otherwise hang or mix two answers."""
        if self.size > 1:
            shake_hands(self, self.turns, call, arguments)

    def note(self, message: str) -> None:
        """Tell the user something once, from rank 0."""
        if self.is_root:
            log.warning("%s", message)

    def progress(self, task: str, total: int | None, unit: str) -> Progress:
        """A report that only the user's rank 0 prints, also when this is a sub-team."""
        return Progress(task, total, unit, speaks=self.ranks[self.rank] == 0)


def _checked(comm: Any) -> "MPI.Intracomm":
    """The user's communicator; or the one that has stood for it while MPI was not running, and so has its team."""
    if not is_loaded() or not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
        raise InputError(f"comm must be an mpi4py intracommunicator that this rank belongs to, not {comm!r}")
    require_running_mpi()
    if comm == MPI.COMM_SELF:
        return SOLO_SELF
    return SOLO_WORLD if comm == MPI.COMM_WORLD and comm.size == 1 else comm
