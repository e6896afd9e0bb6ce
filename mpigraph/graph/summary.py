"""What every command reports of a graph and of its own run, and the wrapper that measures that run."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import peak_memory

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
