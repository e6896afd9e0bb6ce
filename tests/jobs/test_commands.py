"""Whole commands write their files, print their summaries once, and end with the right status."""

import json
import os
import pty
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from launching import ROOT, files, run, summary

from mpigraph.cli.commands import mpigraph

TOOLS = {"info", "convert", "doctor", "plan", "scale", "graph500"}
TABLE_COMMANDS = sorted(set(mpigraph.commands) - TOOLS - {"apsp"})
COMMON = {"command", "method", "ranks", "vertices", "edges", "directed", "weighted", "verified", "seconds", "traffic"}


@pytest.mark.parametrize("command", TABLE_COMMANDS)
def test_every_command_verifies_and_writes(command):
    Path("trips.csv").write_text("origin,destination,trips\n1,2,3\n")
    demand = ["--demand=trips.csv"] * (command == "flows")
    result = summary(2, command, "dag:n=30", *demand, "--verify", "--repeat", 2, "--seed", 3, "-o", "out.csv")
    assert set(result) > COMMON
    assert result["verified"]
    assert result["peak_memory"] > 0
    assert files() == ["out.csv", "trips.csv"]


@pytest.mark.parametrize("command", ["apsp", "info", "convert", "diameter", "measure", "sssp"])
def test_every_kind_of_command_takes_a_part(command):
    Path("g.txt").write_text("a b\nb a\nb c\nx y\n")
    Path("keep.txt").write_text("a\nb\nc\n")
    output = ["part.csv"] * (command == "convert")
    result = summary(2, command, "g.txt", *output, "--only=keep.txt", "--largest-strong")
    assert (result["vertices"], result["left_out_vertices"], result["left_out_edges"]) == (2, 3, 2)


@pytest.fixture
def cities():
    path = Path("a b.csv")
    path.write_text("from;to;km\nKöln;Bonn;3\nBonn;Ulm;4\n", encoding="utf-8")
    return path


def test_apsp_writes_the_rows_of_sources_given_by_name(cities):
    Path("rows.txt").write_text("Köln\n", encoding="utf-8")
    options = "--sources", "rows.txt", "--source", "Ulm", "--predecessors", "p.npy", "--timeline", "t.json"
    job = run(3, "apsp", cities, "-o", "d.npy", "--dtype", "int16", "--verify", *options)
    assert job.stdout.count("reachable pairs  2\n") == 1
    assert "waiting" in job.stdout
    assert np.load("d.npy").tolist() == [[3, 0, 7], [32767, 32767, 0]]
    assert np.load("p.npy").tolist() == [[1, -1, 0], [-1, -1, -1]]


def test_apsp_writes_a_long_table_and_a_list_of_pairs(cities):
    Path("ends.txt").write_text("Ulm\nBonn\n")
    result = summary(2, "apsp", cities, "--targets", "ends.txt", "--limit", 5, "--long", "--verify", "-o", "long.tsv")
    assert result["sum_distance"] == 7
    assert Path("long.tsv").read_text("utf-8") == "source\ttarget\tdistance\nBonn\tUlm\t4\nKöln\tBonn\t3\n"
    Path("trips.csv").write_text("Ulm,Bonn\nKöln,Ulm\n", encoding="utf-8")
    summary(2, "apsp", cities, "--pairs", "trips.csv", "-o", "pairs.csv")
    assert Path("pairs.csv").read_text("utf-8") == "source,target,distance\nUlm,Bonn,inf\nKöln,Ulm,7\n"


def test_sssp_says_which_source_each_vertex_goes_to(cities):
    summary(2, "sssp", cities, "--source", "Ulm", "--incoming", "--nearest", "-o", "out.csv")
    assert "Köln,7,Bonn,Ulm" in Path("out.csv").read_text("utf-8").splitlines()


def test_a_name_that_the_terminal_cannot_show_is_escaped(cities):
    job = run(1, "sssp", cities, "--source", "Köln", "--target", "Ulm", env={"PYTHONIOENCODING": "ascii"})
    assert r"K\xf6ln -> Bonn -> Ulm" in job.stdout


def test_info_shows_the_readings_where_a_command_that_needs_one_refuses():
    Path("g.csv").write_text("from,to,lanes,km\n1,2,1,5\n2,3,2,7\n")
    refused = run(2, "mst", "g.csv")
    (question,) = summary(2, "info", "g.csv")["questions"]
    assert refused.returncode == 2
    assert all(candidate in refused.stderr for candidate in question["candidates"])
    assert summary(2, "mst", "g.csv", *question["candidates"][1].split()[:2])["weight"] == 12
    assert summary(2, "components", "g.csv")["components"] == 1


