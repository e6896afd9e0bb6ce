"""Printing a summary, as JSON or for a person."""

import json
import math
from typing import Any

from mpigraph.report import describe_cycle, describe_path, format_bytes, format_seconds

_COMMON = ("command", "method", "ranks", "vertices", "edges", "directed", "weighted", "verified")
_MEASURES = ("seconds", "traffic", "peak_memory")


def show(summary: dict[str, Any], *, as_json: bool, output: str | None = None) -> None:
    print(json.dumps(_strict(summary), allow_nan=False) if as_json else _readable(summary, output), flush=True)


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
        key.replace("_", " "): _spell(key, value) for key, value in summary.items() if key not in _COMMON + _MEASURES
    }
    if summary["verified"]:
        rows["verified"] = "yes"
    rows["time"] = ", ".join(f"{phase} {format_seconds(time)}" for phase, time in seconds.items() if time)
    if traffic["rounds"]:
        rows["traffic"] = f"{traffic['rounds']:,} rounds, {format_bytes(traffic['bytes'])} to the busiest rank"
    rows["memory"] = f"{format_bytes(summary['peak_memory'])} on the largest rank"
    if output is not None:
        rows["written to"] = output
    return table(f"{summary['command']}{method} on {ranks} rank{'s' * (ranks != 1)}", rows)


def table(title: str, rows: dict[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join([title, *(f"  {name:<{width}}  {text}" for name, text in rows.items())])


def _spell(key: str, value: Any) -> str:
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
