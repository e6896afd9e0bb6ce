"""A stopped run resumes from its checkpoint, on any number of ranks and even after damage."""

import json

import pytest
from checkpointing import on_root, stop_at_checkpoint
from judging import listed

import mpigraph as mg
from mpigraph.algorithms.apsp import METHODS
from mpigraph.formats.results import checkpoint

GRAPH = "random:n=40,degree=5,weights=0.0..1.0"
GRAPH_FOR_METHOD = {"bfs": "random:n=600,weights=none", "elimination": "grid:side=20,weights=0.0..1.0"}


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("solve", [mg.apsp, mg.centrality])
@pytest.mark.parametrize("method", METHODS.names)
def test_every_method_resumes_on_other_ranks(method, solve, comm, folder, small_batches, small_pieces):
    recipe = GRAPH_FOR_METHOD.get(method, GRAPH)
    stop_at_checkpoint(solve, mg.read(recipe), folder, method=method)
    takes_part = comm.rank > 0 or comm.size == 1
    fewer = comm.Split(takes_part)
    if takes_part:
        graph = mg.read(recipe, comm=fewer)
        resumed = solve(graph, checkpoint=folder)
        undisturbed = solve(graph, method=method)
        assert resumed.summary["method"] == method
        assert resumed.summary["resumed"] > 0
        array = "distance" if solve is mg.apsp else "closeness"
        assert getattr(resumed, array).local.tobytes() == getattr(undisturbed, array).local.tobytes()
    fewer.Free()


def test_a_summary_alone_saves_no_rows(comm, folder, small_batches):
    graph = mg.read(GRAPH)
    stop_at_checkpoint(mg.apsp, graph, folder, method="dijkstra", keep=False)
    saved_bytes = sum(file.stat().st_size for file in folder.glob("*.rows"))
    assert 0 < saved_bytes <= 2 * 2 * comm.size * 40
    resumed = mg.apsp(graph, keep=False, checkpoint=folder)
    undisturbed = mg.apsp(graph, method="dijkstra")
    assert resumed.summary["sum_distance"] == undisturbed.summary["sum_distance"]


@pytest.mark.parametrize("victim", ["manifest", "part", "missing part"])
def test_a_damaged_checkpoint_falls_back_to_the_one_before(victim, folder, notes, small_batches):
    graph = mg.read(GRAPH)
    stop_at_checkpoint(mg.apsp, graph, folder, chance=3, method="floyd", checkpoint_every=0)
    manifest = max(folder.glob("*.json"))
    parts = json.loads(manifest.read_text())["matrix"]["parts"]
    part = folder / parts[-1]["file"]
    harms = {"manifest": lambda: flip_a_bit(manifest), "part": lambda: flip_a_bit(part), "missing part": part.unlink}
    on_root(harms[victim])
    resumed = mg.apsp(graph, checkpoint=folder)
    assert resumed.summary["resumed"] == 2 / 10
    assert "damaged" in notes()
    assert listed(resumed.distance) == listed(mg.apsp(graph, method="floyd").distance)


def test_damaged_rows_are_computed_again(comm, folder, small_batches):
    graph = mg.read(GRAPH)
    stop_at_checkpoint(mg.apsp, graph, folder, method="dijkstra", checkpoint_every=0)
    on_root(lambda: flip_a_bit(min(folder.glob("*.rows"))))
    resumed = mg.apsp(graph, checkpoint=folder)
    sound_rows = 4 * comm.size - 2  # each rank has saved two batches of two rows, and one batch is lost
    assert resumed.summary["resumed"] == pytest.approx(sound_rows / 40)
    assert listed(resumed.distance) == listed(mg.apsp(graph, method="dijkstra").distance)


def test_the_checkpoint_of_another_run_is_refused(folder, small_batches):
    graph = mg.read(GRAPH)
    stop_at_checkpoint(mg.apsp, graph, folder, method="floyd")
    with pytest.raises(mg.InputError, match="another graph"):
        mg.apsp(mg.read(GRAPH, seed=1), checkpoint=folder)
    with pytest.raises(mg.InputError, match="other sources"):
        mg.apsp(graph, [1, 2], checkpoint=folder)
    with pytest.raises(mg.InputError, match="another command"):
        mg.centrality(graph, checkpoint=folder)
    with pytest.raises(mg.InputError, match="made by floyd"):
        mg.apsp(graph, method="squaring", checkpoint=folder)


def test_the_checkpoint_of_a_later_version_is_refused(folder, small_batches, monkeypatch):
    graph = mg.read(GRAPH)
    stop_at_checkpoint(mg.apsp, graph, folder, method="floyd")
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
