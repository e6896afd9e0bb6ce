"""The pools that this process keeps for later calls, and the entry point `launch`."""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar

from mpigraph.errors import InputError
from mpigraph.parallel import launcher
from mpigraph.workers.cores import ALL_CORES, rank_count
from mpigraph.workers.pool import Pool
from mpigraph.workers.protocol import Call

Value = TypeVar("Value")

_pools: dict[int, Pool] = {}  # by their number of ranks
_lock = threading.RLock()  # threads take turns
_module_specs: dict[str, object] = {}  # as of the last `launch`


def launch(function: Callable[..., Value], /, *arguments: Any, ranks: int = ALL_CORES, **keywords: Any) -> Value:
    """Run a function on several MPI ranks of this machine, from a plain script or a notebook.

    The ranks stay for later calls, and end with this process. What they print or log appears here.

    Parameters
    ----------
    function : callable
        Every rank calls it, as it would under ``mpiexec``. It may be a lambda, or be defined in a notebook.
    *arguments, **keywords
        Each rank gets its own copy of them. Large NumPy arrays lie once in shared memory.
    ranks : int, default -1
        How many ranks to run on. -1 is one for each core that this process may use.

    Returns
    -------
    object
        What rank 0 has returned. Graphs and results cannot leave their ranks, but summaries and gathered arrays can.

    Raises
    ------
    Exception
        Whatever the first rank to fail has raised.
    Error
        If the ranks cannot be started, or one of them dies. The next call starts new ones.
    InputError
        If this process is a rank of a job already.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.launch(lambda side: mg.bfs(mg.read(f"grid:side={side}")).summary["max_distance"], 10, ranks=2)
    18
    """
    count = rank_count(ranks, "ranks")
    if not callable(function):
        raise InputError(f"launch takes a function, not {type(function).__name__}. Give its arguments after it")
    if launcher.launch().is_one_of_many:
        raise InputError("launch starts ranks of its own, but this process is a rank already. Call the function itself")
    with _lock:
        if _was_any_module_reloaded():
            close_all()
        return run_on(count, Call(function, arguments, keywords))


def run_on(ranks: int, call: Call) -> Any:
    """Rank 0's value, from the pool of so many ranks."""
    with _lock:
        if ranks in _pools and not _pools[ranks].is_ready():
            _pools.pop(ranks).close()
        if ranks not in _pools:
            _pools[ranks] = Pool(ranks)
        return _pools[ranks].run(call)


def _was_any_module_reloaded() -> bool:
    """Ranks that have imported it would go on running its old code. Reloading gives a module a new spec."""
    # ModuleType's own lookup does not wake a lazily loaded module.
    specs = {
        name: ModuleType.__getattribute__(module, "__dict__").get("__spec__")
        for name, module in sys.modules.copy().items()
        if issubclass(type(module), ModuleType) and name != "__main__"
    }
    was_reloaded = any(_module_specs.get(name, spec) is not spec for name, spec in specs.items())
    _module_specs.update(specs)
    return was_reloaded


@atexit.register
def close_all() -> None:
    while _pools:
        _, pool = _pools.popitem()
        pool.close(gently=True)


def _forget_after_fork() -> None:
    """The ranks belong to the parent, and must end with it even if this child lives on."""
    global _lock
    _lock = threading.RLock()
    while _pools:
        _, pool = _pools.popitem()
        pool.abandon()


os.register_at_fork(after_in_child=_forget_after_fork)
