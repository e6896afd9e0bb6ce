"""Where each rank's time goes."""

import json
import pickle
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mpigraph.graph.graph import Graph
from mpigraph.parallel.shared_files.drafts import drafts, require_suffix, require_writable
from mpigraph.parallel.shared_files.inputs import PathLike, protecting
from mpigraph.parallel.team import Team
from mpigraph.parallel.timeline import Span, Timeline

# The kinds of span, each with one of the colours that Chrome's trace viewer knows by name.
_COLOURS = {"computing": "thread_state_running", "communicating": "thread_state_iowait", "waiting": "grey"}


@contextmanager
def profile(graph: Graph, timeline: PathLike | None = None) -> Iterator[list[dict[str, float]]]:
    """Record where each rank's time goes, for the calls within a `with` block.

    Parameters
    ----------
    graph : Graph
        The graph whose calls are recorded.
    timeline : path, optional
        A `.json` file to write every span to, in Chrome's trace format.

    Yields
    ------
    list of dict
        After the block it holds each rank's seconds spent "computing", "communicating" and "waiting" for others.

    Raises
    ------
    InputError
        If the timeline cannot be written there.

    Examples
    --------
    >>> import mpigraph as mg
    >>> graph = mg.read("dense:n=100")
    >>> with mg.profile(graph) as ranks:
    ...     result = mg.apsp(graph)
    >>> sorted(ranks[0])
    ['communicating', 'computing', 'waiting']
    """
    team = graph.team
    totals: list[dict[str, float]] = []
    with team.call("profile", timeline=timeline), protecting(graph.inputs):
        if timeline is not None:
            require_suffix(timeline, [".json"])
            require_writable(team, timeline)
        team.barrier()
        recording = Timeline()
        team.meter.timeline = recording
    try:
        yield totals
    finally:
        team.meter.timeline = None
    with team.call("end of profile"), protecting(graph.inputs):
        spans_by_rank = _spans_on_root(team, recording)
        totals += team.share([_seconds_by_kind(spans) for spans in spans_by_rank])
        if timeline is not None:
            with drafts(team, timeline) as (draft,):
                trace = {"traceEvents": list(_trace_events(spans_by_rank))}
                draft.write_from_root(json.dumps(trace).encode())


def _spans_on_root(team: Team, recording: Timeline) -> list[list[Span]]:
    """On the root, each rank's time divided into spans; elsewhere, nothing."""
    end = recording.now()
    recording.list_rounds()
    recordings = _gather_objects(team, (recording, end))
    last_arrivals = _last_arrivals([timeline for timeline, _ in recordings])
    spans_by_rank = []
    for timeline, its_end in recordings:
        spans = timeline.spans(last_arrivals, its_end)
        spans_by_rank.append([span for span in spans if span.stop > span.start])
    return spans_by_rank


def _gather_objects(team: Team, mine: object) -> list[Any]:
    """Every rank's object on the root; elsewhere, nothing."""
    data = np.frombuffer(pickle.dumps(mine), np.uint8)
    lengths = team.counts(len(data))
    whole = team.gather(data)
    if whole is None:
        return []
    return [pickle.loads(part.data) for part in np.split(whole, np.cumsum(lengths)[:-1])]


def _last_arrivals(timelines: list[Timeline]) -> dict[Hashable, float]:
    """For each collective or message, when the last of its ranks posted it. Until then the others were waiting."""
    arrivals: dict[Hashable, float] = {}
    for timeline in timelines:
        for call in timeline.calls:
            for meeting in call.meetings:
                arrivals[meeting] = max(arrivals.get(meeting, 0.0), call.posted)
    return arrivals


def _seconds_by_kind(spans: list[Span]) -> dict[str, float]:
    return {kind: sum(span.stop - span.start for span in spans if span.kind == kind) for kind in _COLOURS}


def _trace_events(spans_by_rank: list[list[Span]]) -> Iterator[dict[str, Any]]:
    """In Chrome's trace format, with each rank as a thread. An "M" event names it, and an "X" event is one span."""
    for rank, spans in enumerate(spans_by_rank):
        thread = {"pid": 0, "tid": rank}
        yield {"ph": "M", "name": "thread_name", "args": {"name": f"rank {rank}"}} | thread
        for kind, name, start, stop in spans:
            microseconds = {"ts": round(start * 1e6, 1), "dur": round((stop - start) * 1e6, 1)}
            yield {"ph": "X", "name": name, "cat": kind, "cname": _COLOURS[kind]} | microseconds | thread
