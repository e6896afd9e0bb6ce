"""One run of an algorithm: check the output, read, compute, verify, save, summarise."""

import logging
import statistics
from typing import TYPE_CHECKING, Any

import mpigraph as mg
from mpigraph.cli.options import READ_OPTIONS
from mpigraph.cli.summary import show
from mpigraph.formats import GRAPH_SUFFIXES, MATRIX_SUFFIXES, TABLE_SUFFIXES
from mpigraph.report import log

if TYPE_CHECKING:
    from mpigraph.parallel.team import Team


def start(given: dict[str, Any]) -> "Team":
    from mpigraph.parallel.team import Team

    log.setLevel(logging.INFO if given.pop("progress", True) else logging.WARNING)
    return Team.of()


def load(given: dict[str, Any]) -> "mg.Graph":
    """Read the graph, using up the options that are about reading."""
    return mg.read(given.pop("graph"), **{name: given.pop(name) for name in READ_OPTIONS})


def run_job(command: str, given: dict[str, Any]) -> None:
    team = start(given)
    as_json, output, raw_names = given.pop("as_json"), given.pop("output"), given.pop("raw_names")
    verify, repeat, target = given.pop("verify"), given.pop("repeat"), given.pop("target", None)
    if "source" in given:
        given["source"] = given["source"] or None
    if target is not None and not given["parents"]:
        raise mg.InputError("--target needs parents to follow. Leave out --no-parents")
    if output is not None:
        check_output(team, command, output, given["graph"])
    graph = load(given)
    if target is not None:
        graph.names.find([target], "target")

    times = []
    for _ in range(repeat):
        result = None  # free the last answer before making the next
        try:
            result = getattr(mg, command)(graph, **given)
        except mg.CycleError as error:
            if as_json and team.is_root:
                show({"command": command, "error": str(error), "cycle": error.cycle}, as_json=True)
            raise
        times.append(result.summary["seconds"]["compute"])
    assert result is not None
    result.summary["seconds"]["compute"] = statistics.median(times)
    if target is not None:
        result.summary["path"] = result.path(target)
    if verify:
        result.verify()
    if output is not None:
        result.save(output, raw_names=raw_names)
    if team.is_root:
        show(result.summary, as_json=as_json, output=output)


def run_report(command: str, given: dict[str, Any]) -> None:
    team, as_json, output = start(given), given.pop("as_json"), given.get("path")
    if output is not None:
        check_output(team, command, output, given["graph"])
    report = getattr(mg, command)(load(given), **given)
    if team.is_root:
        show(report.summary, as_json=as_json, output=output)


def check_output(team: "Team", command: str, output: str, graph: str) -> None:
    from mpigraph.parallel.files import require_suffix, require_writable

    require_suffix(output, {"apsp": MATRIX_SUFFIXES, "convert": GRAPH_SUFFIXES}.get(command, TABLE_SUFFIXES))
    require_writable(team, output, protect=graph)
