"""A record of one rank's time inside MPI, and how it divides into communicating and waiting."""

import time
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from mpigraph.arrays import Array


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
        self._rounds: list[tuple[Hashable, Array]] = []

    def now(self) -> float:
        return time.perf_counter() - self._zero

    def post(self, name: str, channels: Sequence[Hashable]) -> None:
        self._seen.update(channels)
        self.calls.append(Call(name, self.now(), [(channel, self._seen[channel]) for channel in channels]))

    def add_rounds(self, team: Hashable, times: Array) -> None:
        """Note when some rounds of an exchange began and ended. They take less time than listing them would."""
        self._rounds.append((team, times))

    def list_rounds(self) -> None:
        """Once the recording is over, enter those rounds among the calls."""
        for team, times in self._rounds:
            for start, stop in times.tolist():
                channel = "exchange", team
                self._seen[channel] += 1
                self.inside.append((len(self.calls), start, stop))
                self.calls.append(Call("exchange", start, [(channel, self._seen[channel])]))
        self._rounds.clear()
        self.inside.sort(key=lambda stay: stay[1])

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
