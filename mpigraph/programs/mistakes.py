"""One readable message for whatever goes wrong in a user's functions."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mpigraph.errors import Error, InputError
from mpigraph.graph.graph import Graph
from mpigraph.kernels.variants import WHILE_COMPILING

_STAGE = re.compile(r"Failed in nopython mode pipeline \(step: .*\)\n")
_PLACE = re.compile(r'File "(.*)", line (\d+)| at (\S+) \((\d+)\)')
_NOT_THE_USERS = re.compile(r"\b(mpigraph.(programs|engine|kernels)|numba)\W")
_ASIDES = re.compile(r'File "|During: |There are \d+ candidate|: i8\*|\. Raised from')
_ONE_NUMBER = (
    "send must return one number for every edge, and so must priority. To spare an edge, send what has no effect"
)
_ADVICE = "Keep to numbers, arrays, lists and sets, and change only the fields of v"


@contextmanager
def explaining_mistakes(graph: Graph, fields: list[str]) -> Iterator[None]:
    """The block must raise its exceptions on all ranks, with the `position` of a vertex."""
    try:
        yield
    except (Error, MemoryError):
        raise
    except Exception as error:
        if WHILE_COMPILING in getattr(error, "__notes__", ()):
            raise InputError(_why_not_compiled(error, fields)) from None
        if str(error).endswith("got None"):
            raise InputError(_ONE_NUMBER) from None
        position = getattr(error, "position", -1)
        place = f" at the vertex {graph.names.spell([position])[0]!r}" if 0 <= position < graph.vertex_count else ""
        raise InputError(f"the program has raised {type(error).__name__}{place}: {error}".removesuffix(": ")) from None


def _why_not_compiled(error: Exception, fields: list[str]) -> str:
    """Numba's account goes through all the callers, which are ours. The innermost part is the user's."""
    if isinstance(error, KeyError) and error.args == ("name",):
        return "a vertex does not know its name. Give it a field from a function of the names"
    if isinstance(error, KeyError):  # as it reports an unknown field
        return f"a vertex has no field {error}. Add it to the fields, which are {', '.join(fields)}"
    account = re.sub(r"\x1b\[[0-9]*m", "", str(error))  # its colours
    innermost = _STAGE.split(account)[-1]
    places = [list(filter(None, place)) for text in (innermost, account) for place in _PLACE.findall(text)]
    where = next(
        (f" at {Path(file).name}, line {line}" for file, line in places if not _NOT_THE_USERS.search(file)), ""
    )
    cause = " ".join(_ASIDES.split(innermost)[0].split())
    if not where and "function add" in cause:
        return _ONE_NUMBER
    return f"the program cannot be compiled{where}: {cause.rstrip('.')}. {_ADVICE}"
