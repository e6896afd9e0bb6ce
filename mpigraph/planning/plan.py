"""`plan`: what a run would take, and what to ask a batch system for."""

import inspect
import math
import os
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from mpigraph.algorithms.common.costs import Rates
from mpigraph.errors import InputError
from mpigraph.formats.reader import read
from mpigraph.graph.graph import Graph
from mpigraph.parallel.files import PathLike
from mpigraph.parallel.memory import USABLE, allowance, limited, peak_memory
from mpigraph.parallel.team import Team
from mpigraph.planning import PLANNED, parse_ranks, rates as measured
from mpigraph.planning.forecast import Forecaster, methods_of
from mpigraph.planning.shapes import subject_of

_MOST_RANKS = 1 << 22
_MARGIN = 1.5  # on the time to ask for
_ASSUMED = {
    "all": ["every rank has a core of its own, and the full bandwidth", "no output is written"],
    "squaring": ["the weights are random, which sets the number of products"],
    "elimination": ["the core and the shortcuts are typical of such graphs, unless the graph could be read"],
}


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
    """Predict a run of "apsp", "sssp", "bfs", "mst" or "components" on a graph, a file or a generator's description.

    `seconds`, `traffic` and `peak_memory` are for the last of `ranks`, and `predictions` lists them for each. `memory`
    is what a rank may use. `rates` replaces any of the measured "minplus", "steps", "fill", "latency" and "bandwidth".
    `ranks_per_node` is by default this machine's cores. Other options are those of `read`.

    >>> import mpigraph as mg
    >>> mg.plan("dense:n=1000000", "apsp", ranks=4096, memory="4G")["fits"]
    True
    """
    team = graph.team if isinstance(graph, Graph) else Team.of(comm)
    with team.call("plan", graph=graph, command=command, method=method, ranks=ranks, rates=rates, **reading):
        if command not in PLANNED:
            raise InputError(f"there is no cost formula for {command!r}. Choose from {', '.join(PLANNED)}")
        inspect.signature(read).bind(graph, **reading)
        counts, _ = parse_ranks(ranks), methods_of(command).choose(method, str)
        per_node = ranks_per_node or team.share(os.cpu_count() or 1)
        machine, baseline, sources = _machine(team, rates or {})
        subject = subject_of(team, graph, reading, all_pairs=command == "apsp")
        with limited(memory):
            forecaster = Forecaster(subject, command, method, machine, allowance(team), baseline, per_node)

    def efficiency(count: int) -> float:
        seconds = [forecaster.at(ranks)["seconds"]["compute"] for ranks in (1, count)]
        return seconds[0] / seconds[1] / count

    predictions = [forecaster.at(count) | {"efficiency": efficiency(count)} for count in counts]
    forecaster = replace(forecaster, method=str(predictions[-1]["method"]))  # the advice is for one method
    fewest = _first(lambda count: forecaster.at(count)["fits"])
    half = next((1 << i for i in range(_MOST_RANKS.bit_length()) if efficiency(1 << i) < 0.5), None)
    asked = predictions[-1] if predictions[-1]["fits"] or fewest is None else forecaster.at(fewest)
    shape, assumptions = subject.shape, [*subject.assumptions, *_ASSUMED.get(forecaster.method, ()), *_ASSUMED["all"]]
    if methods_of(command).cost(forecaster.method, shape, 1).node_memory:
        assumptions.append(f"up to {per_node} ranks on a node (--ranks-per-node) share one copy of the graph")
    return (
        {"command": command, "predicted": True, "vertices": shape.order, "directed": shape.directed}
        | {"edges": shape.arcs // (1 if shape.directed else 2)}
        | predictions[-1]
        | {"predictions": predictions, "memory_per_rank": forecaster.memory, "fewest_ranks": fewest}
        | {"half_efficiency_ranks": half}
        | {"sbatch": _sbatch_lines(asked, ranks_per_node), "rates": asdict(machine), "rate_sources": sources}
        | {"assumptions": assumptions}
    )


def _machine(team: Team, given: dict[str, float]) -> tuple[Rates, int, dict[str, str]]:
    """The rates, the memory of an idle process, and where each rate comes from."""
    for name, value in given.items():
        if name not in asdict(Rates()) or not (isinstance(value, int | float) and 0 < value < math.inf):
            raise InputError(f"the rate {name} cannot be {value!r}. Give positive ones of {', '.join(asdict(Rates()))}")
    found = {"minplus": team.min(measured.minplus_rate())}
    baseline = team.max(peak_memory())
    found |= {"steps": team.min(measured.step_rate()), "fill": team.min(measured.fill_rate())} | measured.network(team)
    sources = {
        name: "given" if name in given else "measured" if name in found else "assumed" for name in asdict(Rates())
    }
    return replace(Rates(), **found | given), baseline, sources


def _first(holds: Any) -> int | None:
    """The least rank count at which a condition holds, by doubling and then halving."""
    high = 1
    while not holds(high):
        if (high := 2 * high) > _MOST_RANKS:
            return None
    low = high // 2
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _sbatch_lines(prediction: dict[str, Any], per_node: int | None) -> list[str]:
    ranks, minutes = prediction["ranks"], math.ceil(_MARGIN * sum(prediction["seconds"].values()) / 60) + 2
    options = [f"ntasks={ranks}", *([f"nodes={-(-ranks // per_node)}"] if per_node else [])]
    options.append(f"mem-per-cpu={math.ceil(1.2 * prediction['peak_memory'] / USABLE / 2**20)}M")
    options.append(f"time={minutes // 1440}-{minutes // 60 % 24:02}:{minutes % 60:02}:00")
    return [f"#SBATCH --{option}" for option in options]
