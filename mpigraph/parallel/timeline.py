"""A record of one rank's time inside MPI, and how it divides into communicating and waiting."""

import time
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from mpigraph.arrays import Array


class Call(NamedTuple):
    """One communication call of this rank."""

    name: str
    posted: float
    meetings: list[Hashable]  # each names one collective or one message, in the same way on all ranks that take part


class Span(NamedTuple):
    kind: str  # "computing", "communicating" or "waiting"
    name: str
    start: float
    stop: float


class Timeline:
    """Times count from its making, which follows a barrier.

    A *channel* is a team, or a sender and a receiver within one. Ranks make their calls on a channel in the same order,
    so a channel and a running number name the same *meeting* on all of them.
    """

    def __init__(self) -> None:
        self._zero = time.perf_counter()
        self._meetings_so_far = Counter[Hashable]()  # on each channel
        self.calls: list[Call] = []
        self._stays: list[tuple[int, float, float]] = []  # inside MPI: for which call, from when, and until when
        self._rounds: list[tuple[Hashable, Array]] = []

    def now(self) -> float:
        return time.perf_counter() - self._zero

    def post(self, name: str, channels: Sequence[Hashable]) -> None:
        """Note a call that is about to be posted on these channels."""
        self._meetings_so_far.update(channels)
        meetings: list[Hashable] = [(channel, self._meetings_so_far[channel]) for channel in channels]
        self.calls.append(Call(name, self.now(), meetings))

    def note_posting(self) -> int:
        """Note the stay inside MPI that has just posted the latest call. Returns that call's number."""
        call = len(self.calls) - 1
        self.note_stay(call, self.calls[call].posted)
        return call

    def note_stay(self, call: int, since: float) -> None:
        """Note a stay inside MPI, on behalf of this call, which has just ended."""
        self._stays.append((call, since, self.now()))

    def add_rounds(self, team: Hashable, times: Array) -> None:
        """Note when some rounds of an exchange began and ended. They take less time than listing them would."""
        self._rounds.append((team, times))

    def list_rounds(self) -> None:
        """Once the recording is over, enter those rounds among the calls."""
        for team, times in self._rounds:
            channel = ("exchange", team)
            for start, stop in times.tolist():
                self._meetings_so_far[channel] += 1
                self._stays.append((len(self.calls), start, stop))
                self.calls.append(Call("exchange", start, [(channel, self._meetings_so_far[channel])]))
        self._rounds.clear()
        self._stays.sort(key=lambda stay: stay[1])

    def spans(self, last_arrival: dict[Hashable, float], end: float) -> Iterator[Span]:
        """A rank waits until the last of its partners has posted the call, and communicates from then on.

        `last_arrival` gives that time for each meeting. Spans may be empty.
        """
        at = 0.0
        for number, start, stop in self._stays:
            call = self.calls[number]
            all_arrived = max([start, *(last_arrival[meeting] for meeting in call.meetings)])
            waited_until = min(all_arrived, stop)
            yield Span("computing", "computing", at, start)
            yield Span("waiting", f"waiting: {call.name}", start, waited_until)
            yield Span("communicating", call.name, waited_until, stop)
            at = stop
        yield Span("computing", "computing", at, max(at, end))
