"""A record of one rank's time inside MPI, and how it divides into communicating and waiting."""

import time
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple


class Call(NamedTuple):
    name: str
    posted: float
    meetings: list[Hashable]  # each names one collective or one message, in the same way on all ranks that take part


class Span(NamedTuple):
    kind: str  # "computing", "communicating" or "waiting"
    name: str
    start: float
    stop: float


class Timeline:
    """Times count from its making, which follows a barrier."""

    def __init__(self) -> None:
        self._zero, self._seen = time.perf_counter(), Counter[Hashable]()
        self.calls: list[Call] = []
        self.inside: list[tuple[int, float, float]] = []  # for which call, from when, and until when

    def now(self) -> float:
        return time.perf_counter() - self._zero

    def post(self, name: str, channels: Sequence[Hashable], when: float | None = None) -> None:
        self._seen.update(channels)
        meetings: list[Hashable] = [(channel, self._seen[channel]) for channel in channels]
        self.calls.append(Call(name, self.now() if when is None else when, meetings))

    def add(self, name: str, team: Hashable, start: float, stop: float) -> None:
        """Note a collective call that is already over."""
        self.post(name, [team], start)
        self.inside.append((len(self.calls) - 1, start, stop))

    def leave(self, call: int = -1, since: float | None = None) -> int:
        """Note a stay inside MPI: by default the one that posted the latest call. Returns the call's number."""
        self.inside.append((call % len(self.calls), self.calls[call].posted if since is None else since, self.now()))
        return self.inside[-1][0]

    def spans(self, last_arrival: dict[Hashable, float], end: float) -> Iterator[Span]:
        """A rank waits until the last of its partners has posted the call, and communicates from then on."""
        at = 0.0
        for number, start, stop in self.inside:
            call = self.calls[number]
            met = min(max([start, *(last_arrival[meeting] for meeting in call.meetings)]), stop)
            yield Span("computing", "computing", at, start)
            yield Span("waiting", f"waiting: {call.name}", start, met)
            yield Span("communicating", call.name, met, stop)
            at = stop
        yield Span("computing", "computing", at, max(at, end))
