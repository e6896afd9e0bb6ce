"""Where one rank's time and traffic go."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class Usage:
    seconds: float = 0.0
    rounds: int = 0  # communication calls
    bytes: int = 0  # received
    peers: set[int] = field(default_factory=set)  # ranks that messages were exchanged with


class Meter:
    """Charges time and traffic to the innermost open phase: "load", "compute" or "write"."""

    def __init__(self) -> None:
        self.phases: defaultdict[str, Usage] = defaultdict(Usage)
        self.current = Usage()
        self._since = time.perf_counter()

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
        previous.seconds += now - self._since
        self.current, self._since = usage, now
        return previous
