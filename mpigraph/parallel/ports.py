"""The point-to-point MPI calls that a round is made of, each written twice: for Python, and for kernels.

From Python a call goes through mpi4py. In a kernel it goes straight to the C function, by its address, which saves the
microseconds of leaving the kernel. Both send the same messages, so the ranks of one job may differ in which they use.
"""

import ctypes
import functools
import os
import platform
import sys
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, i64
from mpigraph.kernels.foreign import address_of, call_for_float, call_for_int
from mpigraph.kernels.jit import in_place_of, inline
from mpigraph.parallel.runtime import MPI, CallFailedError

# On these systems an int and a pointer are both passed in a 64-bit register, so one call suits the handles of MPICH
# and its relatives, which are ints, and Open MPI's, which are pointers.
_KNOWN_SYSTEMS = {("linux", "x86_64"), ("linux", "aarch64")}
_KNOWN_LIBRARIES = {"Open MPI", "MPICH", "Cray MPICH", "Intel MPI", "MVAPICH", "MVAPICH2"}

_STATUS_INTS = 32  # more than any library's MPI_Status takes

# In the order of Library's first fields.
_FUNCTIONS = (
    "MPI_Isend",
    "MPI_Issend",
    "MPI_Irecv",
    "MPI_Iprobe",
    "MPI_Test",
    "MPI_Get_count",
    "MPI_Wtime",
    "sched_yield",
)


class Library(NamedTuple):
    """The addresses of the C functions, and the constants that they take."""

    isend: int
    issend: int
    irecv: int
    iprobe: int
    test: int
    get_count: int
    wtime: int
    sched_yield: int
    byte: int  # the handle of MPI_BYTE
    any_source: int
    source_field: int  # which int of an MPI_Status is MPI_SOURCE


class CompiledPort(NamedTuple):
    library: Library
    comm: int  # the communicator's handle
    requests: Array  # a word for each handle
    status: Array  # the latest MPI_Status
    answer: Array  # one int, for a call to write a flag or a count into


class PythonPort(NamedTuple):
    comm: "MPI.Intracomm"
    requests: "dict[int, MPI.Request]"
    status: "MPI.Status"


Port = Any  # either of the two


@functools.cache
def _library() -> Library | None:
    """None where kernels cannot call MPI."""
    if (sys.platform, platform.machine()) not in _KNOWN_SYSTEMS or MPI.get_vendor()[0] not in _KNOWN_LIBRARIES:
        return None
    try:
        loaded = ctypes.CDLL(MPI.__file__)  # a look-up in mpi4py's module finds the very library that it has loaded
        addresses = [ctypes.cast(loaded[name], ctypes.c_void_p).value for name in _FUNCTIONS]
    except (OSError, AttributeError):
        return None
    return Library._make([*addresses, _word(MPI.BYTE.handle), MPI.ANY_SOURCE, _source_field()])


def _source_field() -> int:
    """Libraries lay out an MPI_Status differently. So give one an unlikely source, and see which of its ints has it."""
    marked = MPI.Status()
    marked.source = 12345
    return np.frombuffer(marked.tomemory(), np.int32).tolist().index(marked.source)


def _word(handle: int) -> int:
    """A handle as a signed word. mpi4py gives it without a sign, and Numba would give a large one a type of its own."""
    return ctypes.c_int64(handle).value


def kernels_call_mpi() -> bool:
    """False where the calling convention is not known to hold, or where the user has asked for mpi4py."""
    return os.environ.get("MPIGRAPH_MPI4PY_ONLY", "0") in ("", "0") and _library() is not None


def compiled_port(comm: "MPI.Intracomm", requests: int) -> CompiledPort:
    """A port with room for so many requests at once. Unless `kernels_call_mpi`, it must not be used."""
    library = _library() if comm.size > 1 else None  # one rank calls nothing, and may have no MPI
    return CompiledPort(
        library=library or Library._make([0] * len(Library._fields)),
        comm=_word(comm.handle),
        requests=np.zeros(requests, np.int64),
        status=np.zeros(_STATUS_INTS, np.int32),
        answer=np.zeros(1, np.int32),
    )


def python_port(comm: "MPI.Intracomm") -> PythonPort:
    return PythonPort(comm, {}, MPI.Status())


def start_send(port: Port, request: int, data: Array, rank: int, tag: int, synchronous: bool) -> None:
    """A synchronous send is done only once its receiver has begun to take it."""
    send = port.comm.Issend if synchronous else port.comm.Isend
    port.requests[request] = send(data, rank, tag)


@in_place_of(start_send)
def _start_send(port: Port, request: int, data: Array, rank: int, tag: int, synchronous: bool) -> None:
    send = port.library.issend if synchronous else port.library.isend
    _start(port, send, request, data, rank, tag)


def start_receive(port: Port, request: int, room: Array, rank: int, tag: int) -> None:
    port.requests[request] = port.comm.Irecv(room, rank, tag)


@in_place_of(start_receive)
def _start_receive(port: Port, request: int, room: Array, rank: int, tag: int) -> None:
    _start(port, port.library.irecv, request, room, rank, tag)


def is_done(port: Port, request: int) -> bool:
    return port.requests[request].Test(port.status)


@in_place_of(is_done)
def _is_done(port: Port, request: int) -> bool:
    _call(port.library.test, (address_of(port.requests[request:]), address_of(port.answer), address_of(port.status)))
    return port.answer[0] != 0


def received_bytes(port: Port) -> int:
    """The length of the message that `is_done` has just found to have arrived."""
    return port.status.Get_count(MPI.BYTE)


@in_place_of(received_bytes)
def _received_bytes(port: Port) -> int:
    _call(port.library.get_count, (address_of(port.status), port.library.byte, address_of(port.answer)))
    return i64(port.answer[0])


def next_sender(port: Port, tag: int) -> int:
    """A rank whose message with this tag is waiting to be received, or -1."""
    return port.status.source if port.comm.Iprobe(MPI.ANY_SOURCE, tag, port.status) else -1


@in_place_of(next_sender)
def _next_sender(port: Port, tag: int) -> int:
    library = port.library
    _call(library.iprobe, (library.any_source, tag, port.comm, address_of(port.answer), address_of(port.status)))
    return i64(port.status[library.source_field]) if port.answer[0] else -1


def clock(port: Port) -> float:
    return MPI.Wtime()


@in_place_of(clock)
def _clock(port: Port) -> float:
    return call_for_float(port.library.wtime, ())


def yield_core(port: Port) -> None:
    os.sched_yield()


@in_place_of(yield_core)
def _yield_core(port: Port) -> None:
    call_for_int(port.library.sched_yield, ())


@inline
def _start(port: Port, function: int, request: int, data: Array, rank: int, tag: int) -> None:
    """MPI_Isend, MPI_Issend and MPI_Irecv take the same arguments."""
    handle = address_of(port.requests[request:])
    _call(function, (address_of(data), len(data), port.library.byte, rank, tag, port.comm, handle))


@inline
def _call(function: int, arguments: tuple[int, ...]) -> None:
    if call_for_int(function, arguments) != 0:
        raise CallFailedError("an MPI call failed. Run again with MPIGRAPH_MPI4PY_ONLY=1 for the library's own message")
