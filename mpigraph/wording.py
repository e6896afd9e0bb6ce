"""Sizes, times, counts and paths as a person reads them."""

from collections.abc import Sequence
from typing import Any

# A path of more names than _LONGEST_PATH is shown by its first and last few.
_LONGEST_PATH = 40
_FIRST_NAMES = 20
_LAST_NAMES = 10

_LONGEST_LIST = 30


def format_bytes(count: float) -> str:
    """To three digits, in decimal units: "1.5 MB"."""
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5:  # anything more would round to 1000
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} EB"


def format_seconds(seconds: float) -> str:
    """To three digits. Minutes, hours and days are used from two of them up: "90 s", but "2.5 min"."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    if seconds >= 0.9995:  # which would round to 1000 ms
        return f"{seconds:.3g} s"
    return f"{seconds * 1000:.3g} ms"


def format_ranks(count: int) -> str:
    return "1 rank" if count == 1 else f"{count} ranks"


def describe_graph(vertices: int, edges: int, *, directed: bool, weighted: bool) -> str:
    direction = "directed" if directed else "undirected"
    weighting = "weighted" if weighted else "unweighted"
    return f"{vertices:,} vertices, {edges:,} edges, {direction}, {weighting}"


def describe_path(names: Sequence[object]) -> str:
    """For a message: the names joined by arrows, with the middle of a long list left out."""
    if len(names) > _LONGEST_PATH:
        left_out = len(names) - _FIRST_NAMES - _LAST_NAMES
        names = [*names[:_FIRST_NAMES], f"({left_out:,} more)", *names[-_LAST_NAMES:]]
    return " -> ".join(map(str, names))


def describe_cycle(names: Sequence[object]) -> str:
    return describe_path([*names, names[0]])


def listed(items: Sequence[object]) -> str:
    """For a message: each in quotes, with the end of a long list left out."""
    shown = ", ".join(map(repr, items[:_LONGEST_LIST]))
    return f"{shown} and {len(items) - _LONGEST_LIST:,} more" if len(items) > _LONGEST_LIST else shown or "none"


def beside_titles(columns: dict[str, Any], further: dict[str, Any], prefix: str) -> dict[str, Any]:
    """A table with further columns that the user has titled. A title that is taken gets a prefix."""
    table = dict(columns)
    for title, column in further.items():
        while title in table:
            title = f"{prefix}_{title}"
        table[title] = column
    return table
