"""`plan`: what a run would take, and how many ranks suit it."""

import inspect
import math
import os
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from mpigraph.algorithms.common.costs import Rates
from mpigraph.algorithms.pagerank.product import TYPICAL_STEPS
from mpigraph.algorithms.parts.reading import read
from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph
from mpigraph.parallel.memory import allowance, limited, peak_memory
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.parallel.team import Team
from mpigraph.planning import PLANNED, parse_ranks, rates as probes
from mpigraph.planning.forecast import Forecaster, methods_of
from mpigraph.planning.sbatch import sbatch_lines
from mpigraph.planning.shapes import estimate_graph
from mpigraph.planning.table_sizes import take_table_options

_POWERS_OF_TWO = [2**exponent for exponent in range(23)]  # the rank counts that are tried, up to four million

_ALWAYS_ASSUMED = ["every rank has a core of its own, and the full bandwidth", "no output is written"]
_ASSUMED_FOR_METHOD = {
    "squaring": "the weights are random, which sets the number of products",
    "elimination": "the core and the shortcuts are typical of such graphs, unless the graph could be read",
}


class _Machine(NamedTuple):
    rates: Rates
    rate_sources: dict[str, str]  # whether each rate is "given", "measured" or "assumed"
    idle_memory: int  # bytes of a process that holds no graph


def plan(
    graph: Graph | PathLike,
    command: str,
    *,
    method: str = "auto",
    ranks: int | str | Iterable[int] = 1,
    memory: int | str | None = None,
    ranks_per_node: int | None = None,
    rates: dict[str, float] | None = None,
    comm: Any = None,
    **reading: Any,
) -> dict[str, Any]:
    """Predict a run's time, traffic and memory.

    Parameters
    ----------
    graph : Graph, str or path
        A graph, a file, or a generator's description. A generator's graph is not built.
    command : str
        One of "apsp", "sssp", "bfs", "mst", "components", "betweenness", "pagerank", "cores", "triangles" and
        "communities".
    method : str, default "auto"
        One of that command's methods.
    ranks : int, str or iterable of int, default 1
        The rank counts: one, a list, or a doubling range such as "1..64".
    memory : int or str, optional
        What a rank may use, in bytes or as in "2G". The default is its share of the node.
    ranks_per_node : int, optional
        The default is this machine's number of cores.
    rates : dict, optional
        Values to take for any of "minplus", "steps", "fill", "latency" and "bandwidth", in place of measured ones.
    comm : mpi4py.MPI.Intracomm, optional
        The ranks that do the planning.
    **reading
        The options of `read`. For "apsp", also `source`, `sources`, `target`, `targets`, `zones`, `closest`, `pairs`,
        `limit`, `long` and `precision`. For "betweenness", also `limit` and `samples`.

    Returns
    -------
    dict
        `seconds`, `traffic` and `peak_memory` are for the last rank count, and `predictions` lists them for each.

    Raises
    ------
    InputError
        If the command has no cost formula, an option is bad, or the file cannot be read.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.plan("dense:n=1000000", "apsp", ranks=4096, memory="4G")["fits"]
    True
    """
    team = graph.team if isinstance(graph, Graph) else Team.of(comm)
    with team.call("plan", graph=graph, command=command, method=method, ranks=ranks, rates=rates, **reading):
        if command not in PLANNED:
            raise InputError(f"there is no cost formula for {command!r}. Choose from {', '.join(PLANNED)}")
        table = take_table_options(reading, command)
        inspect.signature(read).bind(graph, **reading)  # refuses unknown options, even if the graph is never read
        counts = parse_ranks(ranks)
        methods_of(command).require_known(method)
        per_node = ranks_per_node or team.share(os.cpu_count() or 1)
        machine = _examine_machine(team, rates or {})
        reading["uses_weights"] = command not in ("bfs", "components")
        estimate = estimate_graph(team, graph, reading, table)
        with limited(memory):
            memory_per_rank = allowance(team)
        forecaster = Forecaster(
            graph=estimate,
            command=command,
            method=method,
            rates=machine.rates,
            memory=memory_per_rank,
            idle_memory=machine.idle_memory,
            ranks_per_node=per_node,
        )
        return _report(forecaster, counts, machine, ranks_per_node)


