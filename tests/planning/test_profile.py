"""A profile shows where each rank's time went, and changes no result."""

import json
import time

import pytest
from judging import listed

import mpigraph as mg
from mpigraph.parallel.team import Team


@pytest.mark.mpi(min_size=2)
def test_a_late_rank_shows_as_the_others_waiting(comm, folder):
    graph = mg.read("dense:n=100")
    plain = mg.apsp(graph)
    with mg.profile(graph, folder / "trace.json") as ranks:
        if comm.rank == 0:
            time.sleep(0.5)
        profiled = mg.apsp(graph)
    assert listed(profiled.distance) == listed(plain.distance)
    assert Team.of().meter.timeline is None
    assert len(ranks) == comm.size
    assert ranks[0]["computing"] > 0.25
    assert ranks[1]["waiting"] > 0.25

    events = json.loads((folder / "trace.json").read_text())["traceEvents"]
    spans = [event for event in events if event["ph"] == "X"]
    for rank, totals in enumerate(ranks):
        seconds = sum(span["dur"] for span in spans if span["tid"] == rank) / 1e6
        assert seconds == pytest.approx(sum(totals.values()), rel=0.01)
