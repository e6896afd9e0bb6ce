"""The commands that look at the machine and at rank counts: doctor, plan and scale."""

import csv
import statistics
from pathlib import Path

import pytest
from launching import run, summary

pytestmark = pytest.mark.long


@pytest.mark.floors
def test_doctor_describes_a_sound_job():
    report = summary(2, "doctor")
    assert report["ranks_per_node"] == [2]
    assert report["collective"] == "ok"
    assert report["vector_bits"] >= 128
    assert "MPI" in report["library"]
    assert report["launcher"] != "none"
    assert Path(report["cache"]).is_dir()


def test_plan_prints_a_request_for_slurm():
    job = run(0, "plan", "kronecker:scale=24", "--command", "bfs")
    assert "#SBATCH --ntasks=64" in job.stdout


def test_weak_scaling_grows_the_graph_and_writes_a_table_and_a_chart():
    report = summary(0, "scale", "grid:side=20", "--command", "mst", "--weak", "--ranks", "1,4", "--repeat", 1)
    one, four = report["points"]
    assert (one["graph"], one["method"]) == ("grid:side=20", "boruvka")
    assert (four["graph"], four["method"]) == ("grid:side=40", "boruvka")
    assert four["efficiency"] == pytest.approx(one["seconds"] / four["seconds"])
    assert Path("scale.png").read_bytes().startswith(b"\x89PNG")
    rows = csv.DictReader(Path("scale.csv").read_text().splitlines())
    assert [row["ranks"] for row in rows] == ["1", "4"]


def test_scale_times_a_search_from_the_hub_and_refuses_one_that_goes_nowhere():
    Path("g.txt").write_text("from to lanes km\n0 0 1 1\n1 2 1 5\n2 3 2 7\n2 4 1 3\n")  # bfs needs neither weight
    scale = ["scale", "g.txt", "--command", "bfs", "--ranks", 1, "--repeat", 1]
    assert summary(0, "info", "g.txt")["hub"] == 2
    (point,) = summary(0, *scale)["points"]
    assert point["edges_per_second"] > 0
    job = run(0, *scale, "--source", 0)
    assert job.returncode == 2
    assert "reached only its source" in job.stderr


def test_graph500_prints_the_specifications_keys_and_writes_its_roots():
    lines = run(2, "graph500", "--scale", 7, "--edgefactor", 4, "-o", "roots.csv").stdout.splitlines()
    keys = {key: float(number) for key, number in (line.split(": ") for line in lines)}
    assert (keys["SCALE"], keys["edgefactor"], keys["NBFS"], keys["num_mpi_processes"]) == (7, 4, 64, 2)
    assert len(keys) == 6 + 2 * 21
    rows = list(csv.DictReader(Path("roots.csv").read_text().splitlines()))
    rates = [float(row["sssp_nedge"]) / float(row["sssp_time"]) for row in rows]
    assert keys["sssp_harmonic_mean_TEPS"] == pytest.approx(statistics.harmonic_mean(rates))
