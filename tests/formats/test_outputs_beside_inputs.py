"""No output replaces an input, and a matrix appears with its own companions and no others."""

import threading
import time
from pathlib import Path

import numpy as np
import pytest
from checkpointing import on_root
from mpi4py import MPI

import mpigraph as mg
from mpigraph.parallel.shared_files import companions

WORLD = MPI.COMM_WORLD
EDGES = "from,to\na,b\nb,c\nc,d\n"


def contents(folder):
    WORLD.barrier()
    found = {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    WORLD.barrier()
    return found


def assert_refused(folder, match, action):
    before = contents(folder)
    with pytest.raises(mg.InputError, match=match):
        action()
    assert contents(folder) == before


def with_timeline(graph, path):
    with mg.profile(graph, path):
        mg.bfs(graph)


# For each input's name: its text, and a run that would replace it, given that file, a graph and the output z.npy.
CLASHES = {
    "z.sources.csv": ("vertex\nb\n", lambda file, graph, z: mg.apsp(graph, sources=file, output=z)),
    "z.targets.csv": ("vertex\nb\n", lambda file, graph, z: mg.apsp(graph, targets=file).save(z)),
    "z.vertices.csv": (EDGES, lambda file, graph, z: mg.apsp(mg.read(file), predecessors=z)),
    "pairs.csv": (EDGES, lambda file, graph, z: mg.apsp(graph, pairs=file).save(file)),
    "own.csv": (EDGES, lambda file, graph, z: mg.bfs(mg.read(file)).save(file)),
    "names.vertices.csv": (
        "vertex\ne\n",
        lambda file, graph, z: mg.convert(
            mg.read(z.with_name("g.csv"), vertices=file), z.with_name("names.mtx"), drop="names"
        ),
    ),
    "places.vertices.csv": (
        "name,x,y\na,0,1\nb,2,3\n",
        lambda file, graph, z: mg.apsp(mg.read(file, points=True), output=z.with_name("places.npy")),
    ),
    "ldbc.v": (
        "e\n",
        lambda file, graph, z: mg.convert(mg.read(z.with_name("g.csv"), vertices=file), file.with_suffix(".e")),
    ),
    "links.json": (
        '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]}',
        lambda file, graph, z: with_timeline(mg.read(file), file),
    ),
}


@pytest.mark.parametrize("name", CLASHES)
def test_no_output_or_companion_replaces_an_input(name, folder, write):
    text, run = CLASHES[name]
    graph = mg.read(write("g.csv", EDGES))
    file = write(name, text)
    assert_refused(folder, f"would replace .*{name}, which this run reads", lambda: run(file, graph, folder / "z.npy"))


def test_an_input_is_known_through_a_link_and_from_another_folder(folder, write, monkeypatch):
    write("g.csv", EDGES)
    on_root(lambda: (folder / "link.csv").symlink_to("g.csv"))
    monkeypatch.chdir(folder)
    result = mg.bfs(mg.read("g.csv"))
    monkeypatch.chdir("/")
    assert_refused(folder, "which this run reads", lambda: result.save(folder / "link.csv"))


def test_a_file_that_another_graph_was_read_from_may_be_replaced(write):
    path = write("g.csv", EDGES)
    mg.read(path)
    mg.convert(mg.read("grid:side=2"), path)
    assert mg.read(path).edge_count == 8


@pytest.mark.parametrize("given", ["parts", "parts/*.csv", "**/*.csv"])
def test_nothing_becomes_a_part_of_its_input(given, folder, write):
    on_root((folder / "parts").mkdir)
    write("parts/0.csv", EDGES)
    graph = mg.read(folder / given)
    assert_refused(folder, "a part of the input", lambda: mg.bfs(graph).save(folder / "parts/out.csv"))
    mg.bfs(graph).save(folder / "parts/_out.csv")
    mg.bfs(graph).save(folder / "out.tsv")
    assert mg.read(folder / given).edge_count == 3


def test_no_checkpoint_goes_into_an_input_folder(folder, write):
    write("0.csv", EDGES)
    assert_refused(folder, "a part of the input", lambda: mg.apsp(mg.read(folder), checkpoint=folder / "saved"))


def test_a_companion_does_not_replace_another_output(folder):
    outputs = {"output": folder / "z.vertices.csv", "predecessors": folder / "z.npy"}
    assert_refused(folder, "writes too", lambda: mg.apsp(mg.read("grid:side=2"), **outputs))


def test_scale_replaces_none_of_its_inputs(folder, write, monkeypatch):
    monkeypatch.setenv("MPIGRAPH_ALONE", "1")
    path = write("g.csv", EDGES)
    assert_refused(folder, "reads", lambda: mg.scale(path, "bfs", output=path))
    assert_refused(folder, "reads", lambda: mg.scale("grid:side=2", "bfs", output=path, options=[f"--vertices={path}"]))


def test_the_companions_of_an_earlier_run_go_with_its_matrix(folder, write):
    graph = mg.read(write("g.csv", EDGES))
    mg.apsp(graph, source="b", target=["c", "d"], output=folder / "z.npy")
    assert set(contents(folder)) == {"g.csv", "z.npy", "z.vertices.csv", "z.sources.csv", "z.targets.csv"}
    mg.apsp(graph, source="c", output=folder / "z.npy")
    assert contents(folder)["z.sources.csv"] == b"vertex\nc\n"
    assert "z.targets.csv" not in contents(folder)
    mg.apsp(graph, output=folder / "y.npy", predecessors=folder / "z.npy")
    assert set(contents(folder)) == {"g.csv", "y.npy", "y.vertices.csv", "z.npy"}


def test_a_conversion_removes_its_own_old_names_and_not_those_of_a_namesake(folder):
    counted_from_1 = mg.from_edges([1, 2], [2, 3])
    mg.convert(mg.from_edges(["a"], ["b"]), folder / "g.mtx", drop="names")
    mg.convert(counted_from_1, folder / "g.gr")
    assert set(contents(folder)) == {"g.mtx", "g.vertices.csv", "g.gr"}
    mg.convert(counted_from_1, folder / "g.mtx")
    assert set(contents(folder)) == {"g.mtx", "g.gr"}


def test_a_users_own_file_is_neither_removed_nor_replaced(folder, write):
    graph = mg.read("grid:side=2")
    z = folder / "z.npy"
    write("z.targets.csv", "place,jobs\n1,20\n")
    mg.apsp(graph, source=1, output=z)
    mg.apsp(graph, source=2, output=z)
    assert contents(folder)["z.targets.csv"] == b"place,jobs\n1,20\n"
    assert_refused(folder, "did not write", lambda: mg.apsp(graph, target=1, output=z))
    write("z.sources.csv", "vertex\n3\n")
    assert_refused(folder, "may be your own", lambda: mg.apsp(graph, output=z))


@pytest.mark.parametrize("failing", range(6))
def test_a_failure_at_any_rename_leaves_the_earlier_set(failing, folder, monkeypatch):
    graph = mg.read("grid:side=2")
    mg.apsp(graph, source=1, output=folder / "z.npy")
    before = contents(folder)
    renames = iter(range(100))
    replace = Path.replace

    def failing_once(path, target):
        if path.parent == folder and next(renames) == failing:
            raise PermissionError("planted")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing_once)
    with pytest.raises(mg.InputError, match="planted"):
        mg.apsp(graph, target=2, output=folder / "z.npy")
    assert contents(folder) == before


