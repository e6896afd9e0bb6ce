"""Sizes, times and paths as a person reads them."""

from collections.abc import Sequence


def format_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} EB"


def format_seconds(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def describe_path(names: Sequence[object]) -> str:
    """For a message: the names joined by arrows, with the middle of a long list left out."""
    shown = names if len(names) <= 40 else [*names[:20], f"({len(names) - 30:,} more)", *names[-10:]]
    return " -> ".join(map(str, shown))


def describe_cycle(names: Sequence[object]) -> str:
    return describe_path([*names, names[0]])
