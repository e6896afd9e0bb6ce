"""The commands that are about running: `doctor`, `plan`, `scale` and `graph500`."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import click

import mpigraph as mg
from mpigraph.cli import options
from mpigraph.cli.help_pages import GroupedCommand
from mpigraph.cli.job import run_graph500, start_mpi
from mpigraph.cli.request import only, settings_from, without
from mpigraph.cli.summary import format_fields, format_label, format_table, format_value, print_json
from mpigraph.cli.terminal import wipe_bar
from mpigraph.logs import log, show_progress
from mpigraph.planning import PLANNED
from mpigraph.planning.graph500 import DEFAULT_SCALE, EDGEFACTOR
from mpigraph.wording import format_bytes, format_seconds


class _Rate(NamedTuple):
    unit: str  # for the help of its option
    format: Callable[[float], str]


# One for each field of `Rates`, which describes a machine to the cost formulas.
_RATES = {
    "minplus": _Rate("float64 min-plus updates a second", lambda rate: f"{rate / 1e9:.3g} billion updates a second"),
    "steps": _Rate("edges followed a second", lambda rate: f"{rate / 1e6:.3g} million a second"),
    "fill": _Rate("bytes a second into fresh memory", lambda rate: f"{format_bytes(rate)}/s"),
    "latency": _Rate("seconds for a small message", lambda seconds: f"{seconds * 1e6:.3g} µs"),
    "bandwidth": _Rate("bytes a second into one rank", lambda rate: f"{format_bytes(rate)}/s"),
}
_rate_options = [
    click.option(f"--{name}", type=float, metavar="X", help=f"Assume X {rate.unit}.") for name, rate in _RATES.items()
]
_command_option = click.option("--command", type=click.Choice(PLANNED), required=True, help="What to run.")

# The options of `plan` that name a table's vertices, and its function's arguments for them.
_TABLE_VERTICES = {"source": "source", "source_file": "sources", "target_names": "target", "target_file": "targets"}

# `scale` hands these options on to the jobs that it starts.
_JOB_OPTIONS = (*options.READ_OPTIONS, "seed", "memory")


@click.command(cls=GroupedCommand)
@click.option("--compile", is_flag=True, help="Fill the kernel cache for all common cases, which takes minutes.")
@options.as_json
def doctor(as_json: bool, compile: bool) -> None:
    """Check MPI, the launcher, the CPU and the cache."""
    start_mpi()
    show_progress(compile)
    report = mg.doctor(compile=compile)
    wipe_bar()
    if as_json:
        print_json(report)
        return
    fields = {format_label(key): _format_finding(key, value) for key, value in report.items() if key != "command"}
    click.echo(format_fields(report["command"], fields))


def _format_finding(key: str, value: Any) -> str:
    if key in _RATES:
        return _RATES[key].format(value)
    if key == "memory_per_rank":
        return format_bytes(value)
    return format_value(key, value)


@click.command(cls=GroupedCommand, short_help="Predict a run's time, traffic and memory.")
@options.together(options.graph, _command_option)
@click.option("--method", default="auto", metavar="M", help="One of the command's methods.")
@click.option("--ranks", default="1..64", metavar="P", help="A count, a list (1,2,6) or a doubling range (1..64).")
@click.option("--ranks-per-node", type=click.IntRange(1), metavar="N", help="Default: this machine's cores.")
@options.together(options.table_scope, options.samples, *_rate_options, options.common)
def plan(as_json: bool, progress: bool, **parsed: Any) -> None:
    """Predict a run's time, traffic and memory. A generator's graph is not built.

    Rates are measured here unless given; latency and bandwidth only when launched on two ranks or more.
    """
    rates = {name: parsed[name] for name in _RATES if parsed[name] is not None}
    table: dict[str, Any] = {argument: parsed.pop(option) or None for option, argument in _TABLE_VERTICES.items()}
    start_mpi()
    report = mg.plan(rates=rates, **table, **without(parsed, _RATES))
    if as_json:
        print_json(report)
    else:
        _print_plan(report)


def _print_plan(report: dict[str, Any]) -> None:
    size = f"{report['vertices']:,} vertices, {report['edges']:,} edges"
    click.echo(f"predicted, not measured: {report['command']} on {size}")
    header = ["ranks", "method", "load", "compute", "efficiency", "rounds", "received", "memory", ""]
    click.echo(format_table([header, *map(_prediction_cells, report["predictions"])]))
    click.echo(format_fields("", _plan_fields(report)))
    assumptions = [f"Assumed: {text}." for text in report["assumptions"]]
    last_count = "For the table's last row, which need not be its best; give --ranks for another:"
    click.echo("\n".join(["", *assumptions, "", last_count, *report["sbatch"]]))


def _prediction_cells(prediction: dict[str, Any]) -> list[str]:
    return [
        f"{prediction['ranks']:,}",
        prediction["method"],
        format_seconds(prediction["seconds"]["load"]),
        format_seconds(prediction["seconds"]["compute"]),
        f"{prediction['efficiency']:.0%}",
        f"{prediction['traffic']['rounds']:,}",
        format_bytes(prediction["traffic"]["bytes"]),
        format_bytes(prediction["peak_memory"]),
        "" if prediction["fits"] else "does not fit",
    ]


def _plan_fields(report: dict[str, Any]) -> dict[str, str]:
    """The useful range of rank counts, and the rates that the plan rests on."""
    fewest = report["fewest_ranks"] or "none"
    memory = format_bytes(report["memory_per_rank"])
    too_many = report["half_efficiency_ranks"]
    fields = {
        "fewest ranks that fit": f"{fewest}, for {report['method']} with {memory} each",
        "efficiency below a half": f"by {too_many:,} ranks" if too_many else "not within four million ranks",
    }
    for name, value in report["rates"].items():
        fields[name] = f"{_RATES[name].format(value)} ({report['rate_sources'][name]})"
    return fields


@click.command(cls=GroupedCommand, short_help="Measure and chart how a command scales.")
@options.together(options.graph, _command_option)
@click.option("--method", "methods", multiple=True, metavar="M", help="Repeatable, or a list; default: auto.")
@click.option("--ranks", default="1,2", metavar="P", help="A list (1,2,4) or a doubling range (1..16).")
@click.option("--source", metavar="V", help="Where a search starts. Default: the vertex that most edges leave.")
@click.option("--weak", is_flag=True, help="Grow a generator's graph with the ranks.")
@click.option("--repeat", type=click.IntRange(1), default=3, metavar="N", help="Time N runs at each point.")
@click.option("--launcher", metavar="WORDS", help="Such as 'srun -n'. Default: ranks on this machine.")
@click.option("--results", metavar="FILE", help="Use the summaries from slurm/sweep.sbatch, and run nothing.")
@click.option("-o", "--output", default="scale.csv", metavar="FILE", help="The table. Default: scale.csv.")
@click.option("--chart", metavar="FILE", help="A .png, .svg or .pdf. Default: a .png beside the table.")
@options.common
def scale(as_json: bool, progress: bool, methods: tuple[str, ...], chart: str | None, **parsed: Any) -> None:
    """Run a command at several rank counts, and write a table and a chart. Start it without mpiexec."""
    show_progress(progress)
    table = parsed["output"]
    if chart is None:
        chart = _default_chart(table)
    points = mg.scale(
        methods=[method for listed in methods or ["auto"] for method in listed.split(",")],
        chart=chart,
        options=_as_command_line(only(parsed, _JOB_OPTIONS)),
        **without(parsed, _JOB_OPTIONS),
    )
    if as_json:
        print_json({"command": "scale", "points": points})
        return
    header = ["ranks", "method", "time", "predicted", "speed-up", "predicted", "efficiency", "predicted"]
    header += ["edges a second" if any(point.get("edges_per_second") for point in points) else "", ""]
    click.echo(format_table([header, *map(_point_cells, points)]))
    click.echo(f"written to {table} and {chart}" if chart else f"written to {table}")


def _default_chart(table: str) -> str | None:
    if find_spec("matplotlib") is None:
        log.warning("there will be no chart, as matplotlib is missing. Install it with: pip install matplotlib")
        return None
    return str(Path(table).with_suffix(".png"))


def _as_command_line(values: dict[str, Any]) -> list[str]:
    """The words that would be parsed into these values."""
    words = []
    if values["header"] is False:  # the one flag for which off differs from not given
        words.append("--no-header")
    for name, value in values.items():
        option = "--" + name.replace("_", "-")
        if value is True:
            words.append(option)
        elif value not in (None, False):
            words.append(f"{option}={value}")
    return words


def _point_cells(point: dict[str, Any]) -> list[str]:
    return [
        str(point["ranks"]),
        point["method"],
        format_seconds(point["seconds"]),
        format_seconds(point["predicted_seconds"]),
        f"{point['speedup']:.2f}",
        f"{point['predicted_speedup']:.2f}",
        f"{point['efficiency']:.0%}",
        f"{point['predicted_efficiency']:.0%}",
        f"{point['edges_per_second'] / 1e6:,.1f} million" if point.get("edges_per_second") else "",
        "oversubscribed" if point["oversubscribed"] else "",
    ]


@click.command(cls=GroupedCommand, short_help="Run the Graph500 benchmark.")
@click.option("--scale", type=click.IntRange(1), default=DEFAULT_SCALE, metavar="S", help="2^S vertices. Default: 16.")
@click.option("--edgefactor", type=click.IntRange(1), default=EDGEFACTOR, metavar="E", help="Edges for each: 16.")
@click.option("-o", "--output", metavar="FILE", help="A table with a line for each root.")
@click.option("--verify", is_flag=True, help="Changes nothing, as every search is validated.")
@options.running
def graph500(scale: int, edgefactor: int, seed: int | None, output: str | None, **parsed: Any) -> None:
    """Run the Graph500 benchmark: BFS and shortest paths from 64 roots of a Kronecker graph, timed and validated."""
    run_graph500(settings_from(parsed), output, scale=scale, edgefactor=edgefactor, seed=seed or 0)
