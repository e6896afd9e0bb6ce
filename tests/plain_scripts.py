"""Running a user's script without root's privileges, in an environment that is not activated."""

import os
import shutil
import subprocess
import sys
import textwrap
import time
from pathlib import Path

from launching import SOON, finish, wait_for

PRELUDE = """
import os, pathlib, signal, sys, time
import numpy as np
import pytest
import mpigraph as mg
from mpigraph import csgraph

def world():
    from mpi4py import MPI
    return MPI.COMM_WORLD

def pids(ranks=2):
    return mg.launch(lambda: world().gather(os.getpid()), ranks=ranks)

def announce_and_spin():
    everyone = world().gather(os.getpid())
    if everyone:
        open("draft", "w").write(" ".join(map(str, everyone)))
        os.rename("draft", "pids")
        sum(range(10**15))  # which holds the interpreter's lock, as the other rank waits inside MPI
    world().barrier()
"""


# Root is spared limits that users meet. It keeps only its right to files, as Python or the checkout may need that.
AS_A_USER = ["setpriv", "--inh-caps=-all", "--bounding-set=-all,+dac_override"] if os.geteuid() == 0 else []


def mpiexec(ranks):
    return [shutil.which("mpiexec"), "-n", str(ranks)]


def start(script, *, before=(), outermost=(), **variables):
    """The script is a file without a __main__ guard, and the environment's programs are not on its PATH.

    The words `before` precede Python. So do the `outermost`, which still run with any privileges of root.
    """
    Path("script.py").write_text(PRELUDE + textwrap.dedent(script))
    path = [folder for folder in os.get_exec_path() if Path(folder) != Path(sys.executable).parent]
    env = os.environ | {"PATH": os.pathsep.join(path)} | variables
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    words = [*outermost, *AS_A_USER, *before, sys.executable, "script.py"]
    return subprocess.Popen(words, text=True, env=env, start_new_session=True, **pipes)


def succeed(script, **options):
    job = finish(start(script, **options))
    assert job.returncode == 0, job.stderr
    return job


def status_fields(pid):
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def is_running(pid):
    try:
        return status_fields(pid)[0] != "Z"
    except OSError:
        return False


def assert_all_end(pids):
    deadline = time.monotonic() + SOON
    while any(map(is_running, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def announced(job):
    wait_for(job, Path("pids").exists)
    return [int(pid) for pid in Path("pids").read_text().split()]
