"""The commands that are about running: `doctor`, `plan` and `scale`."""

import logging
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

import mpigraph as mg
from mpigraph.algorithms.common.costs import Rates
from mpigraph.cli import options
from mpigraph.cli.summary import columns, labelled, print_json, spell
from mpigraph.logs import log
from mpigraph.planning import PLANNED
from mpigraph.wording import format_bytes, format_seconds

_RATES = {
    "minplus": ("float64 min-plus updates a second", lambda rate: f"{rate / 1e9:.3g} billion updates a second"),
    "steps": ("edges followed a second", lambda rate: f"{rate / 1e6:.3g} million a second"),
    "fill": ("bytes a second into fresh memory", lambda rate: f"{format_bytes(rate)}/s"),
    "latency": ("seconds for a small message", lambda seconds: f"{seconds * 1e6:.3g} µs"),
    "bandwidth": ("bytes a second into one rank", lambda rate: f"{format_bytes(rate)}/s"),
}
command_option = click.option("--command", type=click.Choice(PLANNED), required=True, help="What to run.")


@click.command()
@options.as_json
def doctor(as_json: bool) -> None:
    """Check MPI, the launcher, the CPU and the cache."""
    report = mg.doctor()
    if as_json:
        return print_json(report)
    spellings = {name: how for name, (_, how) in _RATES.items()} | {"memory_per_rank": format_bytes}
    rows = {
        key.replace("_", " "): spellings[key](v) if key in spellings else spell(key, v) for key, v in report.items()
    }
    click.echo(labelled(rows.pop("command"), rows))


@click.command(short_help="Predict a run's time, traffic and memory.")
@options.together(options.graph, command_option)
@click.option("--method", default="auto", metavar="M", help="One of the command's methods.")
@click.option("--ranks", default="1..64", metavar="P", help="A count, a list (1,2,6) or a doubling range (1..64).")
@click.option("--ranks-per-node", type=click.IntRange(1), metavar="N", help="Default: this machine's cores.")
@options.together(
    *(click.option(f"--{n}", type=float, metavar="X", help=f"Assume X {t}.") for n, (t, _) in _RATES.items())
)
@options.common
def plan(as_json: bool, progress: bool, **given: Any) -> None:
    """Predict a run's time, traffic and memory. A generator's graph is not built.

    Rates are measured here unless given; latency and bandwidth only when launched on two ranks or more.
    """
    rates = {field.name: value for field in fields(Rates) if (value := given.pop(field.name)) is not None}
    report = mg.plan(rates=rates, **given)
    if as_json:
        return print_json(report)
    click.echo(
        f"predicted, not measured: {report['command']} on {report['vertices']:,} vertices, {report['edges']:,} edges"
    )
    header = ["ranks", "method", "load", "compute", "efficiency", "rounds", "received", "memory", ""]
    click.echo(columns([header, *map(_prediction_cells, report["predictions"])]))
    fewest, half, memory = (
        report["fewest_ranks"],
        report["half_efficiency_ranks"],
        format_bytes(report["memory_per_rank"]),
    )
    rows = {
        "fewest ranks that fit": f"{fewest or 'none'}, for {report['method']} with {memory} each",
        "efficiency below a half": f"by {half:,} ranks" if half else "not within four million ranks",
    }
    rows |= {
        name: f"{_RATES[name][1](rate)} ({report['rate_sources'][name]})" for name, rate in report["rates"].items()
    }
    click.echo(labelled("", rows))
    click.echo("\n".join(["", *(f"Assumed: {text}." for text in report["assumptions"]), "", *report["sbatch"]]))


def _prediction_cells(prediction: dict[str, Any]) -> list[str]:
    seconds, traffic = prediction["seconds"], prediction["traffic"]
    return [
        *(f"{prediction['ranks']:,}", prediction["method"]),
        *(format_seconds(seconds["load"]), format_seconds(seconds["compute"]), f"{prediction['efficiency']:.0%}"),
        *(f"{traffic['rounds']:,}", format_bytes(traffic["bytes"]), format_bytes(prediction["peak_memory"])),
        "" if prediction["fits"] else "does not fit",
    ]


@click.command(short_help="Measure and chart how a command scales.")
@options.together(options.graph, command_option)
@click.option("--method", "methods", multiple=True, metavar="M", help="Repeatable, or a list; default: auto.")
@click.option("--ranks", default="1,2", metavar="P", help="A list (1,2,4) or a doubling range (1..16).")
@click.option("--weak", is_flag=True, help="Grow a generator's graph with the ranks.")
@click.option("--repeat", type=click.IntRange(1), default=3, metavar="N", help="Time N runs at each point.")
@click.option("--launcher", default="mpiexec -n", metavar="WORDS", help="What precedes the rank count.")
@click.option("--results", metavar="FILE", help="Use the summaries from slurm/sweep.sbatch, and run nothing.")
@click.option("-o", "--output", default="scale.csv", metavar="FILE", help="The table. Default: scale.csv.")
@click.option("--chart", metavar="FILE", help="A .png, .svg or .pdf. Default: a .png beside the table.")
@options.common
def scale(as_json: bool, progress: bool, methods: tuple[str, ...], chart: str | None, **given: Any) -> None:
    """Run a command at several rank counts, and write a table and a chart. Start it without mpiexec."""
    log.setLevel(logging.INFO if progress else logging.WARNING)
    if chart is None and find_spec("matplotlib") is None:
        log.warning("there will be no chart, as matplotlib is missing. Install it with: pip install matplotlib")
    elif chart is None:
        chart = str(Path(given["output"]).with_suffix(".png"))
    passed = {name: given.pop(name) for name in (*options.READ_OPTIONS, "seed", "memory")}
    words = ["--no-header"] * (passed["header"] is False)
    words += [
        f"--{n.replace('_', '-')}{'' if v is True else f'={v}'}" for n, v in passed.items() if v not in (None, False)
    ]
    points = mg.scale(methods=",".join(methods or ["auto"]).split(","), chart=chart, options=words, **given)
    if as_json:
        return print_json({"command": "scale", "points": points})
    header = ["ranks", "method", "time", "predicted", "speed-up", "predicted", "efficiency", "predicted", ""]
    click.echo(columns([header, *map(_point_cells, points)]))
    click.echo(f"written to {given['output']}{f' and {chart}' if chart else ''}")


def _point_cells(point: dict[str, Any]) -> list[str]:
    forms: dict[str, Any] = {"seconds": format_seconds, "speedup": "{:.2f}".format, "efficiency": "{:.0%}".format}
    cells = [form(point[prefix + key]) for key, form in forms.items() for prefix in ("", "predicted_")]
    return [str(point["ranks"]), point["method"], *cells, "oversubscribed" * point["oversubscribed"]]
