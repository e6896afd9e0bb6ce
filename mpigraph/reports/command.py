"""What every command reports of a graph and of its own run, and the wrapper that measures that run."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import peak_memory
from mpigraph.parallel.shared_files.inputs import Inputs, protecting

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer", bound="Report")


class _Measurements(NamedTuple):
    """They cross ranks as one array of floats."""

    load_seconds: float
    compute_seconds: float
    write_seconds: float
    rounds: float
    bytes: float
    peers: float
    load_bytes: float
    write_bytes: float
    peak_memory: float


class Report:
    """What a command has to say: `summary`, a plain dictionary that is equal on every rank."""

    def __init__(self, graph: Graph, method: str | None) -> None:
        self.graph = graph
        self._team = graph.team
        self._inputs: Inputs = graph.inputs  # and any lists that its own call has read
        self.summary: dict[str, Any] = {
            "command": None,
            "method": method,
            "ranks": graph.team.size,
            "vertices": graph.vertex_count,
            "edges": graph.edge_count,
            "directed": graph.directed,
            "weighted": graph.origin.get("weighted", graph.weighted),  # a file's weights may have been left unread
            "verified": False,
            "seconds": {"load": 0.0, "compute": 0.0, "write": 0.0},
            "traffic": {"rounds": 0, "bytes": 0, "peers": 0, "load_bytes": 0, "write_bytes": 0},
            "peak_memory": 0,
            "oversubscribed": graph.team.crowded,
        }
        if "reading" in graph.origin:
            self.summary["reading"] = graph.origin["reading"]
        self.summary |= graph.left_out
        self._common_keys = len(self.summary)  # each command adds keys of its own after these

    def _report_zones(self) -> None:
        """For a command that they bind."""
        if len(self.graph.zones):
            self.summary["no_through"] = len(self.graph.zones)

    def _account(self) -> None:
        """Add what the meter has measured to the summary. Each figure is the largest of any rank."""
        phases = self._team.meter.phases
        compute = phases["compute"]
        self.graph.loading.add(phases["load"])
        mine = _Measurements(
            load_seconds=self.graph.loading.seconds,
            compute_seconds=compute.seconds,
            write_seconds=phases["write"].seconds,
            rounds=compute.rounds,
            bytes=compute.bytes,
            peers=len(compute.peers),
            load_bytes=self.graph.loading.bytes,
            write_bytes=phases["write"].bytes,
            peak_memory=peak_memory(),
        )
        largest = _Measurements(*self._team.allreduce(np.array(mine), "max").tolist())

        seconds = self.summary["seconds"]
        seconds["load"] = largest.load_seconds  # the graph keeps the running total
        seconds["compute"] += largest.compute_seconds
        seconds["write"] += largest.write_seconds
        traffic = self.summary["traffic"]
        traffic["load_bytes"] = int(largest.load_bytes)
        traffic["write_bytes"] += int(largest.write_bytes)
        if largest.rounds:
            traffic["rounds"] += int(largest.rounds)
            traffic["bytes"] += int(largest.bytes)
            traffic["peers"] = max(traffic["peers"], int(largest.peers))
        self.summary["peak_memory"] = int(largest.peak_memory)

    def _own_keys(self) -> dict[str, Any]:
        return dict(list(self.summary.items())[self._common_keys :])

    def __repr__(self) -> str:
        fields = ", ".join(f"{key}={value!r}" for key, value in self._own_keys().items())
        return f"{type(self).__name__}({fields})"


def require_graph(graph: object, function: str) -> None:
    if not isinstance(graph, Graph):
        package = type(graph).__module__.partition(".")[0]
        given = f"{package}'s {type(graph).__name__}"
        raise InputError(f"{function} takes mpigraph's Graph, not {given}. Use mg.read or mg.from_*")


def within_a_command(entry_point: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """For one command that calls another, whose time and traffic then count as its own."""
    return inspect.unwrap(entry_point)


def command(solve: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Make an entry point of `solve(graph, ...)`: check that all ranks ask the same, and measure the run."""
    signature = inspect.signature(solve)

    @functools.wraps(solve)
    def measured(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        options = dict(bound.arguments)
        graph = options.pop("graph")
        require_graph(graph, solve.__name__)
        options.pop("demand", None)  # of which each rank may give its own share
        with graph.team.call(solve.__name__, graph=graph, **options), protecting(graph.inputs) as inputs:
            graph.team.meter.reset()
            with graph.team.meter.phase("compute"):
                result = solve(*args, **kwargs)
            result.summary["command"] = solve.__name__
            result._inputs = inputs
            result._account()
        return result

    return measured
