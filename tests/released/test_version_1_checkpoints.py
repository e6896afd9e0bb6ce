"""Checkpoints of version 1 still resume, and are still written wherever that version is enough."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from checkpointing import on_root, stop_at_checkpoint

import mpigraph as mg

# Each was written by commit 1c95eb7, on two ranks.
VERSION_1 = Path(__file__).parents[1] / "checkpoints-v1"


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


def test_version_1_elimination_from_some_sources_keeps_its_larger_core_and_its_bytes(folder):
    graph = mg.read("grid:side=15,weights=0.5..9.5")
    resumed = resume_version_1("elimination-some-sources", folder, mg.apsp, graph, source=range(0, 225, 9))
    assert 0 < resumed.summary["resumed"] < 1
    digest = hashlib.sha256(resumed.distance.allgather().tobytes()).hexdigest()
    assert digest == "5b4ffe945a1250f964979f0444070829b42530e0a404c4e0fabf7c6ec8d66ff4"  # of 1c95eb7's own result


def test_version_1_totals_resume(folder):
    graph = mg.read("random:n=150,degree=4,weights=none")
    resumed = resume_version_1("bfs", folder, mg.apsp, graph, keep=False)
    assert 0 < resumed.summary["resumed"] < 1
    assert resumed.summary["sum_distance"] == mg.apsp(graph).summary["sum_distance"]


def test_version_1_centrality_resumes(folder):
    graph = mg.read(VERSION_1 / "graph.gr")
    resumed = resume_version_1("centrality", folder, mg.centrality, graph)
    assert 0 < resumed.summary["resumed"] < 1
    np.testing.assert_array_equal(resumed.harmonic.local, mg.centrality(graph).harmonic.local)


@pytest.mark.parametrize("name", ["floats-floyd", "floats-dijkstra"])
def test_version_1_reweighted_floats_resume_with_a_note(name, folder, notes):
    graph = mg.read(VERSION_1 / "floats.edges")
    resumed = resume_version_1(name, folder, mg.apsp, graph, verify=True, predecessors=True)
    assert 0 < resumed.summary["resumed"] < 1
    assert "may be off by" in notes()
    np.testing.assert_allclose(resumed.distance.local, mg.apsp(graph).distance.local, rtol=0, atol=1e-13)


def test_version_1_floats_that_have_lost_their_digits_are_computed_again(folder, notes):
    graph = mg.read(VERSION_1 / "steep.edges")
    resumed = resume_version_1("steep-floyd", folder, mg.apsp, graph)
    assert resumed.summary["method"] == "floyd"
    assert "computed again" in notes()
    assert resumed.distance.local.tobytes() == mg.apsp(graph, method="floyd").distance.local.tobytes()


@pytest.mark.parametrize(("graph", "version"), [("graph.gr", 1), ("floats.edges", 2)])
def test_only_negative_floats_need_version_2(graph, version, comm, folder, small_batches):
    graph = mg.read(VERSION_1 / graph)
    stop_at_checkpoint(mg.apsp, graph, folder, method="floyd")
    manifest = max(folder.glob("*.json"))
    assert json.loads(manifest.read_text())["version"] == version
    comm.barrier()
    resumed = mg.apsp(graph, checkpoint=folder)
    assert resumed.summary["resumed"] > 0
    assert resumed.distance.local.tobytes() == mg.apsp(graph, method="floyd").distance.local.tobytes()
