"""Starting whole jobs, as a user does. A test may first run some lines on every rank, to plant a fault."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]
HOST = socket.gethostname().split(".")[0]
PATIENCE = 120  # seconds after which a job is taken to hang
SOON = 20  # seconds in which a fault or a signal must have ended a job

# What the lines given as `first` may use. Each rank leaves its process id in a file, for `send`.
_PRELUDE = """
import os, pathlib, signal, time
from mpigraph.parallel.launcher import launch
rank = launch().rank
pathlib.Path(f".pid{rank}").write_text(str(os.getpid()))
"""


def start(ranks, *arguments, first=None, env=None):
    """Start a command on so many ranks; or with 0, without a launcher. Each rank runs the lines `first` before it."""
    launcher = ["mpiexec", "-n", ranks] if ranks else []
    program = ["-m", "mpigraph"] if first is None else ["-c", f"{_PRELUDE}{first}\nimport mpigraph.__main__"]
    words = [*launcher, sys.executable, *program, *arguments]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(list(map(str, words)), text=True, env=os.environ | (env or {}), **pipes)


def finish(job, patience=PATIENCE):
    try:
        out, err = job.communicate(timeout=patience)
    except subprocess.TimeoutExpired:
        job.terminate()  # the launcher takes its ranks with it
        raise AssertionError(f"{job.args[-6:]} hangs: {job.communicate()[1]}") from None
    return subprocess.CompletedProcess(job.args, job.returncode, out, err)


def wait_for(job, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert job.poll() is None and time.monotonic() < deadline, finish(job, 1).stderr
        time.sleep(0.005)


def run(ranks, *arguments, **options):
    return finish(start(ranks, *arguments, **options))


def summary(ranks, *arguments, **options):
    job = run(ranks, *arguments, "--json", **options)
    assert job.returncode == 0, job.stderr
    return json.loads(job.stdout)


def python(ranks, *arguments):
    """What a Python program prints, on so many ranks; or with 0, without a launcher."""
    launcher = ["mpiexec", "-n", str(ranks), sys.executable] if ranks else [sys.executable]
    return subprocess.run([*launcher, *arguments], stdout=subprocess.PIPE, text=True, timeout=280, check=True).stdout


def send(rank, number=signal.SIGKILL):
    """Signal a rank of a job that was started with `first`."""
    with suppress(ProcessLookupError):
        os.kill(int(Path(f".pid{rank}").read_text()), number)


def files():
    """The names in the job's folder, but for the files of process ids."""
    return sorted(file.name for file in Path().iterdir() if not file.name.startswith(".pid"))


def copy_package(folder):
    shutil.copytree(ROOT / "mpigraph", Path(folder) / "mpigraph", ignore=shutil.ignore_patterns("__pycache__"))
