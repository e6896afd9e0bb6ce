"""The exchange by itself, and the methods that go in rounds under each of its protocols."""

import itertools
import json
import logging
import random

import numpy as np
import pytest
from judging import rows_of
from mpi4py import MPI

import mpigraph as mg
from mpigraph.kernels.jit import kernel
from mpigraph.parallel import board, ports
from mpigraph.parallel.exchange import DIRECT_RANKS, Exchange, new_update, vote_bytes
from mpigraph.parallel.relayed_rounds import RelayedExchange
from mpigraph.parallel.rounds import IDLE
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

UPDATE = np.dtype([("sender", np.uint32), ("number", np.int64)])
MOST = 9  # updates from one rank to another
VOTE_WORDS = 2
SMALL_BOX_WORDS = 10  # four updates and a vote fill such a box to its last byte, and more go through MPI

WAYS = [(protocol, port) for protocol in ("direct", "consensus") for port in ("compiled", "mpi4py", "mixed")]


@pytest.fixture(params=[*WAYS, ("board", "compiled")], ids="-".join)
def team_of(request, monkeypatch, comm):
    """Gives a communicator's team, whose rounds go in one of the ways that there are.

    Kernels call MPI themselves, or return to mpi4py for each round, or only those of odd ranks return.
    """
    protocol, port = request.param
    if protocol == "board":
        request.getfixturevalue("one_node")
    monkeypatch.setattr("mpigraph.parallel.exchange.DIRECT_RANKS", 0 if protocol == "consensus" else 99)
    Team.of(comm)  # the world's team outlasts this test, so it must be founded as usual
    monkeypatch.setattr(board, "BOX_WORDS", SMALL_BOX_WORDS)
    is_odd = comm.rank % 2 == 1
    if port == "mpi4py" or (port == "mixed" and is_odd):
        monkeypatch.setenv("MPIGRAPH_MPI4PY_ONLY", "1")

    def prepared(given_comm):
        team = Team.of(given_comm)
        monkeypatch.setattr(team, "board", board.open_board(team.comm, is_willing=protocol == "board"))
        assert (team.board is not None) == (protocol == "board")
        return team

    return prepared


def fresh_exchange(team):
    return Exchange(team, UPDATE, np.full(team.size, MOST), MOST * team.size, VOTE_WORDS)


def post(exchange, sender, receiver, numbers):
    outbox, _, wire, *_ = exchange.mailbox
    for number in numbers:
        outbox[wire.ends[receiver]] = sender, number
        wire.ends[receiver] += 1


def random_round(seed, ranks):
    """The numbers sent, by (sender, receiver), and each rank's vote. Every rank draws the same."""
    rng = random.Random(seed)
    counts = [0, 0, 0, 1, 4, 5, MOST, rng.randrange(MOST)]
    sent = {pair: rng.sample(range(99), rng.choice(counts)) for pair in itertools.permutations(range(ranks), 2)}
    votes = [[rng.randint(-1, 1), rng.randint(-(2**62), 2**62)] for _ in range(ranks)]
    return sent, votes


@pytest.mark.grid
@pytest.mark.floors
@pytest.mark.parametrize("piece_bytes", [1 << 30, 20, UPDATE.itemsize])
def test_rounds_deliver_every_update_and_the_least_vote(any_comm, team_of, piece_bytes, monkeypatch):
    team = team_of(any_comm)
    monkeypatch.setattr("mpigraph.parallel.messages.PIECE_BYTES", piece_bytes)
    exchange = fresh_exchange(team)
    _, inbox, wire, *_ = exchange.mailbox
    for seed in range(12):
        sent, votes = random_round(seed, team.size)
        for receiver in range(team.size):
            post(exchange, team.rank, receiver, sent.get((team.rank, receiver), ()))
        wire.vote[:] = votes[team.rank]
        exchange.one_round()
        arrived = sorted(inbox[: wire.status.arrived].tolist(), key=lambda update: update[0])
        expected = [(sender, number) for sender in range(team.size) for number in sent.get((sender, team.rank), ())]
        assert arrived == expected
        assert wire.agreed.tolist() == min(votes)
        assert not wire.status.finished


@pytest.mark.mpi(min_size=2)
def test_idle_ranks_finish_only_once_nothing_is_on_its_way(comm, team_of):
    exchange = fresh_exchange(team_of(comm))
    wire = exchange.mailbox.wire
    wire.vote[:] = IDLE
    if comm.rank == 0:
        post(exchange, 0, 1, [7])
    exchange.one_round()
    assert not wire.status.finished
    exchange.one_round()
    assert wire.status.finished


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
    voted = vote_bytes(VOTE_WORDS, team.size)
    assert usage.rounds == 1
    assert usage.bytes == 3 * UPDATE.itemsize + voted
    assert usage.peers == {(team.rank + step) % team.size for step in (1, -1)}
    if team.size > DIRECT_RANKS:
        assert voted < 8 * VOTE_WORDS * (team.size - 1)  # less than a vote from every other rank


def test_kernels_call_the_libraries_that_are_known_and_no_others(monkeypatch):
    assert ports.kernels_call_mpi()
    monkeypatch.setattr(ports, "_KNOWN_LIBRARIES", set())
    assert ports._library.__wrapped__() is None


def results_in_rounds(comm):
    mesh = mg.read("grid:side=9,keep=0.8,shuffle=true", comm=comm)
    dag = mg.read("dag:n=60,weights=-5..9", comm=comm)
    cyclic = mg.read("random:n=70,degree=2,directed=true", comm=comm)
    results = [mg.bfs(mesh, 40, method=method) for method in ("1d", "2d")]
    results += [mg.sssp(mesh, 40, method=method) for method in ("delta-stepping", "bellman-ford", "dijkstra")]
    results += [mg.mst(mesh, method=method) for method in ("prim", "boruvka")]
    results += [mg.sssp(dag, range(9)), mg.toposort(dag), mg.components(cyclic, strong=True)]
    results += [mg.components(mesh), mg.color(mesh), mg.mis(mesh), mg.cores(cyclic), mg.reachable(cyclic)]
    results += [mg.communities(mesh, method="label-propagation", iterations=30)]
    return [rows_of(result) for result in results]


