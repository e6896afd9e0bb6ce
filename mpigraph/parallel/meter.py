"""Where one rank's time and traffic go."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from mpigraph.kernels.cache import Stopwatch
from mpigraph.parallel.timeline import Timeline


@dataclass
class Usage:
    seconds: float = 0.0
    rounds: int = 0  # communication calls
    bytes: int = 0  # received
    peers: set[int] = field(default_factory=set)  # ranks that messages were exchanged with
    scanned: int = 0  # arcs that methods in rounds have followed, repeats included


class Meter:
    """Charges time and traffic to the innermost open phase: "load", "compute" or "write". Kernels count as load."""

    def __init__(self) -> None:
        self.phases: defaultdict[str, Usage] = defaultdict(Usage)
        self.current = Usage()
        self.timeline: Timeline | None = None  # only while profiling
        self._since, self._compiled = time.perf_counter(), Stopwatch.seconds

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        outer = self._switch(self.phases[name])
        try:
            yield
        finally:
            self._switch(outer)

    def reset(self) -> None:
        self.phases.clear()

    def _switch(self, usage: Usage) -> Usage:
        now, previous = time.perf_counter(), self.current
        compiling = Stopwatch.seconds - self._compiled
        previous.seconds += now - self._since - compiling
        if compiling and any(previous is open_phase for open_phase in self.phases.values()):
            self.phases["load"].seconds += compiling
        self.current, self._since, self._compiled = usage, now, Stopwatch.seconds
        return previous
