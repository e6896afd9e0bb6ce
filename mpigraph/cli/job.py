"""One run of a command: check the output, read, compute, verify, save, summarise."""

import inspect
import logging
import statistics
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import TYPE_CHECKING, Any

import mpigraph as mg
from mpigraph.cli.options import READ_OPTIONS
from mpigraph.cli.summary import show
from mpigraph.formats import GRAPH_SUFFIXES, MATRIX_SUFFIXES, TABLE_SUFFIXES
from mpigraph.logs import log

if TYPE_CHECKING:
    from mpigraph.parallel.team import Team


@contextmanager
def started(given: dict[str, Any]) -> Iterator["Team"]:
    """Start MPI, using up the options that every command has."""
    # First of all: MPICH 5 sends the heap behind its address along, and SLURM's pmi2 takes that only while it is blank.
    import_module("mpigraph.parallel.runtime")
    from mpigraph.parallel.memory import limited
    from mpigraph.parallel.team import Team

    log.setLevel(logging.INFO if given.pop("progress", True) else logging.WARNING)
    with limited(given.pop("memory", None)):
        yield Team.of()


def load(given: dict[str, Any]) -> "mg.Graph":
    """Read the graph, using up the options that are about reading."""
    return mg.read(given.pop("graph"), seed=given.pop("seed"), **{name: given.pop(name) for name in READ_OPTIONS})


def run_job(command: str, given: dict[str, Any]) -> None:
    with started(given) as team:
        as_json, output, raw_names = given.pop("as_json"), given.pop("output"), given.pop("raw_names")
        verify, repeat, target = given.pop("verify"), given.pop("repeat"), given.pop("target", None)
        profiled, timeline = given.pop("profile"), given.pop("timeline")
        _check_options(team, command, given, output, repeat, target)
        solve, seed = getattr(mg, command), given["seed"]
        graph = load(given)
        if seed is not None and "seed" in inspect.signature(solve).parameters:
            given["seed"] = seed
        if target is not None:
            graph.names.find([target], "target")
        # All pairs may not fit in memory, so they are verified and written as they are made.
        last = {"output": output, "verify": verify, "raw_names": raw_names} if command == "apsp" else {}
        if command == "apsp" and given["checkpoint"]:
            last["keep"] = False
        try:
            profile = mg.profile(graph, timeline) if profiled or timeline else nullcontext(None)
            result = _repeated(solve, graph, given, last, repeat, profile)
        except mg.CycleError as error:
            if as_json and team.is_root:
                show({"command": command, "error": str(error), "cycle": error.cycle}, as_json=True)
            raise
        if target is not None:
            result.summary["path"] = result.path(target)
        if verify and not last:
            result.verify()
        if output is not None and not last:
            result.save(output, raw_names=raw_names)
        result.clear_checkpoint()
        if team.is_root:
            show(result.summary, as_json=as_json, output=output)


def run_report(command: str, given: dict[str, Any]) -> None:
    with started(given) as team:
        as_json, output = given.pop("as_json"), given.get("path")
        _check_output(team, command, output, given)
        report = getattr(mg, command)(load(given), **given)
        if team.is_root:
            show(report.summary, as_json=as_json, output=output)


def _repeated(
    solve: Any, graph: "mg.Graph", given: dict[str, Any], last: dict[str, Any], repeat: int, profile: Any
) -> Any:
    """The last run is the one that is profiled and kept."""
    earlier = {"keep": False} if last.get("output") else {}
    times = [solve(graph, **given, **earlier).summary["seconds"]["compute"] for _ in range(repeat - 1)]
    with profile as ranks:
        result = solve(graph, **given, **last)
    result.summary |= {"profile": ranks} if ranks else {}
    result.summary["seconds"]["compute"] = statistics.median([*times, result.summary["seconds"]["compute"]])
    return result


def _check_options(
    team: "Team", command: str, given: dict[str, Any], output: str | None, repeat: int, target: str | None
) -> None:
    """Find what can be found before the graph is read."""
    if target is not None and not given["parents"]:
        raise mg.InputError("--target needs parents to follow. Leave out --no-parents")
    if repeat > 1 and given.get("checkpoint"):
        raise mg.InputError("--repeat would time runs that resume each other. Leave out --checkpoint")
    _check_output(team, command, output, given)
    _check_output(team, command, given.get("predecessors"), given)
    if "source" in given:
        given["source"] = list(given["source"]) or None
    if (listing := given.pop("source_file", None)) is not None:
        from mpigraph.formats.graphs.vertexlist import listed_names
        from mpigraph.formats.text.head import TextSource

        given["source"] = [*(given["source"] or ()), *listed_names(TextSource(team, listing))]


def _check_output(team: "Team", command: str, output: str | None, given: dict[str, Any]) -> None:
    from mpigraph.parallel.files import require_suffix, require_writable

    if output is not None:
        require_suffix(output, {"apsp": MATRIX_SUFFIXES, "convert": GRAPH_SUFFIXES}.get(command, TABLE_SUFFIXES))
        for name in filter(given.get, ("graph", "vertices", "source_file")):
            require_writable(team, output, protect=given[name])
