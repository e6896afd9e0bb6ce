"""What every result has: a summary that is the same on all ranks, a verifier, and a file form."""

import functools
import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, ParamSpec, TypeVar

import numpy as np

from mpigraph.arrays import Array, count
from mpigraph.errors import InputError, VerificationError
from mpigraph.graph.graph import Graph
from mpigraph.kernels.sums import exact_sum
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.memory import peak_memory
from mpigraph.parallel.team import Team

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer", bound="Report")


class Report:
    """What a command has to say: `summary`, a plain dictionary that is equal on every rank."""

    def __init__(self, graph: Graph, method: str | None) -> None:
        self.graph, self._team = graph, graph.team
        self.summary: dict[str, Any] = {
            "command": None,
            "method": method,
            "ranks": graph.team.size,
            "vertices": graph.vertex_count,
            "edges": graph.edge_count,
            "directed": graph.directed,
            "weighted": graph.weighted,
            "verified": False,
            "seconds": {"load": 0.0, "compute": 0.0, "write": 0.0},
            "traffic": {"rounds": 0, "bytes": 0, "peers": 0},
            "peak_memory": 0,
            "oversubscribed": graph.team.crowded,
        }
        self._common = len(self.summary)

    def _account(self) -> None:
        """Add what the meter has measured to the summary."""
        phases, seconds, traffic = self._team.meter.phases, self.summary["seconds"], self.summary["traffic"]
        self.graph.load_seconds += phases["load"].seconds
        compute = phases["compute"]
        mine = [self.graph.load_seconds, compute.seconds, phases["write"].seconds]
        mine += [compute.rounds, compute.bytes, len(compute.peers), peak_memory()]
        load, computing, writing, rounds, received, peers, peak = self._team.allreduce(np.array(mine), "max").tolist()
        seconds.update(load=load, compute=seconds["compute"] + computing, write=seconds["write"] + writing)
        if rounds:
            traffic.update(rounds=traffic["rounds"] + int(rounds), bytes=traffic["bytes"] + int(received))
            traffic["peers"] = max(traffic["peers"], int(peers))
        self.summary["peak_memory"] = int(peak)

    def __repr__(self) -> str:
        own = list(self.summary.items())[self._common :]
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in own)})"


class Result(Report, ABC):
    """The answer to one problem, with its `summary`. Every method is collective.

    >>> import mpigraph as mg
    >>> mg.components(mg.read("grid:side=4"))
    Components(components=1, largest=16)
    """

    _clear_checkpoints: Callable[[], None] | None = None  # for when the result is safe elsewhere
    _table_needs_all_ranks = False  # for more than looking up names

    def verify(self) -> None:
        """Check the result by its defining properties, in parallel. Raises VerificationError if it fails.

        >>> import mpigraph as mg
        >>> result = mg.mst(mg.read("grid:side=4"))
        >>> result.verify()
        >>> result.summary["verified"]
        True
        """
        self.summary["verified"] = False
        with self._finishing("verify"):
            self._verify()
        self.summary["verified"] = True

    def save(self, path: PathLike, *, raw_names: bool = False) -> None:
        """Write the result under the vertices' names, whole or not at all. The suffix chooses the format.

        >>> import mpigraph as mg
        >>> mg.components(mg.read("grid:side=4")).save("components.csv")
        """
        from mpigraph.formats.tables import write_table

        with self._finishing("save", path=path, raw_names=raw_names):
            write_table(self._team, path, self._columns(), raw_names=raw_names)
            self.clear_checkpoint()

    def clear_checkpoint(self) -> None:
        """Remove the checkpoint that this result was computed with, if any. Saving the result does so too.

        >>> import mpigraph as mg
        >>> mg.centrality(mg.read("grid:side=4"), checkpoint="saved").clear_checkpoint()
        """
        if self._clear_checkpoints is not None:
            with self._team.call("clear_checkpoint"):
                self._clear_checkpoints()
            self._clear_checkpoints = None

    def to_table(self, kind: str = "arrow") -> Any:
        """This rank's rows of the result, under the vertices' names, as an "arrow", "pandas" or "polars" table.

        >>> import mpigraph as mg
        >>> mg.bfs(mg.from_edges(["a"], ["b"])).to_table().to_pydict()
        {'vertex': ['a', 'b'], 'distance': [0, 1], 'parent': [None, 'a']}
        """
        from mpigraph.formats.frames import frame

        with (self._team if self._table_needs_all_ranks else self.graph.names).call("to_table"):
            return frame(self._columns(), kind)

    @abstractmethod
    def _verify(self) -> None: ...

    @abstractmethod
    def _columns(self) -> dict[str, Any]:
        """This rank's rows of the output table."""

    def _vertex_names(self) -> Any:
        return self.graph.names.take(self.graph.blocks.mine())

    def _names_or_gaps(self, positions: Array) -> Any:
        """The names at these positions, and nothing where one is -1."""
        from mpigraph.formats.tables import with_gaps

        return with_gaps(self.graph.names.take(positions[positions >= 0]), positions >= 0)

    @contextmanager
    def _finishing(self, call: str, **arguments: object) -> Iterator[None]:
        with self._team.call(call, **arguments):
            self._team.meter.reset()
            with self._team.meter.phase("write"):
                yield
            self._account()


def command(solve: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Make an entry point of `solve(graph, ...)`: check that all ranks ask the same, and measure the run."""
    signature = inspect.signature(solve)

    @functools.wraps(solve)
    def measured(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        options = dict(bound.arguments)
        graph = options.pop("graph")
        if not isinstance(graph, Graph):
            given = f"{type(graph).__module__.partition('.')[0]}'s {type(graph).__name__}"
            raise InputError(f"{solve.__name__} takes mpigraph's Graph, not {given}. Use mg.read or mg.from_*")
        with graph.team.call(solve.__name__, graph=graph, **options):
            graph.team.meter.reset()
            with graph.team.meter.phase("compute"):
                result = solve(*args, **kwargs)
            result.summary["command"] = solve.__name__
            result._account()
        return result

    return measured


def total(team: Team, values: Array, none: Any = None) -> int | float:
    """The sum of all ranks' values but `none`: exact for integers, and rounded once for floats."""
    mine = exact_sum(values)
    if none is not None and values.dtype.kind != "f":
        mine -= int(none) * count(values == none)
    return as_number(sum(team.collect(mine), Fraction(0)), floating=values.dtype.kind == "f")


def as_number(exact: Fraction, *, floating: bool) -> int | float:
    try:
        return float(exact) if floating else int(exact)
    except OverflowError:
        return math.inf if exact > 0 else -math.inf


def require(team: Team, faults: Any, claim: str) -> None:
    """For verifiers: `faults` marks or counts this rank's breaches of a property."""
    if count := team.sum(np.sum(faults)):
        raise VerificationError(f"verification failed: {claim} ({count:,} found)")
