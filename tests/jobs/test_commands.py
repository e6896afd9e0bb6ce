import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from launching import ROOT, files, run, summary

from mpigraph.cli.commands import mpigraph

COMMON = {"command", "method", "ranks", "vertices", "edges", "directed", "weighted", "verified", "seconds", "traffic"}


@pytest.mark.parametrize(
    "command", sorted(set(mpigraph.commands) - {"apsp", "info", "convert", "doctor", "plan", "scale"})
)
def test_every_command_verifies_and_writes(command):
    result = summary(2, command, "dag:n=30", "--verify", "--repeat", 2, "--seed", 3, "-o", "out.csv")
    assert set(result) > COMMON and result["verified"] and result["peak_memory"] > 0 and files() == ["out.csv"]


def test_all_pairs_by_name():
    Path("a b.csv").write_text("from;to;km\nKöln;Bonn;3\nBonn;Ulm;4\n", encoding="utf-8")
    Path("rows.txt").write_text("Köln\n", encoding="utf-8")
    options = "--sources", "rows.txt", "--source", "Ulm", "--predecessors", "p.npy", "--timeline", "t.json"
    job = run(3, "apsp", "a b.csv", "-o", "d.npy", "--dtype", "int16", "--verify", *options)
    assert job.stdout.count("reachable pairs  2\n") == 1 and "waiting" in job.stdout
    assert np.load("d.npy").tolist() == [[3, 0, 7], [32767, 32767, 0]]
    assert np.load("p.npy").tolist() == [[1, -1, 0], [-1, -1, -1]]
    path = run(1, "sssp", "a b.csv", "--source", "Köln", "--target", "Ulm", env={"PYTHONIOENCODING": "ascii"})
    assert r"K\xf6ln -> Bonn -> Ulm" in path.stdout
    assert summary(2, "convert", "a b.csv", "g.parquet")["edges"] == summary(0, "info", "g.parquet")["edges"] == 2


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["bfs", "g", "--method", "x"], 2, "is not one of"),
        (["bfs", "missing"], 2, "does not exist"),
        (["bfs", "g", "-o", "out.xlsx"], 2, "End its name"),
        (["bfs", "g", "--vertices", "v.csv", "-o", "v.csv"], 2, "would replace"),
        (["convert", "g.csv", "g.csv"], 2, "would replace"),
        (["sssp", "g", "--json"], 3, "negative cycle 0 -> 1 -> 0"),
    ],
)
def test_one_message_and_the_right_status(arguments, status, message):
    Path("g").write_text("0 1 1\n1 0 -2\n")
    job = run(3, *arguments)
    assert (job.returncode, job.stderr.count(message), "Traceback" in job.stderr) == (status, 1, False)
    assert status != 3 or json.loads(job.stdout)["cycle"] == [0, 1]


def test_a_failed_verification_writes_nothing():
    fault = "import mpigraph.algorithms.mis.luby as m; right = m.luby; m.luby = lambda *a: ~right(*a)"
    assert (run(2, "mis", "dense:n=4", "--verify", "-o", "out.csv", first=fault).returncode, files()) == (4, [])


@pytest.mark.floors
def test_help_is_printed_once_and_needs_neither_mpi_nor_numba():
    without = "import sys; sys.modules['numba'] = sys.modules['mpi4py'] = None"
    assert run(2, "apsp", "--help", first=without).stdout.count("Usage:") == 1


def test_long_runs_show_progress_in_whole_lines():
    eager = "import mpigraph.logs; mpigraph.logs.PROGRESS_EVERY = 0"
    shown, quiet = (run(2, "apsp", "dense:n=200", *flag, first=eager).stderr for flag in ([], ["--no-progress"]))
    assert shown.count("mpigraph: floyd-pipelined: 50%") == 1 and "\r" not in shown and quiet == ""


@pytest.mark.floors
def test_doctor():
    report = summary(2, "doctor")
    assert (report["ranks_per_node"], report["collective"], report["vector_bits"] >= 128) == ([2], "ok", True)
    assert "MPI" in report["library"] and report["launcher"] != "none" and Path(report["cache"]).is_dir()


def test_plan_and_scale():
    assert "#SBATCH --ntasks=64" in run(0, "plan", "kronecker:scale=24", "--command", "bfs").stdout
    points = summary(0, "scale", "grid:side=20", "--command", "mst", "--weak", "--ranks", "1,4", "--repeat", 1)[
        "points"
    ]
    assert [(point["graph"], point["method"]) for point in points] == [(f"grid:side={s}", "boruvka") for s in (20, 40)]
    assert points[1]["efficiency"] == pytest.approx(points[0]["seconds"] / points[1]["seconds"])
    assert Path("scale.png").read_bytes().startswith(b"\x89PNG")
    assert [row["ranks"] for row in csv.DictReader(Path("scale.csv").read_text().splitlines())] == ["1", "4"]


def test_the_kernel_cache():
    """Ranks race to fill it, from a copy of the package that must stay untouched; then a callee changes."""
    shutil.copytree(ROOT / "mpigraph", "site/mpigraph", ignore=shutil.ignore_patterns("__pycache__"))
    installed = sorted(Path("site").rglob("*"))
    env = {"PYTHONPATH": "site", "MPIGRAPH_CACHE": "cache", "PYTHONDONTWRITEBYTECODE": "1", "PATH": "/usr/bin"}
    program = [
        *(sys.executable, "-c"),
        "import logging, numpy; logging.basicConfig(level='INFO'); from mpigraph.kernels.hashing import hashes;"
        "print(hashes(0, numpy.arange(1))[0])",
    ]

    def outputs(count, **changes):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        jobs = [subprocess.Popen(program, env=env | changes, **pipes) for _ in range(count)]
        out, err = zip(*(job.communicate() for job in jobs), strict=True)
        return set(map(int, out)), "".join(err).count("compiling")

    answer, announcements = outputs(3)
    assert (len(answer), announcements) == (1, 1) and outputs(1) == (answer, 0)
    for kernel in Path("cache").rglob("*.kernel"):
        kernel.write_bytes(kernel.read_bytes()[:-9])
    assert outputs(1)[0] == answer
    nowhere = dict.fromkeys(("MPIGRAPH_CACHE", "XDG_CACHE_HOME", "TMPDIR"), "/dev/null/unwritable")
    assert outputs(1, **nowhere) == (answer, 1) and sorted(Path("site").rglob("*")) == installed
    source = Path("site/mpigraph/kernels/hashing.py")
    source.write_text(source.read_text().replace("0x9E3779B97F4A7C15", "1"))
    assert outputs(1)[0] != answer
