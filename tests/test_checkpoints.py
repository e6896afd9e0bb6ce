import itertools
import json
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
from cases import listed
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms.apsp import METHODS
from mpigraph.algorithms.apsp.rows.checkpoints import FolderCheckpoints
from mpigraph.formats.results import checkpoint

GRAPH = "random:n=40,degree=5,weights=0.0..1.0"
WORLD = MPI.COMM_WORLD


@pytest.fixture
def stop(monkeypatch, folder):
    """Run until the last rank gets SIGUSR1, at the given chance for a checkpoint."""
    monkeypatch.setattr("mpigraph.algorithms.apsp.problem.BATCH_BYTES", 700)

    def stop(solve, graph, chance=2, **options):
        due, calls = FolderCheckpoints.due, itertools.count(1)

        def signalled(self):
            if next(calls) == chance and WORLD.rank == WORLD.size - 1:
                os.kill(os.getpid(), signal.SIGUSR1)
            return due(self)

        with monkeypatch.context() as patch, pytest.raises(mg.StoppedError):
            patch.setattr(FolderCheckpoints, "due", signalled)
            solve(graph, checkpoint=folder, **options)
        WORLD.barrier()

    return stop


def on_root(action):
    WORLD.barrier()
    if WORLD.rank == 0:
        action()
    WORLD.barrier()


def spoil(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("solve", [mg.apsp, mg.centrality])
@pytest.mark.parametrize("method", METHODS.names)
def test_every_method_resumes_on_other_ranks(method, solve, stop, folder, small_pieces):
    recipe = {"bfs": "random:n=600,weights=none", "elimination": "grid:side=20,weights=0.0..1.0"}.get(method, GRAPH)
    stop(solve, mg.read(recipe), method=method)
    fewer = WORLD.Split(WORLD.rank > 0 or WORLD.size == 1)
    if WORLD.rank > 0 or WORLD.size == 1:
        graph = mg.read(recipe, comm=fewer)
        resumed, undisturbed = solve(graph, checkpoint=folder), solve(graph, method=method)
        assert resumed.summary["method"] == method and resumed.summary["resumed"] > 0
        array = "distance" if solve is mg.apsp else "closeness"
        assert getattr(resumed, array).local.tobytes() == getattr(undisturbed, array).local.tobytes()
    fewer.Free()


def test_a_summary_alone_saves_no_rows(stop, folder):
    graph = mg.read(GRAPH)
    stop(mg.apsp, graph, method="dijkstra", keep=False)
    assert 0 < sum(file.stat().st_size for file in folder.glob("*.rows")) <= 2 * 2 * WORLD.size * 40
    resumed = mg.apsp(graph, keep=False, checkpoint=folder)
    assert resumed.summary["sum_distance"] == mg.apsp(graph, method="dijkstra").summary["sum_distance"]


@pytest.mark.parametrize("victim", ["manifest", "part", "missing part"])
def test_a_damaged_checkpoint_falls_back(victim, stop, folder, notes):
    graph = mg.read(GRAPH)
    stop(mg.apsp, graph, 3, method="floyd", checkpoint_every=0)
    newest = max(folder.glob("*.json"))
    part = folder / json.loads(newest.read_text())["matrix"]["parts"][-1]["file"]
    on_root(part.unlink if victim == "missing part" else lambda: spoil(newest if victim == "manifest" else part))
    resumed = mg.apsp(graph, checkpoint=folder)
    assert resumed.summary["resumed"] == 2 / 10 and "damaged" in notes()
    assert listed(resumed.distance) == listed(mg.apsp(graph, method="floyd").distance)


def test_damaged_rows_are_computed_again(stop, folder):
    graph = mg.read(GRAPH)
    stop(mg.apsp, graph, method="dijkstra", checkpoint_every=0)
    on_root(lambda: spoil(min(folder.glob("*.rows"))))
    resumed = mg.apsp(graph, checkpoint=folder)
    assert resumed.summary["resumed"] == pytest.approx((4 * WORLD.size - 2) / 40)
    assert listed(resumed.distance) == listed(mg.apsp(graph, method="dijkstra").distance)


def test_another_run_is_refused(stop, folder, monkeypatch):
    graph = mg.read(GRAPH)
    stop(mg.apsp, graph, method="floyd")
    for call, message in [
        (lambda: mg.apsp(mg.read(GRAPH, seed=1), checkpoint=folder), "another graph"),
        (lambda: mg.apsp(graph, [1, 2], checkpoint=folder), "other sources"),
        (lambda: mg.centrality(graph, checkpoint=folder), "another command"),
        (lambda: mg.apsp(graph, method="squaring", checkpoint=folder), "made by floyd"),
    ]:
        with pytest.raises(mg.InputError, match=message):
            call()
    monkeypatch.setattr(checkpoint, "VERSION", 0)
    with pytest.raises(mg.InputError, match="Upgrade"):
        mg.apsp(graph, checkpoint=folder)


def test_only_our_files_are_removed_and_only_when_the_result_is_safe(write, folder):
    theirs = {"mpigraph-notes.json", "mpigraph-1.rows", "data.rows"}
    for name in theirs:
        write(name, "keep")
    result = mg.centrality(mg.read(GRAPH), checkpoint=folder, checkpoint_every=0)
    assert len(list(folder.glob("mpigraph-0*.json"))) == 2
    result.save(folder / "out.csv")
    assert {file.name for file in folder.iterdir()} == theirs | {"out.csv"}


# Each was written by commit 1c95eb7, on two ranks.
VERSION_1 = Path(__file__).parent / "checkpoints-v1"


def resume_version_1(name, folder, solve, graph, **options):
    on_root(lambda: shutil.copytree(VERSION_1 / name, folder, dirs_exist_ok=True))
    return solve(graph, checkpoint=folder, **options)


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("floyd-pipelined", VERSION_1 / "graph.gr"),
        ("squaring", VERSION_1 / "graph.gr"),
        ("dijkstra", VERSION_1 / "graph.gr"),
        ("elimination", "grid:side=9,keep=0.9,weights=0.5..9.5"),
        ("elimination-core", "random:n=130,degree=120,weights=1..9"),
    ],
)
def test_version_1_distances_resume_to_the_same_bytes(name, graph, folder):
    graph = mg.read(graph)
    resumed = resume_version_1(name, folder, mg.apsp, graph)
    undisturbed = mg.apsp(graph, method=name.removesuffix("-core"))
    assert 0 < resumed.summary["resumed"] < 1
    assert resumed.distance.local.tobytes() == undisturbed.distance.local.tobytes()


