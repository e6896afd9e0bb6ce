"""The examples in the docstrings, the README and the manual all run."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from launching import PATIENCE, ROOT, python, run
from manual import PAGES, blocks, pages_with, transcript
from scipy import sparse
from scipy.sparse import csgraph

from mpigraph.cli.commands import mpigraph
from mpigraph.cli.help_pages import EXAMPLES

pytestmark = pytest.mark.long

DOCTESTS = """
import doctest, inspect, mpigraph as mg
from public_names import documented
runner = doctest.DocTestRunner()
for item in sorted(documented(), key=lambda item: item is not mg.scale):  # which launches jobs, and so precedes MPI
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(item), {}, item.__name__, None, 0)
    assert test.examples, f"{item.__name__} has no example"
    runner.run(test)
print(runner.failures)
"""
PUBLIC_GRAPHS = ROOT.parent / "shared/graphs"
VARYING = re.compile(r"(?m)^  (time|memory) .*| \(more than there are cores\)")


@pytest.fixture(autouse=True)
def examples(scratch_folder):
    Path("examples").symlink_to(ROOT / "examples")


def test_every_public_function_has_an_example_that_holds():
    assert python(0, "-c", f"import sys; sys.path.append({str(ROOT / 'tests')!r})\n{DOCTESTS}") == "0\n"


@pytest.mark.parametrize("page", pages_with("pycon"), ids=lambda page: page.name)
def test_the_sessions_in_python_print_what_the_manual_shows(page):
    Path("session.txt").write_text("\n".join(blocks("pycon", [page])), encoding="utf-8")
    assert python(0, "-m", "doctest", "session.txt") == ""


@pytest.mark.parametrize("page", pages_with("console"), ids=lambda page: page.name)
def test_the_commands_print_what_the_manual_shows(page):
    for command, shown in transcript(page):
        printed = subprocess.run(command, shell=True, stdout=subprocess.PIPE, text=True, timeout=PATIENCE, check=True)
        assert VARYING.sub("", printed.stdout) == VARYING.sub("", shown), command


def test_each_commands_help_ends_with_an_example_that_runs():
    for file in Path("examples").glob("*.csv"):
        Path(file.name).symlink_to(file)
    assert EXAMPLES.keys() == mpigraph.commands.keys()
    for name, example in EXAMPLES.items():
        assert CliRunner().invoke(mpigraph, [name, "--help"]).output.endswith(f"Example:\n  mpigraph {example}\n")
        job = run(0, *shlex.split(example))
        assert job.returncode == 0, job.stderr


def test_the_figures_can_be_drawn():
    python(0, str(ROOT / "docs/tools/figures.py"), ".")
    python(0, str(ROOT / "benchmarks/chart.py"), "speed.png")
    assert {file.name for file in Path().glob("*.png")} == {file.name for file in ROOT.glob("docs/figures/*")}


def test_the_python_in_the_manual_runs():
    assert "Köln" in python(2, "-c", "\n".join(blocks("python")))


def test_the_example_of_groups_runs():
    assert python(3, "examples/in_groups.py").count("percolation") == 2


def test_the_example_of_a_zone_matrix_runs():
    assert python(3, "examples/zone_matrix.py").startswith("200 zones")
    assert len(Path("grid-zones.csv").read_text().splitlines()) == 1 + 200


def test_the_example_of_accessibility_agrees_with_scipy():
    assert run(0, "convert", "grid:side=60,weights=1..5", "streets.npz").returncode == 0
    streets = sparse.load_npz("streets.npz")
    jobs = np.isfinite(csgraph.dijkstra(streets, limit=15)) @ (np.arange(60**2) % 7)
    assert python(3, "examples/accessibility.py") == f"a home reaches {jobs.min()} to {jobs.max()} jobs\n"


def successive_averages(network, trips):
    words = python(3, "examples/successive_averages.py", str(network), str(trips)).split()
    return float(words[0]), float(words[-1])


def test_successive_averages_share_the_trips_between_two_equal_links():
    header = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ from to capacity length free_flow_time ;\n"
    Path("net.tntp").write_text(header + "1 2 100 1 10 ;\n" * 2)
    Path("trips.tntp").write_text("<END OF METADATA>\nOrigin 1\n2 : 200;\n")
    vehicle_minutes, _ = successive_averages("net.tntp", "trips.tntp")
    assert vehicle_minutes == pytest.approx(200 * 10 * 1.15, rel=0.02)


@pytest.mark.skipif(not (PUBLIC_GRAPHS / "Anaheim_net.tntp").exists(), reason="the public graphs are not here")
def test_successive_averages_come_near_anaheims_equilibrium():
    vehicle_minutes, gap = successive_averages(PUBLIC_GRAPHS / "Anaheim_net.tntp", PUBLIC_GRAPHS / "Anaheim_trips.tntp")
    assert vehicle_minutes == pytest.approx(1.42e6, rel=0.005)
    assert 0 < gap < 0.001


def test_the_example_of_isomap_unrolls_the_roll():
    assert float(python(3, "examples/isomap.py").split()[-1]) > 0.98


def test_the_example_of_single_linkage_finds_both_rings():
    assert python(3, "examples/single_linkage.py") == "the clusters have [1000, 2000] points\n"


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
