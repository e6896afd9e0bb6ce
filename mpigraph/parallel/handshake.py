"""The handshake that opens a public call: a check that all ranks make the same call, and in the same thread.

It takes one reduction of two digests. Only if those differ do the ranks trade descriptions, to say what is wrong.
"""

import hashlib
import os
import threading
from collections.abc import Iterator, Mapping

import numpy as np

from mpigraph.errors import Error, InputError
from mpigraph.parallel.collectives import Collectives
from mpigraph.parallel.turns import Turns

_DIGEST_BYTES = 7  # so that a digest and its negative both fit in an int64
_SHOWN_CHARACTERS = 80  # of an argument, in a message


def shake_hands(team: Collectives, turns: Turns, call: str, arguments: Mapping[str, object]) -> None:
    """Collective. Raises the same error on every rank, if any."""
    described = {"function": call} | {name: _describe(value) for name, value in arguments.items()}
    thread = threading.current_thread().name
    digests = np.array([_digest(described), _digest(thread)])
    # The greatest of the negatives gives the least, so one reduction finds both ends. They meet if all ranks agree.
    highest, negated_lowest = team.allreduce(np.array([digests, -digests]), "max")
    calls_differ, threads_differ = highest != -negated_lowest
    if threads_differ and team.any(turns.has_rivals()):
        raise _different_threads_error(team.collect(thread))
    if calls_differ:
        raise _different_calls_error(team.collect(described))


def _different_threads_error(threads: list[str]) -> Error:
    names = " and ".join(sorted(set(threads))[:2])
    return Error(
        f"the ranks have reached this call in different threads ({names}), whose data would be mixed. Make all "
        "calls from one thread, or give each thread a communicator of its own with comm=comm.Dup()"
    )


def _different_calls_error(calls: list[dict[str, str]]) -> InputError:
    """Names the first rank whose call differs from rank 0's, and the first argument in which it does."""
    first = calls[0]
    rank = next(rank for rank, call in enumerate(calls) if call != first)
    other = calls[rank]
    name = next(name for name in first | other if first.get(name) != other.get(name))
    on_first = first.get(name, "nothing")[:_SHOWN_CHARACTERS]
    on_other = other.get(name, "nothing")[:_SHOWN_CHARACTERS]
    return InputError(
        f"the ranks disagree on {name}: {on_first} on rank 0, but {on_other} on rank {rank}. "
        "Every rank must make the same call"
    )


def _digest(value: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(value).encode()).digest()[:_DIGEST_BYTES])


def _describe(value: object) -> str:
    """An argument as text, which is the same on all ranks that mean the same by it."""
    if isinstance(value, set | frozenset):  # its order differs by rank
        value = sorted(map(repr, value))
    elif isinstance(value, dict):
        value = {key: item if isinstance(item, int | float) else _describe(item) for key, item in value.items()}
    elif isinstance(value, Iterator) or hasattr(value, "local") or callable(value):  # its repr differs by rank
        value = getattr(value, "__name__", type(value).__name__)
    elif hasattr(value, "to_pylist"):  # Arrow's repr holds an address
        value = value.to_pylist()
    elif hasattr(value, "tolist"):  # the reprs of NumPy and pandas leave out the middle
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    return repr(value)
