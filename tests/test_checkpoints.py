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
from mpigraph.algorithms.apsp.checkpoints import FolderCheckpoints
from mpigraph.formats import checkpoint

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


@pytest.mark.parametrize("name", ["floyd-pipelined", "dijkstra", "centrality"])
def test_version_1_checkpoints_still_open(name, folder):
    stored = Path(__file__).parent / "checkpoints-v1"
    on_root(lambda: shutil.copytree(stored / name, folder, dirs_exist_ok=True))
    graph, solve = mg.read(stored / "graph.gr"), mg.centrality if name == "centrality" else mg.apsp
    resumed, array = solve(graph, checkpoint=folder), "harmonic" if name == "centrality" else "distance"
    assert 0 < resumed.summary["resumed"] < 1
    np.testing.assert_array_equal(getattr(resumed, array).local, getattr(solve(graph), array).local)
