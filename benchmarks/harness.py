"""Running mpigraph as a user does, timing a peer, and printing tables."""

import json
import math
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mpigraph.wording import format_seconds


@dataclass
class Bench:
    ranks: int
    data: Path
    gap: Path | None
    graphs: Path | None
    grape: str | None
    reference: str | None

    def mpigraph(self, *arguments: object, ranks: int | None = None) -> dict[str, Any]:
        """The JSON summary of one command."""
        return json.loads(output_of("mpigraph", "-n", ranks or self.ranks, *arguments, "--json", "--no-progress"))

    def compute(self, *arguments: object, repeat: int = 5, ranks: int | None = None) -> tuple[float, dict[str, Any]]:
        summary = self.mpigraph(*arguments, "--repeat", repeat, ranks=ranks)
        return summary["seconds"]["compute"], summary

    def file(self, name: str, make: Callable[[Path], object]) -> Path:
        path = self.data / name
        if not path.exists():
            draft = path.with_name(f"draft-{name}")
            make(draft)
            draft.rename(path)
        return path

    def as_npz(self, network: Path) -> Path:
        """A graph's file as SciPy's, for the peers."""
        losses = "--drop=names,no-through"
        return self.file(f"{network.name}.npz", lambda path: self.mpigraph("convert", network, path, losses))


def output_of(*command: object, **options: Any) -> str:
    finished = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=3600, **options)
    if finished.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{finished.stderr}")
    return finished.stdout


def timed(call: Callable[[], Any], repeat: int = 3) -> tuple[float, Any]:
    """The median time of a call, and its last answer."""
    times, answer = [], None
    for _ in range(repeat):
        answer = None
        began = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - began)
    return statistics.median(times), answer


def agree(what: str, ours: float, theirs: float) -> None:
    if not math.isclose(ours, theirs, rel_tol=1e-9):
        raise SystemExit(f"the answers for {what} differ: mpigraph has {ours}, its peer {theirs}")


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(format_seconds(c) if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)


def beside(theirs: float | None, ours: float) -> str:
    """A peer's time, and how many times faster mpigraph is."""
    return "" if theirs is None else f"{format_seconds(theirs)} ({theirs / ours:.1f}×)"
