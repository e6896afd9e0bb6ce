"""The examples in the docstrings, the README and the manual all run."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from launching import ROOT, python, run

pytestmark = pytest.mark.long

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DOCTESTS = """
import doctest, inspect, mpigraph as mg
from mpigraph.algorithms.apsp.result import AllPairs
from mpigraph.algorithms.apsp.long_table import LongTable
from mpigraph.algorithms.mst.solve import Forest
from mpigraph.algorithms.common.search import ShortestPaths
public = [getattr(mg, name) for name in mg.__all__ if not name.endswith("Error")]
public += [mg.Result.verify, mg.Result.save, mg.Result.to_table, mg.Result.clear_checkpoint]
public += [AllPairs.path, AllPairs.save, ShortestPaths.path, LongTable.save, Forest.linkage]
runner = doctest.DocTestRunner()
for item in sorted(public, key=lambda item: item is not mg.scale):  # which launches jobs, and so precedes MPI
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(item), {}, item.__name__, None, 0)
    assert test.examples, f"{item.__name__} has no example"
    runner.run(test)
print(runner.failures)
"""


def blocks(language):
    """The code in this language, from all pages."""
    return [block for page in PAGES for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


@pytest.fixture(autouse=True)
def examples(scratch_folder):
    Path("examples").symlink_to(ROOT / "examples")


def test_every_public_function_has_an_example_that_holds():
    assert python(0, "-c", DOCTESTS) == "0\n"


def test_the_python_in_the_manual_runs():
    assert "Köln" in python(2, "-c", "\n".join(blocks("python")))


def test_the_example_of_groups_runs():
    assert python(3, "examples/in_groups.py").count("percolation") == 2


@pytest.mark.parametrize(
    "line", [line for block in blocks("sh") for line in block.splitlines() if "scripts/test" not in line]
)
def test_the_commands_in_the_manual_run(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "mpigraph":
        job = run(0, *arguments)
    else:  # in the environment that the tests have, so as not to install another
        env = os.environ | {"MPIGRAPH_VENV": sys.prefix}
        job = subprocess.run([ROOT / program, *arguments], capture_output=True, text=True, env=env, timeout=280)
    assert job.returncode == 0, job.stderr
    assert job.stdout, job.stderr


def test_links_lead_somewhere():
    links = [
        page.parent / link
        for page in [*PAGES, ROOT / "CONTRIBUTING.md"]
        for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
