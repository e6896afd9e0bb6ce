"""Compiled kernels are cached safely, outside the package."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from launching import copy_package

from mpigraph.kernels.cpu import AVX2, cpu_level

pytestmark = pytest.mark.long

# It runs two kernels, of which only the first calls a helper in hashing.py.
PROGRAM = """
import logging, os, sys, numpy
logging.basicConfig(level="INFO")
from mpigraph.kernels.hashing import hashes
from mpigraph.kernels.sums import exact_sum
if "BECOME" in os.environ:
    os.setuid(int(os.environ["BECOME"]))
print(hashes(0, numpy.arange(1))[0], exact_sum(numpy.arange(5)), "numba" in sys.modules)
"""
ENVIRONMENT = {"PYTHONPATH": "site", "MPIGRAPH_CACHE": "cache", "PYTHONDONTWRITEBYTECODE": "1", "PATH": "/usr/bin"}
NO_OTHER_PLACE = dict.fromkeys(("XDG_CACHE_HOME", "TMPDIR"), "/dev/null/unwritable")
STRANGER = 12345

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can play another user")


def race(processes=1, **variables):
    """Run the program in so many processes at once. Returns their answers, and how many said that they compile."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = ENVIRONMENT | NO_OTHER_PLACE | variables
    jobs = [subprocess.Popen([sys.executable, "-c", PROGRAM], env=environment, **pipes) for _ in range(processes)]
    outputs = [job.communicate() for job in jobs]
    assert [job.returncode for job in jobs] == [0] * processes, outputs
    return {out for out, _ in outputs}, sum(err.count("compiling") for _, err in outputs)


def kernels():
    """Each file, with the number that changes when it is replaced."""
    return {file: file.stat().st_ino for file in Path("cache").glob("*/*.kernel")}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """A copy of the package, a cache that many processes have raced to fill, and what they said."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("filled"))
        copy_package("site")
        return Path.cwd(), race(8)


@pytest.fixture
def answers(first_run, scratch_folder):
    folder, (answers, _) = first_run
    shutil.copytree(folder, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("announced-*"))
    return answers


@pytest.mark.floors
def test_many_processes_fill_one_cache_and_none_imports_numba(first_run, answers):
    (answer,) = answers
    assert answer.split()[1:] == ["10", "False"]
    assert first_run[1][1] in (1, 2)  # the race may straddle two periods of announcing
    assert sorted(Path("cache").glob("*/*")) == sorted(kernels())
    assert len(kernels()) == 2
    assert race() == (answers, 0)


@pytest.mark.parametrize("damage", ["cut", "flipped", "empty", "swapped"])
def test_a_damaged_file_is_compiled_again(damage, answers):
    one, other = kernels()
    sound = one.read_bytes()
    flipped = sound[:200] + bytes([sound[200] ^ 1]) + sound[201:]
    one.write_bytes({"cut": sound[:-9], "flipped": flipped, "empty": b"", "swapped": other.read_bytes()}[damage])
    assert race() == (answers, 1)
    assert race() == (answers, 0)


def test_a_changed_callee_compiles_its_callers_again_and_no_others(answers):
    before = kernels()
    source = Path("site/mpigraph/kernels/hashing.py")
    source.write_text(source.read_text().replace("0x9E3779B97F4A7C15", "1"))
    changed, _ = race()
    assert changed != answers
    (added,) = kernels().items() - before.items()
    assert "hashing" in added[0].name


def test_with_no_place_for_a_cache_it_compiles_and_leaves_the_package_untouched(answers):
    installed = sorted(Path("site").rglob("*"))
    assert race(MPIGRAPH_CACHE="/dev/null/unwritable") == (answers, 1)
    assert sorted(Path("site").rglob("*")) == installed


@as_root
def test_any_user_reads_a_cache_that_root_has_filled(answers):
    Path().chmod(0o755)
    assert race(BECOME=str(STRANGER)) == (answers, 0)


@pytest.mark.parametrize("place", ["cache", "cache/*", "cache/*/*"])
@pytest.mark.parametrize(
    "right", ["anyone", pytest.param("group", marks=as_root), pytest.param("owner", marks=as_root)]
)
def test_nothing_is_loaded_from_where_another_user_can_write(place, right, answers):
    for path in Path().glob(place):
        if right != "anyone":
            os.chown(path, STRANGER if right == "owner" else 0, STRANGER)
        path.chmod({"anyone": 0o757, "group": 0o775, "owner": 0o755}[right])
    assert race() == (answers, 1)


@pytest.mark.skipif(cpu_level() != AVX2 and "v4" not in cpu_level(), reason="it needs a CPU that can play lower ones")
def test_cpus_of_one_level_share_kernels_and_others_do_not(answers):
    assert race(NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx2,+fma")[0] == answers
    assert race(NUMBA_CPU_NAME="znver2", NUMBA_CPU_FEATURES="+avx2,+fma,+sse4a") == (answers, 0)
    before = kernels()
    assert race(NUMBA_CPU_NAME="nehalem", NUMBA_CPU_FEATURES="+sse4.2,+popcnt") == (answers, 1)
    assert {file.parent.name[-2:] for file in kernels().keys() - before.keys()} == {"v2"}


def test_compiling_removes_kernels_that_have_gone_unused_and_nothing_else(answers):
    used = next(file for file in kernels() if "hashing" in file.name)
    unused, notes = Path("cache/0123456789abcdef0123/mpigraph.old-1.kernel"), used.with_name("notes.kernel")
    unused.parent.mkdir()
    for file in (unused, notes, used):
        file.touch()
        os.utime(file, (time.time() - 40 * 86400,) * 2)
    next(file for file in kernels() if "sums" in file.name).unlink()
    assert race() == (answers, 1)
    assert (unused.parent.exists(), notes.exists(), used.exists()) == (False, True, True)
