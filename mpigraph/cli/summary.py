"""Printing a summary, as JSON or for a person."""

import json
import math
from string import ascii_lowercase
from typing import Any

from mpigraph.cli.terminal import wipe_bar
from mpigraph.wording import describe_cycle, describe_graph, describe_path, format_bytes, format_ranks, format_seconds

# These keys have their own places in the printed form. Any other key belongs to one command, and gets a plain line.
_COMMON_KEYS = ("command", "method", "ranks", "vertices", "edges", "directed", "weighted", "verified")
_MEASURED_KEYS = ("seconds", "traffic", "peak_memory", "oversubscribed", "profile")

_COLUMN_GAP = 2


def print_summary(summary: dict[str, Any], *, as_json: bool, output: str | None) -> None:
    """`output` is the file that the run has written, if any."""
    if as_json:
        print_json(summary)
        return
    wipe_bar()
    print(format_fields(_title(summary), _fields(summary, output)), flush=True)
    if summary.get("profile"):
        print("\n" + _profile_table(summary["profile"]), flush=True)


def print_json(summary: dict[str, Any]) -> None:
    wipe_bar()
    print(json.dumps(_finite_or_null(summary), allow_nan=False), flush=True)


def print_keys(numbers: dict[str, Any]) -> None:
    """A line for each, which a script can read."""
    wipe_bar()
    print("\n".join(f"{key}: {number:.11g}" for key, number in numbers.items()), flush=True)


def format_table(rows: list[list[str]]) -> str:
    """In columns that are aligned on the right."""
    widths = [max(map(len, column)) + _COLUMN_GAP for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("".join(cells).rstrip())
    return "\n".join(lines)


def format_fields(title: str, fields: dict[str, str]) -> str:
    """The title, and below it a line for each label and its text."""
    width = max(map(len, fields))
    lines = [f"  {label:<{width}}  {text}" for label, text in fields.items()]
    return "\n".join([title, *lines])


def format_label(key: str) -> str:
    return key.replace("_", " ")


def format_value(key: str, value: Any) -> str:
    if value is None or value == []:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key == "path":
        return describe_path(value)
    if key == "cycle":
        return describe_cycle(value)
    if isinstance(value, list):
        return ", ".join(describe_path(item) if isinstance(item, list) else str(item) for item in value)
    if isinstance(value, str):
        # Without quotes, a lone delimiter or a blank at either end would be easy to miss.
        needs_quotes = len(value) <= 1 or value != value.strip()
        return repr(value) if needs_quotes else value
    if key == "hub":  # a name, even if it is a number
        return str(value)
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.12g}"


def _finite_or_null(value: Any) -> Any:
    """JSON has no infinity and no nan, so they become null."""
    if isinstance(value, dict):
        return {key: _finite_or_null(item) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _title(summary: dict[str, Any]) -> str:
    title = summary["command"]
    if summary["method"]:
        title += f" by {summary['method']}"
    title += f" on {format_ranks(summary['ranks'])}"
    if summary["oversubscribed"]:
        title += " (more than there are cores)"
    return title


def _fields(summary: dict[str, Any], output: str | None) -> dict[str, str]:
    fields = {
        "graph": describe_graph(
            summary["vertices"], summary["edges"], directed=summary["directed"], weighted=summary["weighted"]
        )
    }
    for key, value in summary.items():
        if key == "questions":
            fields |= _question_fields(value)
        elif key in _COMMON_KEYS + _MEASURED_KEYS:
            continue
        elif isinstance(value, dict):  # of one measure among several
            fields[format_label(key)] = "; ".join(
                f"{format_label(own)} {format_value(own, value[own])}" for own in value
            )
        else:
            fields[format_label(key)] = format_value(key, value)
    if summary["verified"]:
        fields["verified"] = "yes"
    phases = [f"{phase} {format_seconds(seconds)}" for phase, seconds in summary["seconds"].items() if seconds]
    fields["time"] = ", ".join(phases)
    traffic = summary["traffic"]
    if traffic["rounds"]:
        fields["traffic"] = f"{traffic['rounds']:,} rounds, {format_bytes(traffic['bytes'])} to the busiest rank"
    fields["memory"] = f"{format_bytes(summary['peak_memory'])} on the largest rank"
    if output is not None:
        fields["written to"] = output
    return fields


def _question_fields(questions: list[dict[str, Any]]) -> dict[str, str]:
    fields = {}
    for number, question in enumerate(questions, 1):
        fields[f"question {number}"] = f"{question['cause']}; shown here as with {question['shown']}"
        for letter, candidate in zip(ascii_lowercase, question["candidates"], strict=False):
            fields[f"  {number}{letter}"] = candidate
    return fields


def _profile_table(profile: list[dict[str, float]]) -> str:
    """A row for each rank, with its seconds in each activity."""
    header = ["rank", *profile[0]]
    rows = [[str(rank), *map(format_seconds, seconds.values())] for rank, seconds in enumerate(profile)]
    return format_table([header, *rows])