def test_two_jobs_with_one_output_leave_one_whole_set(tmp_path, monkeypatch):
    """Each job dawdles after a rename, and the first much longer, so that their renames would interleave."""
    replace = Path.replace

    def dawdling(path, target):
        replace(path, target)
        time.sleep(0.1 if threading.current_thread().name == "1" else 0.001)

    def job(rows):
        mg.apsp(graphs[rows], source=range(rows), output=tmp_path / "z.npy")

    comms = {rows: MPI.COMM_SELF.Dup() for rows in (1, 2)}
    graphs = {rows: mg.read("grid:side=2", comm=comm) for rows, comm in comms.items()}
    job(1)
    monkeypatch.setattr(Path, "replace", dawdling)
    threads = [threading.Thread(target=job, args=[rows], name=str(rows)) for rows in graphs]
    for thread in threads:
        thread.start()
        time.sleep(0.05)
    for thread in threads:
        thread.join()
    for comm in comms.values():
        comm.Free()
    assert len(np.load(tmp_path / "z.npy")) == len((tmp_path / "z.sources.csv").read_text().split()) - 1
    assert sorted(file.name for file in tmp_path.iterdir()) == ["z.npy", "z.sources.csv", "z.vertices.csv"]


def test_the_lock_of_a_killed_job_is_taken_over(folder, write, monkeypatch):
    monkeypatch.setattr(companions, "_LOCK_SECONDS", 0.05)
    write(".z.lock", "")
    mg.apsp(mg.read("grid:side=2"), output=folder / "z.npy")
    assert set(contents(folder)) == {"z.npy", "z.vertices.csv"}
