"""Where one rank's time and traffic go."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from mpigraph.kernels.variants import Stopwatch
from mpigraph.parallel.timeline import Timeline


@dataclass
class Usage:
    """What one phase has cost this rank."""

    seconds: float = 0.0
    rounds: int = 0  # communication calls
    bytes: int = 0  # received
    peers: set[int] = field(default_factory=set)  # ranks that messages were exchanged with
    scanned: int = 0  # arcs or vertices that methods have come to, repeats included, where they count them

    def add(self, other: "Usage") -> None:
        self.seconds += other.seconds
        self.rounds += other.rounds
        self.bytes += other.bytes
        self.peers |= other.peers
        self.scanned += other.scanned


class Meter:
    """Charges time and traffic to the innermost open phase: "load", "compute" or "write". Kernels count as load."""

    def __init__(self) -> None:
        self.phases: defaultdict[str, Usage] = defaultdict(Usage)
        self.current = Usage()  # of the innermost open phase; outside all, one that is never reported
        self.timeline: Timeline | None = None  # only while profiling
        self._switched_at = time.perf_counter()
        self._stopwatch_at_switch = Stopwatch.seconds

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        outer = self._switch(self.phases[name])
        try:
            yield
        finally:
            self._switch(outer)

    @contextmanager
    def apart(self) -> Iterator[Usage]:
        """Yields what all phases within have cost together, which is filled in at the end."""
        total = Usage()
        outer_phases, self.phases = self.phases, defaultdict(Usage)
        try:
            with self.phase("load"):
                yield total
        finally:
            for usage in self.phases.values():
                total.add(usage)
            self.phases = outer_phases

    def reset(self) -> None:
        self.phases.clear()

    def _switch(self, usage: Usage) -> Usage:
        """Charge the time since the last switch, and make `usage` the current one. Returns the one before."""
        now = time.perf_counter()
        previous = self.current
        compiling = Stopwatch.seconds - self._stopwatch_at_switch
        previous.seconds += now - self._switched_at - compiling
        if compiling and self._is_of_a_phase(previous):
            self.phases["load"].seconds += compiling
        self.current = usage
        self._switched_at = now
        self._stopwatch_at_switch = Stopwatch.seconds
        return previous

    def _is_of_a_phase(self, usage: Usage) -> bool:
        return any(usage is known for known in self.phases.values())
