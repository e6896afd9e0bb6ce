"""Compiled kernels are cached safely, outside the package."""

import subprocess
import sys
from pathlib import Path

import pytest
from launching import copy_package

pytestmark = pytest.mark.long

PRINT_A_HASH = """
import logging, numpy
logging.basicConfig(level="INFO")
from mpigraph.kernels.hashing import hashes
print(hashes(0, numpy.arange(1))[0])
"""
ENVIRONMENT = {"PYTHONPATH": "site", "MPIGRAPH_CACHE": "cache", "PYTHONDONTWRITEBYTECODE": "1", "PATH": "/usr/bin"}
NOWHERE_TO_WRITE = dict.fromkeys(("MPIGRAPH_CACHE", "XDG_CACHE_HOME", "TMPDIR"), "/dev/null/unwritable")


def race(processes, **variables):
    """Run a kernel in so many processes at once. Returns their set of answers, and how many said that they compile."""
    program = [sys.executable, "-c", PRINT_A_HASH]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    jobs = [subprocess.Popen(program, env=ENVIRONMENT | variables, **pipes) for _ in range(processes)]
    outputs = [job.communicate() for job in jobs]
    answers = {int(out) for out, _ in outputs}
    announcements = sum(err.count("compiling") for _, err in outputs)
    return answers, announcements


def test_the_cache_is_filled_once_and_never_gives_a_wrong_kernel():
    """The steps share one cache, as filling it is slow."""
    copy_package("site")
    installed = sorted(Path("site").rglob("*"))

    # Processes race to fill the cache, and the next finds it full.
    answers, announcements = race(3)
    assert len(answers) == 1
    assert announcements == 1
    assert race(1) == (answers, 0)

    # A kernel that is cut short does no harm.
    for kernel in Path("cache").rglob("*.kernel"):
        kernel.write_bytes(kernel.read_bytes()[:-9])
    after_damage, _ = race(1)
    assert after_damage == answers

    # Even with no other place for a cache, the package stays untouched.
    assert race(1, **NOWHERE_TO_WRITE) == (answers, 1)
    assert sorted(Path("site").rglob("*")) == installed

    # A change in a function that the kernel calls takes effect.
    source = Path("site/mpigraph/kernels/hashing.py")
    source.write_text(source.read_text().replace("0x9E3779B97F4A7C15", "1"))
    after_change, _ = race(1)
    assert after_change != answers
