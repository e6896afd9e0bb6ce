"""Calls from other threads, and after a communicator is freed."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from judging import listed
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel import founding

WORLD = MPI.COMM_WORLD
GRID = "grid:side=30,shuffle=true"


def in_threads(*calls):
    """What each call returns, or the mg.Error that it raises."""
    outcomes = {}

    def run(number):
        try:
            outcomes[number] = calls[number]()
        except mg.Error as error:
            outcomes[number] = error

    threads = [threading.Thread(target=run, args=[number], name=f"caller {number}") for number in range(len(calls))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return [outcomes[number] for number in range(len(calls))]


def test_threads_on_one_rank_take_turns():
    graph = mg.read(GRID, comm=MPI.COMM_SELF)

    def search(source):
        return listed(mg.sssp(graph, source).parent)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(search, range(40))) == list(map(search, range(40)))


def test_each_rank_may_call_from_one_thread_of_any_name(own_comm):
    graph = mg.read(GRID, comm=own_comm)
    with ThreadPoolExecutor(1, f"worker of rank {WORLD.rank}") as pool:
        assert pool.submit(lambda: mg.bfs(graph).summary["reached"]).result() == 900


def test_threads_may_work_at_once_on_communicators_of_their_own(own_comm):
    def search(comm):
        return listed(mg.sssp(mg.read(GRID, comm=comm)).parent)

    other_comm = WORLD.Dup()
    outcomes = in_threads(lambda: search(own_comm), lambda: search(other_comm))
    expected = search(own_comm)
    assert outcomes == [expected, expected]
    other_comm.Free()


@pytest.mark.mpi(min_size=2)
def test_threads_may_make_the_first_calls_on_their_communicators_in_different_orders(own_comm, monkeypatch):
    """Each rank's first thread waits for the other ranks while founding a team, which must not stall its second."""
    build = founding._build

    def build_after_a_pause():  # it is asked for just before the last collective of the founding
        if threading.current_thread().name == f"caller {WORLD.rank % 2}":
            time.sleep(0.2)
        return build()

    monkeypatch.setattr(founding, "_build", build_after_a_pause)
    other_comm = WORLD.Dup()
    graphs = in_threads(lambda: mg.read(GRID, comm=own_comm), lambda: mg.read(GRID, comm=other_comm))
    assert [graph.vertex_count for graph in graphs] == [900, 900]
    other_comm.Free()


@pytest.mark.mpi(min_size=2)
def test_threads_on_their_own_communicators_may_start_in_different_orders(own_comm):
    """Each rank's first thread waits for the other ranks within a lazy property, which must not shut out its second."""
    other_comm = WORLD.Dup()
    halos = [mg.read(GRID, comm=comm).outgoing().halo for comm in (own_comm, other_comm)]

    def prepare(number):
        if (number + WORLD.rank) % 2:
            time.sleep(0.2)
        return halos[number].exchange(distance=float)

    first, second = in_threads(lambda: prepare(0), lambda: prepare(1))
    assert first.mailbox[0].shape == second.mailbox[0].shape
    other_comm.Free()


@pytest.mark.mpi(min_size=2)
def test_threads_that_ranks_reach_in_different_orders_are_refused(own_comm):
    def build(number):
        if (number + WORLD.rank) % 2:  # even ranks hold back one thread, and odd ranks the other
            time.sleep(0.2)
        return mg.from_edges([WORLD.rank], [100 + number], comm=own_comm)

    outcomes = in_threads(lambda: build(0), lambda: build(1))
    assert all("different threads" in str(outcome) for outcome in outcomes)
    assert mg.read(GRID, comm=own_comm).vertex_count == 900


@pytest.mark.mpi(min_size=2)
def test_a_call_after_the_communicator_was_freed_is_refused():
    comm = WORLD.Dup()
    graph = mg.from_edges(["a"], ["b"], comm=comm)
    result = mg.bfs(graph)
    comm.Free()
    calls = [
        result.verify,
        result.to_table,
        result.distance.gather,
        lambda: result.path("b"),
        lambda: graph.vertices,
        lambda: mg.mst(graph),
        lambda: mg.to_scipy(graph),
        lambda: mg.plan(graph, "bfs"),
    ]
    for call in calls:
        with pytest.raises(mg.Error, match="has been freed"):
            call()