def _report(forecaster: Forecaster, counts: list[int], machine: _Machine, ranks_per_node: int | None) -> dict[str, Any]:
    """Collective, since the cost of elimination is found by reducing a graph that has been read."""
    predictions = [forecaster.predict(count) | {"efficiency": forecaster.efficiency(count)} for count in counts]
    last = predictions[-1]

    # "auto" may choose differently at each count, but the advice is for one method.
    adviser = replace(forecaster, method=str(last["method"]))
    fewest_ranks = _fewest_ranks_that_fit(adviser)
    half_efficiency_ranks = next((count for count in _POWERS_OF_TWO if adviser.efficiency(count) < 0.5), None)
    requested = last
    if not last["fits"] and fewest_ranks is not None:
        requested = adviser.predict(fewest_ranks)

    shape = forecaster.graph.shape
    return {
        "command": forecaster.command,
        "predicted": True,
        "vertices": shape.order,
        "directed": shape.directed,
        "edges": shape.arcs if shape.directed else shape.arcs // 2,
        **last,
        "predictions": predictions,
        "memory_per_rank": forecaster.memory,
        "fewest_ranks": fewest_ranks,
        "half_efficiency_ranks": half_efficiency_ranks,
        "sbatch": sbatch_lines(requested, ranks_per_node),
        "rates": asdict(machine.rates),
        "rate_sources": machine.rate_sources,
        "assumptions": _assumptions(adviser),
    }


def _examine_machine(team: Team, given: dict[str, float]) -> _Machine:
    """A rate that is neither given nor measurable here keeps its default. The slowest rank's measurements count."""
    names = list(asdict(Rates()))
    for name, value in given.items():
        is_positive = isinstance(value, int | float) and 0 < value < math.inf
        if name not in names or not is_positive:
            raise InputError(f"the rate {name} cannot be {value!r}. Give positive ones of {', '.join(names)}")

    measured = {"minplus": team.min(probes.minplus_rate())}
    # At this point a kernel has been loaded, as in any run, and the probes with large arrays are still to come.
    idle_memory = team.max(peak_memory())
    measured["steps"] = team.min(probes.step_rate())
    measured["fill"] = team.min(probes.fill_rate())
    measured |= probes.network_rates(team)

    sources = dict.fromkeys(names, "assumed") | dict.fromkeys(measured, "measured") | dict.fromkeys(given, "given")
    return _Machine(Rates(**(measured | given)), sources, idle_memory)


def _fewest_ranks_that_fit(forecaster: Forecaster) -> int | None:
    """Double the count until the run fits, and then bisect. Returns None if it never does."""

    def fits(ranks: int) -> bool:
        return forecaster.predict(ranks)["fits"]

    enough = next(filter(fits, _POWERS_OF_TWO), None)
    if enough is None:
        return None
    too_few = enough // 2
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if fits(middle):
            enough = middle
        else:
            too_few = middle
    return enough


def _assumptions(forecaster: Forecaster) -> list[str]:
    assumptions = list(forecaster.graph.assumptions)
    if forecaster.method in _ASSUMED_FOR_METHOD:
        assumptions.append(_ASSUMED_FOR_METHOD[forecaster.method])
    if forecaster.command == "pagerank":
        assumptions.append(f"the ranks converge in {TYPICAL_STEPS} steps")
    if forecaster.command == "cores":
        assumptions.append("the number of waves, and so of rounds, is a guess that can be far off")
    assumptions += _ALWAYS_ASSUMED
    cost = methods_of(forecaster.command).cost(forecaster.method, forecaster.graph.shape, 1)
    if cost.node_memory:
        sharing = forecaster.ranks_per_node
        assumptions.append(f"up to {sharing} ranks on a node (--ranks-per-node) share one copy of the graph")
    return assumptions
