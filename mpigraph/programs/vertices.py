"""The state of a user's program: a record of fields for each own vertex, and the functions that work on it."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mpigraph.algorithms.common.initial import initial_values
from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.graph.adjacency import Adjacency
from mpigraph.graph.graph import Graph
from mpigraph.kernels.borrowed import Functions, borrowed, names_used_by, returns_a_value
from mpigraph.kernels.jit import by_method, inline

BUILT_IN = ("position", "degree", "step", "bucket")  # fields that exist only if a function mentions them
PRIORITY = "_priority"  # and one that holds it where there is such a function, so that both are fetched together


# Each of these calls the program's function of the same name, and says what happens if there is none.


@by_method
def start(functions: Functions, arguments: Any) -> Any:
    return False


@by_method
def send(functions: Functions, arguments: Any) -> Any:
    return 0


@by_method
def combine(functions: Functions, arguments: Any) -> Any: ...


@by_method
def receive(functions: Functions, arguments: Any) -> Any: ...


@by_method
def priority(functions: Functions, arguments: Any) -> Any:
    return 0


@by_method
def update(functions: Functions, arguments: Any) -> Any: ...


@inline
def is_true(answer: Any) -> bool:
    """A function may end without a return, which Numba's own `if` refuses."""
    if answer is None:
        return False
    if answer != 0 and answer != 1:
        raise TypeError("start, receive and update return True or False. Store any new value in a field of v")
    return bool(answer)


def checked(call: str, function: Any) -> Callable[..., Any]:
    """A user's function, ready to be compiled. `call` shows how it is called, as in "send(v, weight)"."""
    try:
        inspect.signature(function).bind(*call.split(","))
        is_plain = inspect.isfunction(getattr(function, "py_func", function))
    except (TypeError, ValueError):
        is_plain = False
    if not is_plain:
        name = getattr(function, "__name__", function)
        other = ", or give combine for update(v, value)" if "values" in call else ""
        raise InputError(f"{name!r} cannot be called as {call}. Give a def or a lambda with those parameters{other}")
    if call.startswith(("receive", "update")) and not returns_a_value(function):
        remedy = "Return True from a vertex that has changed; or if one step is all, return False"
        raise InputError(f"{call} returns nothing, so no change would spread. {remedy}")
    try:
        return borrowed(function)
    except RecursionError:
        raise InputError("a function of the program calls itself, which cannot be compiled. Use a loop") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"the program cannot be compiled: {error}") from None


def new_records(graph: Graph, fields: Any, functions: Mapping[str, Any], senders: Callable[[], Adjacency]) -> Array:
    """This rank's vertices' records. `senders` gives the lists whose lengths are the degrees. Collective."""
    columns = {}
    for name, initial in fields.items():
        columns[name] = initial_values(graph, initial, f"the field {name!r}")
    mentioned = set().union(*map(names_used_by, functions.values()))
    built_in = {"position": graph.blocks.mine, "degree": lambda: senders().degrees()}
    for name in mentioned.intersection(BUILT_IN) | ({PRIORITY} if "priority" in functions else set()):
        columns[name] = built_in.get(name, lambda: np.zeros(1, np.int64))()
    layout = [(name, _compiled_type(columns[name].dtype)) for name in sorted(columns)]
    records = np.empty(graph.blocks.count, np.dtype(layout, align=True))
    for name, column in columns.items():
        records[name] = column
    return records


def _compiled_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Kernels know floats of 32 and 64 bits only."""
    return np.dtype(np.float64) if dtype.kind == "f" and dtype != np.float32 else dtype.newbyteorder("=")


def field_or_spare(records: Array, name: str) -> Array:
    """For a kernel to write a built-in field to. If no function mentions it, all its items lie in one spare place."""
    if name in (records.dtype.names or ()):
        return records[name]
    return np.lib.stride_tricks.as_strided(np.zeros(1, np.int64), records.shape, (0,))
