"""Running the suite on several ranks, and the fixtures that tests of all subjects share."""

import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

# So that a failed assertion in these helpers shows its values, as one in a test does.
pytest.register_assert_rewrite("beside_networkx", "judging", "launching", "path_checks", "plain_scripts")

JOB_FOLDERS = ("jobs", "cluster")
CORE_FOLDERS = ("parallel", "released")  # between them, all communication and every method

# By default Python looks for garbage after every 700 new objects. Among Numba's and NetworkX's that takes a tenth of
# the suite's time.
gc.set_threshold(100_000)


def world():
    # Imported late: a process that has started MPI cannot safely launch jobs of its own.
    from mpi4py import MPI

    return MPI.COMM_WORLD


def under_mpi(config):
    return config.getoption("--with-mpi")


def launches_jobs(path):
    return path.parent.name in JOB_FOLDERS


def pytest_ignore_collect(collection_path, config):
    """Tests in jobs/ and cluster/ launch their own jobs, and the others run inside one."""
    if under_mpi(config) and collection_path.name in JOB_FOLDERS:
        return True
    return None  # False would overrule pytest's own reasons to ignore a path


@pytest.hookimpl(tryfirst=True)  # before -m selects by the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if not launches_jobs(item.path):
            item.add_marker(pytest.mark.mpi)
        if item.path.parent.name in CORE_FOLDERS:
            item.add_marker(pytest.mark.core)


@pytest.fixture(autouse=True)
def scratch_folder(request, monkeypatch):
    """Jobs run in an empty folder, which is removed: some leave gigabytes."""
    if not launches_jobs(request.path):
        yield
        return
    with tempfile.TemporaryDirectory(prefix="mpigraph-test-") as path:
        monkeypatch.chdir(path)
        yield


@pytest.hookimpl(trylast=True)
def pytest_configure(config):
    """Only rank 0 reports."""
    if under_mpi(config) and world().rank:
        config.pluginmanager.get_plugin("terminalreporter")._tw._file = Path(os.devnull).open("w")  # noqa: SIM115


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """The other ranks may be waiting for this one, so a failure ends the whole run."""
    report = yield
    if report.failed and under_mpi(item.config) and world().size > 1:
        from mpigraph.parallel.runtime import abort

        item.config.pluginmanager.get_plugin("capturemanager").suspend_global_capture()
        print(f"\nFAILED on rank {world().rank}: {item.nodeid}\n{report.longreprtext}", file=sys.stderr)
        abort(1)
    return report


@pytest.fixture
def comm():
    return world()


@pytest.fixture
def own_comm():
    """All ranks, on a communicator that no other test has used, and so in a new team."""
    comm = world().Dup()
    yield comm
    comm.Free()


@pytest.fixture
def one_node():
    from mpigraph.parallel.team import Team

    if max(Team.of(world()).nodes) > 0:
        pytest.skip("the ranks lie on several nodes")


@pytest.fixture(params=["world", "split"])
def any_comm(request):
    """All ranks; or two communicators at once, of unequal sizes and in reverse order."""
    if request.param == "world":
        yield world()
        return
    if not 1 < world().size < 6:
        pytest.skip("one rank cannot be split, and six or more add nothing but time")
    part = world().Split(world().rank == 1, -world().rank)
    yield part
    part.Free()


@pytest.fixture
def folder():
    """A temporary folder that all ranks share."""
    path = world().bcast(tempfile.mkdtemp(prefix="mpigraph-test-") if world().rank == 0 else None)
    yield Path(path)
    world().barrier()
    if world().rank == 0:
        shutil.rmtree(path)


@pytest.fixture
def write(folder):
    """A function that puts text or bytes into the shared folder, and returns the path."""

    def write(name, content):
        world().barrier()
        if world().rank == 0:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        world().barrier()
        return folder / name

    return write


@pytest.fixture
def notes(caplog):
    """What rank 0 has noted so far, on every rank."""
    return lambda: world().bcast(caplog.text)


@pytest.fixture(params=[1 << 21, 7], ids=["whole", "cut"])
def chunks(request, monkeypatch):
    """Files read at one go, and in ranges so short that they cut lines, quotes and characters."""
    monkeypatch.setattr("mpigraph.formats.text.chunks.CHUNK_BYTES", request.param)


@pytest.fixture
def wide(monkeypatch):
    """64-bit indices for any graph of more than two vertices."""
    monkeypatch.setattr("mpigraph.arrays.NARROW_LIMIT", 3)


@pytest.fixture
def small_pieces(monkeypatch):
    """Every message and write in many pieces, as those above the size limit are."""
    monkeypatch.setattr("mpigraph.parallel.messages.PIECE_BYTES", 40)


@pytest.fixture
def small_batches(monkeypatch):
    """All-pairs rows in many batches, so that even a small graph has several chances for a checkpoint."""
    monkeypatch.setattr("mpigraph.algorithms.apsp.problem.BATCH_BYTES", 700)
