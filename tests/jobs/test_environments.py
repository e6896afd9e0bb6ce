"""The scripts' environment, with a stand-in for pip that notes what it is asked for."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from launching import ROOT

PYTHON_WITHOUT_PIP = f"""#!/bin/sh
[ "$2" = pip ] || exec {sys.executable} "$@"
echo "$@" >>installs
"""


@pytest.fixture(autouse=True)
def environment(scratch_folder):
    Path("venv/bin").mkdir(parents=True)
    for program in ("python", "pip"):
        Path("venv/bin", program).write_text(PYTHON_WITHOUT_PIP)
        Path("venv/bin", program).chmod(0o755)


def use_environment(*extras):
    script = 'set -euo pipefail; source "$0"; use_environment "$@"'
    env = os.environ | {"MPIGRAPH_VENV": "venv", "MPIGRAPH_MPI": "wheel"}
    subprocess.run(["bash", "-c", script, ROOT / "scripts/environment.sh", *extras], env=env, check=True)


def test_further_extras_leave_the_command_in_place():
    for extras in ([], ["plot"], ["plot"], []):
        use_environment(*extras)
    first, second = Path("installs").read_text().splitlines()
    assert f"--editable {ROOT}" in first
    assert str(ROOT) not in second


def test_an_extra_brings_the_extras_that_it_names():
    use_environment("docs")
    names = {line.partition(">")[0] for line in Path("venv/requirements.txt").read_text().splitlines()}
    assert {"numba", "mpich", "mkdocs", "mkdocstrings[python]", "matplotlib"} <= names
    assert not [name for name in names if name.startswith("mpigraph") or name == "pytest"]