@pytest.mark.mpi(min_size=2)
def test_every_method_gives_one_ranks_answer_in_short_rounds(own_comm, team_of, monkeypatch):
    team_of(own_comm)
    expected = results_in_rounds(MPI.COMM_SELF)
    monkeypatch.setattr("mpigraph.engine.scanning.STRIDE", 16)
    assert results_in_rounds(own_comm) == expected  # with a team, and so exchanges, of its own


@pytest.fixture
def relayed(monkeypatch):
    """Along a grid, however few the ranks and their partners are."""
    monkeypatch.setattr("mpigraph.parallel.ways.LEAST_RELAYED_RANKS", 2)
    monkeypatch.setattr("mpigraph.parallel.ways.is_worth_relaying", lambda partners, ranks: True)


@pytest.mark.grid
@pytest.mark.mpi(min_size=2)
def test_a_relay_delivers_every_update_and_the_least_vote(any_comm):
    team = Team.of(any_comm)
    exchange = RelayedExchange(team, UPDATE, np.where(np.arange(team.size) == team.rank, 0, MOST), VOTE_WORDS)
    _, inbox, wire, *_ = exchange.mailbox
    for seed in range(12):
        sent, votes = random_round(seed, team.size)
        for receiver in range(team.size):
            post(exchange, team.rank, receiver, sent.get((team.rank, receiver), ()))
        wire.vote[:] = votes[team.rank]
        exchange.one_round()
        expected = [(sender, number) for sender in range(team.size) for number in sent.get((sender, team.rank), ())]
        assert sorted(inbox[: wire.status.arrived].tolist(), key=lambda update: update[0]) == expected
        assert wire.agreed.tolist() == min(votes)


@pytest.mark.grid
def test_a_relayed_route_keeps_the_order_both_ways(any_comm, relayed):
    team = Team.of(any_comm)
    for seed in range(6):
        counts = np.random.default_rng(seed).choice([0, 0, 1, 5], (team.size, team.size))
        items = [np.c_[np.full(row.sum(), sender), np.arange(row.sum())] for sender, row in enumerate(counts)]
        expected = [np.split(own, row.cumsum())[team.rank] for own, row in zip(items, counts, strict=True)]
        route = Route(team, counts[team.rank])
        arrived = route.send(items[team.rank])
        assert route.arriving.tolist() == counts[:, team.rank].tolist()
        assert arrived.tolist() == np.concatenate(expected).tolist()
        assert route.reply(-arrived).tolist() == (-items[team.rank]).tolist()


@pytest.mark.grid
@pytest.mark.mpi(min_size=2)
def test_every_method_gives_one_ranks_answer_by_relays(own_comm, relayed):
    assert results_in_rounds(own_comm) == results_in_rounds(MPI.COMM_SELF)


@pytest.mark.mpi(min_size=2)
def test_one_ranks_exception_ends_the_engines_run_on_all(own_comm, team_of):
    def demand(value, _):
        if team.rank == 1 and (value == 5).any():
            raise ArithmeticError("five")
        return value + 1

    team = team_of(own_comm)
    graph = mg.read("random:n=70", comm=own_comm)
    with pytest.raises(ArithmeticError, match="five"):
        mg.llp(graph, 0, demand)
    mg.cores(graph).verify()  # by the same exchange


@kernel
def fill_outbox(count, mailbox):
    for _ in range(count):
        new_update(mailbox, 0).number = 7


def test_an_update_beyond_the_outboxs_room_is_refused():
    mailbox = fresh_exchange(Team.lone()).mailbox
    fill_outbox(MOST, mailbox)
    with pytest.raises(IndexError, match="room"):
        fill_outbox(1, mailbox)


def test_a_long_run_returns_to_python_for_progress_and_signals(comm, caplog, monkeypatch):
    monkeypatch.setattr("mpigraph.logs.PROGRESS_EVERY", 0)
    graph = mg.read("grid:side=100")
    with caplog.at_level(logging.INFO, "mpigraph"):
        mg.mst(graph, method="prim")
    assert comm.bcast(caplog.text.count("prim: ")) >= 4


@pytest.mark.mpi(min_size=2)
def test_a_profile_shows_each_round(comm, team_of, folder):
    team_of(comm)
    graph = mg.read("grid:side=30,shuffle=true")
    with mg.profile(graph, folder / "trace.json") as ranks:
        levels = mg.bfs(graph).summary["max_distance"]
    events = json.loads((folder / "trace.json").read_text())["traceEvents"]
    spans_of_rank_0 = [event for event in events if event["ph"] == "X" and event["tid"] == 0]
    exchanges = [span for span in spans_of_rank_0 if span["name"].endswith("exchange")]
    assert len(exchanges) >= levels
    seconds = sum(span["dur"] for span in spans_of_rank_0) / 1e6
    assert seconds == pytest.approx(sum(ranks[0].values()), rel=0.01)


@pytest.mark.parametrize("vendor", ["Intel MPI", "Cray MPICH", "MVAPICH", "MVAPICH2", "Unheard-of MPI"])
def test_kernels_call_the_relatives_of_mpich(vendor, monkeypatch):
    monkeypatch.setattr(ports.MPI, "get_vendor", lambda: (vendor, (1, 0, 0)))
    assert (ports._library.__wrapped__() is None) == (vendor == "Unheard-of MPI")
