"""Printing a summary, as JSON or for a person."""

import json
import math
from typing import Any

from mpigraph.wording import describe_cycle, describe_path, format_bytes, format_seconds

_COMMON = ("command", "method", "ranks", "vertices", "edges", "directed", "weighted", "verified")
_MEASURES = ("seconds", "traffic", "peak_memory", "oversubscribed", "profile")


def show(summary: dict[str, Any], *, as_json: bool, output: str | None = None) -> None:
    if as_json:
        return print_json(summary)
    print(_readable(summary, output), flush=True)
    if ranks := summary.get("profile"):
        rows = [[str(rank), *map(format_seconds, times.values())] for rank, times in enumerate(ranks)]
        print("\n" + columns([["rank", *ranks[0]], *rows]), flush=True)


def print_json(summary: dict[str, Any]) -> None:
    print(json.dumps(_strict(summary), allow_nan=False), flush=True)


def _strict(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _readable(summary: dict[str, Any], output: str | None) -> str:
    ranks, seconds, traffic = summary["ranks"], summary["seconds"], summary["traffic"]
    method = f" by {summary['method']}" if summary["method"] else ""
    kind = f"{'' if summary['directed'] else 'un'}directed, {'' if summary['weighted'] else 'un'}weighted"
    rows = {"graph": f"{summary['vertices']:,} vertices, {summary['edges']:,} edges, {kind}"}
    rows |= {
        key.replace("_", " "): spell(key, value) for key, value in summary.items() if key not in _COMMON + _MEASURES
    }
    if summary["verified"]:
        rows["verified"] = "yes"
    rows["time"] = ", ".join(f"{phase} {format_seconds(time)}" for phase, time in seconds.items() if time)
    if traffic["rounds"]:
        rows["traffic"] = f"{traffic['rounds']:,} rounds, {format_bytes(traffic['bytes'])} to the busiest rank"
    rows["memory"] = f"{format_bytes(summary['peak_memory'])} on the largest rank"
    if output is not None:
        rows["written to"] = output
    crowded = " (more than there are cores)" * summary["oversubscribed"]
    return labelled(f"{summary['command']}{method} on {ranks} rank{'s' * (ranks != 1)}{crowded}", rows)


def columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("".join(map(str.rjust, row, (width + 2 for width in widths))).rstrip() for row in rows)


def labelled(title: str, rows: dict[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join([title, *(f"  {name:<{width}}  {text}" for name, text in rows.items())])


def spell(key: str, value: Any) -> str:
    if value is None or value == []:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key in ("path", "cycle"):
        return describe_path(value) if key == "path" else describe_cycle(value)
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, str):
        return value if value.strip() == value and len(value) > 1 else repr(value)
    return f"{value:,}" if isinstance(value, int) else f"{value:,.12g}"