def test_info_reads_what_convert_writes(cities):
    assert summary(2, "convert", cities, "g.parquet")["edges"] == 2
    assert summary(0, "info", "g.parquet")["edges"] == 2


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["bfs", "g", "--method", "x"], 2, "is not one of"),
        (["bfs", "missing"], 2, "does not exist"),
        (["bfs", "g", "-o", "out.xlsx"], 2, "End its name"),
        (["apsp", "g", "-o", "out.parquet"], 2, "add --long"),
        (["bfs", "g", "--vertices", "v.csv", "-o", "v.csv"], 2, "would replace"),
        (["bfs", "g.csv", "--sources", "t.json", "--timeline", "t.json"], 2, "would replace"),
        (["convert", "g.csv", "g.csv"], 2, "would replace"),
        (["sssp", "g", "--json"], 3, "negative cycle 0 -> 1 -> 0"),
    ],
)
def test_an_error_gives_one_message_and_the_right_status(arguments, status, message):
    for name in ("g", "g.csv", "v.csv", "t.json"):
        Path(name).write_text("0 1 1\n1 0 -2\n")
    job = run(3, *arguments)
    assert job.returncode == status
    assert job.stderr.count(message) == 1
    assert "Traceback" not in job.stderr
    if status == 3:
        assert json.loads(job.stdout)["cycle"] == [0, 1]


def test_a_failed_verification_writes_nothing():
    fault = "import mpigraph.algorithms.mis.luby as m; right = m.luby; m.luby = lambda *a: ~right(*a)"
    job = run(2, "mis", "dense:n=4", "--verify", "-o", "out.csv", first=fault)
    assert job.returncode == 4
    assert files() == []


@pytest.mark.floors
def test_help_is_printed_once_and_needs_neither_mpi_nor_numba():
    without = "import sys; sys.modules['numba'] = sys.modules['mpi4py'] = None"
    assert run(2, "apsp", "--help", first=without).stdout.count("Usage:") == 1


def test_long_runs_show_progress_in_whole_lines():
    eager = "import mpigraph.logs; mpigraph.logs.PROGRESS_EVERY = 0"
    shown = run(2, "apsp", "dense:n=200", first=eager).stderr
    quiet = run(2, "apsp", "dense:n=200", "--no-progress", first=eager).stderr
    assert shown.count("mpigraph: floyd-pipelined: 50%") == 1
    assert "\r" not in shown
    assert quiet == ""


@pytest.mark.parametrize("launcher", [[], ["mpiexec", "-n", "2"]], ids=["alone", "under mpiexec"])
def test_a_terminal_gets_a_bar_that_is_wiped_before_the_summary(launcher):
    eager = "import mpigraph.logs as logs; logs._BAR_EVERY = logs._BAR_AFTER = 0; import mpigraph.__main__"
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 90))
    words = [*launcher, sys.executable, "-c", eager, "apsp", "dense:n=200"]
    env = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal, env=env):
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # which is how a terminal says that the job has closed it
            while text := os.read(screen, 4096):
                shown += text
    os.close(screen)
    bars, _, summary_text = shown.decode().rpartition("\r\033[K")
    assert "floyd-pipelined:  50%|" in bars
    assert "mpigraph: floyd-pipelined" not in bars
    assert summary_text.startswith("apsp by floyd-pipelined")


def test_a_target_that_is_not_reached_has_no_distance_and_a_hint():
    job = run(2, "sssp", ROOT / "examples/rail.csv", "--source", "Wien", "--target", "Köln", "--json")
    assert json.loads(job.stdout).items() >= {"path": [], "target_distance": None}.items()
    assert job.stderr.count("--undirected reads them both ways") == 1


def test_a_list_of_sources_weighs_the_jumps_of_pagerank():
    Path("g.txt").write_text("0 1\n1 2\n")
    Path("seeds.csv").write_text("vertex,weight\n2,5\n0,1\n2,1\n")
    ranks = summary(2, "pagerank", "g.txt", "--sources", "seeds.csv", "--source", 1, "--damping", 0)
    assert ranks["max_pagerank"] == pytest.approx(6 / 8)


def test_a_hub_is_printed_as_its_name():
    Path("g.txt").write_text("21012 1\n21012 2\n")
    assert " 21012\n" in run(0, "info", "g.txt").stdout.partition("hub")[2].splitlines(keepends=True)[0]
