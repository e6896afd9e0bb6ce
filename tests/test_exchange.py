"""The exchange by itself, and the methods that go in rounds under each of its protocols."""

import json
import logging
import random

import numpy as np
import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel import ports
from mpigraph.parallel.exchange import DIRECT_RANKS, Exchange, vote_bytes
from mpigraph.parallel.rounds import IDLE
from mpigraph.parallel.team import Team

UPDATE = np.dtype([("sender", np.uint32), ("number", np.int64)])
MOST = 9  # updates from one rank to another


@pytest.fixture(params=["direct", "consensus"])
def protocol(request, monkeypatch):
    monkeypatch.setattr("mpigraph.parallel.exchange.DIRECT_RANKS", 99 if request.param == "direct" else 0)


@pytest.fixture(params=["compiled", "mpi4py", "mixed"])
def port(request, monkeypatch, comm):
    if request.param == "mpi4py" or (request.param == "mixed" and comm.rank % 2):
        monkeypatch.setenv("MPIGRAPH_MPI4PY_ONLY", "1")


def fresh_exchange(team, words=2):
    return Exchange(team, UPDATE, np.full(team.size, MOST), MOST * team.size, words)


def post(exchange, sender, rank, numbers):
    outbox, _, wire, _ = exchange.mailbox
    for number in numbers:
        outbox[wire.ends[rank]] = sender, number
        wire.ends[rank] += 1


def script(seed, ranks):
    """What each rank sends to each other, and each rank's vote. Every rank draws the same."""
    r = random.Random(seed)
    counts = [0, 0, 0, 1, MOST, r.randrange(MOST)]
    sent = {(a, b): r.sample(range(99), r.choice(counts)) for a in range(ranks) for b in range(ranks) if a != b}
    return sent, [[r.randint(-1, 1), r.randint(-(2**62), 2**62)] for _ in range(ranks)]


@pytest.mark.grid
@pytest.mark.parametrize("piece_bytes", [1 << 30, 20, UPDATE.itemsize])
@pytest.mark.floors
def test_rounds_deliver_every_update_and_the_least_vote(any_comm, protocol, port, piece_bytes, monkeypatch):
    team = Team.of(any_comm)
    monkeypatch.setattr("mpigraph.parallel.messages.PIECE_BYTES", piece_bytes)
    exchange = fresh_exchange(team)
    _, inbox, wire, _ = exchange.mailbox
    for seed in range(12):
        sent, votes = script(seed, team.size)
        for rank in range(team.size):
            post(exchange, team.rank, rank, sent.get((team.rank, rank), ()))
        wire.vote[:] = votes[team.rank]
        exchange.one_round()
        arrived = sorted(inbox[: wire.status.arrived].tolist(), key=lambda update: update[0])
        assert arrived == [(a, number) for a in range(team.size) for number in sent.get((a, team.rank), ())]
        assert wire.agreed.tolist() == min(votes) and not wire.status.finished


@pytest.mark.mpi(min_size=2)
def test_idle_ranks_finish_only_once_nothing_is_on_its_way(comm, protocol):
    exchange = fresh_exchange(Team.of(comm))
    wire, finished = exchange.mailbox.wire, []
    wire.vote[:] = IDLE
    if comm.rank == 0:
        post(exchange, 0, 1, [7])
    for _ in range(2):
        exchange.one_round()
        finished.append(bool(wire.status.finished))
    assert finished == [False, True]


@pytest.mark.grid
@pytest.mark.mpi(min_size=2)
def test_a_round_is_counted_and_only_partners_hear_of_it(comm):
    team = Team.of(comm)
    exchange = fresh_exchange(team)
    post(exchange, team.rank, (team.rank + 1) % team.size, [1, 2, 3])
    team.meter.reset()
    with team.meter.phase("compute"):
        exchange.one_round()
    usage = team.meter.phases["compute"]
    assert (usage.rounds, usage.bytes) == (1, 3 * UPDATE.itemsize + vote_bytes(2, team.size))
    assert usage.peers == {(team.rank + step) % team.size for step in (1, -1)}
    assert team.size <= DIRECT_RANKS or vote_bytes(2, team.size) < 16 * (team.size - 1)


def test_kernels_call_the_libraries_that_are_known_and_no_others(monkeypatch):
    assert ports.kernels_call_mpi()
    monkeypatch.setattr(ports, "_KNOWN_LIBRARIES", set())
    assert ports._library.__wrapped__() is None


def results_in_rounds(comm):
    mesh, directed = (
        mg.read("grid:side=9,keep=0.8,shuffle=true", comm=comm),
        mg.read("dag:n=60,weights=-5..9", comm=comm),
    )
    cyclic = mg.read("random:n=70,degree=2,directed=true", comm=comm)
    results = [mg.bfs(mesh, 40, method=method) for method in ("1d", "2d")]
    results += [mg.sssp(mesh, 40, method=method) for method in ("delta-stepping", "bellman-ford", "dijkstra")]
    results += [mg.mst(mesh, method=method) for method in ("prim", "boruvka")]
    results += [mg.sssp(directed, range(9)), mg.toposort(directed), mg.components(cyclic, strong=True)]
    results += [mg.components(mesh), mg.color(mesh)]
    return [[row for part in comm.allgather(result.to_table().to_pylist()) for row in part] for result in results]


@pytest.mark.mpi(min_size=2)
def test_every_method_gives_one_ranks_answer_in_short_rounds(comm, protocol, port, monkeypatch):
    expected = results_in_rounds(MPI.COMM_SELF)
    monkeypatch.setattr("mpigraph.algorithms.common.pace.STRIDE", 16)
    own = comm.Dup()  # with a team, and so exchanges, of its own
    assert results_in_rounds(own) == expected
    own.Free()


def test_a_long_run_returns_to_python_for_progress_and_signals(comm, caplog, monkeypatch):
    monkeypatch.setattr("mpigraph.logs.PROGRESS_EVERY", 0)
    graph = mg.read("grid:side=50")
    with caplog.at_level(logging.INFO, "mpigraph"):
        mg.mst(graph, method="prim")
    assert comm.bcast(caplog.text.count("prim: ")) >= 4


@pytest.mark.mpi(min_size=2)
def test_a_profile_shows_each_round(comm, port, folder):
    graph = mg.read("grid:side=30,shuffle=true")
    with mg.profile(graph, folder / "trace.json") as ranks:
        levels = mg.bfs(graph).summary["max_distance"]
    events = json.loads((folder / "trace.json").read_text())["traceEvents"]
    spans = sorted(
        (event["ts"], event["dur"], event["name"]) for event in events if event["ph"] == "X" and not event["tid"]
    )
    assert sum(name.endswith("exchange") for *_, name in spans) >= levels
    assert sum(length for _, length, _ in spans) / 1e6 == pytest.approx(sum(ranks[0].values()), rel=0.01)
