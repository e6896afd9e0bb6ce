"""Where each rank's time goes."""

import json
import pickle
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from mpigraph.graph.graph import Graph
from mpigraph.parallel.files import PathLike, drafts, require_suffix, require_writable
from mpigraph.parallel.team import Team
from mpigraph.parallel.timeline import Span, Timeline

_COLOURS = {"computing": "thread_state_running", "communicating": "thread_state_iowait", "waiting": "grey"}


@contextmanager
def profile(graph: Graph, timeline: PathLike | None = None) -> Iterator[list[dict[str, float]]]:
    """Record the calls on `graph` within a block. Afterwards the list holds each rank's seconds spent "computing",
    "communicating" and "waiting" for others to arrive. `timeline` is a `.json` file for Chrome's trace format.

    >>> import mpigraph as mg
    >>> graph = mg.read("dense:n=100")
    >>> with mg.profile(graph) as ranks:
    ...     result = mg.apsp(graph)
    >>> sorted(ranks[0])
    ['communicating', 'computing', 'waiting']
    """
    team = graph.team
    totals: list[dict[str, float]] = []
    with team.call("profile", timeline=timeline):
        if timeline is not None:
            require_suffix(timeline, [".json"])
            require_writable(team, timeline)
        team.barrier()
        team.meter.timeline = mine = Timeline()
    try:
        yield totals
    finally:
        team.meter.timeline = None
    with team.call("end of profile"):
        spans = _spans_on_root(team, mine)
        sums = [{kind: sum(s.stop - s.start for s in rank if s.kind == kind) for kind in _COLOURS} for rank in spans]
        totals += team.share(sums)
        if timeline is not None:
            with drafts(team, timeline) as (draft,):
                draft.write_from_root(json.dumps({"traceEvents": list(_events(spans))}).encode())


def _spans_on_root(team: Team, mine: Timeline) -> list[list[Span]]:
    end = mine.now()
    mine.list_rounds()
    data = np.frombuffer(pickle.dumps((mine, end)), np.uint8)
    counts, whole = team.counts(len(data)), team.gather(data)
    if whole is None:
        return []
    records = [pickle.loads(part.data) for part in np.split(whole, np.cumsum(counts)[:-1])]
    last_arrival: dict[Hashable, float] = {}
    for call in (call for timeline, _ in records for call in timeline.calls):
        for meeting in call.meetings:
            last_arrival[meeting] = max(last_arrival.get(meeting, 0.0), call.posted)
    return [[span for span in timeline.spans(last_arrival, end) if span.stop > span.start] for timeline, end in records]


def _events(spans: list[list[Span]]) -> Iterator[dict[str, Any]]:
    for rank, row in enumerate(spans):
        lane = {"pid": 0, "tid": rank}
        yield {"ph": "M", "name": "thread_name", "args": {"name": f"rank {rank}"}} | lane
        for kind, name, start, stop in row:
            times = {"ts": round(start * 1e6, 1), "dur": round((stop - start) * 1e6, 1)}
            yield {"ph": "X", "name": name, "cat": kind, "cname": _COLOURS[kind]} | times | lane