def test_version_1_totals_resume(folder):
    graph = mg.read("random:n=150,degree=4,weights=none")
    resumed = resume_version_1("bfs", folder, mg.apsp, graph, keep=False).summary
    assert 0 < resumed["resumed"] < 1 and resumed["sum_distance"] == mg.apsp(graph).summary["sum_distance"]


def test_version_1_centrality_resumes(folder):
    graph = mg.read(VERSION_1 / "graph.gr")
    resumed = resume_version_1("centrality", folder, mg.centrality, graph)
    assert 0 < resumed.summary["resumed"] < 1
    np.testing.assert_array_equal(resumed.harmonic.local, mg.centrality(graph).harmonic.local)


@pytest.mark.parametrize("name", ["floats-floyd", "floats-dijkstra"])
def test_version_1_reweighted_floats_resume_with_a_note(name, folder, notes):
    graph = mg.read(VERSION_1 / "floats.edges")
    resumed = resume_version_1(name, folder, mg.apsp, graph, verify=True, predecessors=True)
    assert 0 < resumed.summary["resumed"] < 1 and "may be off by" in notes()
    np.testing.assert_allclose(resumed.distance.local, mg.apsp(graph).distance.local, rtol=0, atol=1e-13)


def test_version_1_floats_that_have_lost_their_digits_are_computed_again(folder, notes):
    graph = mg.read(VERSION_1 / "steep.edges")
    resumed = resume_version_1("steep-floyd", folder, mg.apsp, graph)
    assert resumed.summary["method"] == "floyd" and "computed again" in notes()
    assert resumed.distance.local.tobytes() == mg.apsp(graph, method="floyd").distance.local.tobytes()


@pytest.mark.parametrize(("graph", "version"), [("graph.gr", 1), ("floats.edges", 2)])
def test_only_negative_floats_need_version_2(graph, version, stop, folder):
    graph = mg.read(VERSION_1 / graph)
    stop(mg.apsp, graph, method="floyd")
    assert json.loads(max(folder.glob("*.json")).read_text())["version"] == version
    WORLD.barrier()
    resumed = mg.apsp(graph, checkpoint=folder)
    assert resumed.summary["resumed"] > 0
    assert resumed.distance.local.tobytes() == mg.apsp(graph, method="floyd").distance.local.tobytes()
