import hashlib
import json
import os
import pty
import re
import shlex
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import pytest
from launching import ROOT, summary
from manual import submissions

LIBRARIES = {"MPICH": {"MPIGRAPH_MPI": "wheel"}, "Open MPI": {"MPIGRAPH_MPI": "site"}}
BY_MPIEXEC = {"SLURM_SITE_PLUGIN": "mpiexec"}
LONG_WORK = "apsp", "grid:side=110", "--method", "dijkstra", "--dtype", "int32"


@pytest.fixture(params=LIBRARIES)
def library(request):
    return request.param


@pytest.fixture
def submit(slurm, library):
    def submit(job, *arguments, ranks=2, nodes=2, **settings):
        partition = "named" if nodes == 1 else "work"
        settings |= LIBRARIES[library] | {"SLURM_SITE_PARTITION": partition, "SLURM_SITE_ACCOUNT": "physics"}
        options = "--parsable", f"--nodes={nodes}", f"--ntasks={ranks}"
        return slurm(ROOT / "slurm/submit", job, *options, "--", *arguments, env=settings)

    return submit


def log_of_finished(slurm, job):
    slurm.wait(lambda: slurm.field(job, "State") not in ("PENDING", "RUNNING", "COMPLETING", "CONFIGURING"))
    log = Path(f"slurm-{job}.out").read_text()
    assert (slurm.field(job, "State"), slurm.field(job, "Account")) == ("COMPLETED", "physics"), log
    return log


def last_summary(log):
    return json.loads([line for line in log.splitlines() if line.startswith("{")][-1])


def digest_of(path):
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def undisturbed_digest():
    summary(2, *LONG_WORK, "-o", "undisturbed.npy")
    return digest_of("undisturbed.npy")


def test_the_general_job(slurm, submit, library):
    report = last_summary(log_of_finished(slurm, submit("run", "doctor", "--json")))
    assert report["ranks"] == 2 and report["library"].startswith(library)
    awkward, source = "a b; $(touch x) 'q' *.csv", '$HOME & "co"'
    Path(awkward).write_text('from,to\n"$HOME & ""co""",b\nb,c\n')
    log_of_finished(slurm, submit("run", "bfs", awkward, "--source", source, "-o", "out put.csv", ranks=3))
    assert Path("out put.csv").read_text().splitlines()[-1] == "c,2,b" and not Path("x").exists()


@pytest.mark.parametrize(
    ("library", "how"),
    [("MPICH", {}), ("MPICH", BY_MPIEXEC), ("Open MPI", {}), ("Open MPI", BY_MPIEXEC | {"nodes": 1})],
)
def test_the_long_job_is_signalled_requeued_and_resumed(how, slurm, submit):
    job = submit("allpairs", *LONG_WORK, "-o", "resumed.npy", "--json", **how)
    slurm.wait(lambda: any(Path().glob(f"checkpoint-{job}/*.rows")))
    slurm("scancel", "--signal=USR1", job)
    slurm.wait(lambda: slurm.field(job, "State") == "PENDING")
    time.sleep(3)  # nodes refuse a job that comes back in the very second in which it was revoked
    slurm("scontrol", "update", f"jobid={job}", "StartTime=now")
    log = log_of_finished(slurm, job)
    assert "stopped at a checkpoint" in log and 0 < last_summary(log)["resumed"] < 1
    assert slurm.field(job, "RestartCnt") == "1" and not Path(f"checkpoint-{job}").exists()
    assert digest_of("resumed.npy") == undisturbed_digest()


def test_the_jobs_of_the_how_to(slurm):
    Path("examples").symlink_to(ROOT / "examples")
    site = {"MPIGRAPH_MPI": "wheel", "SLURM_SITE_PARTITION": "work", "SLURM_SITE_ACCOUNT": "physics"}
    logs = []
    for line in submissions():
        program, *arguments = shlex.split(line)
        logs.append(log_of_finished(slurm, slurm(ROOT / program, *arguments, env=site).split()[-1]))
    assert re.search(r"collective +ok", logs[0])
    assert Path("zones.csv").read_text().splitlines()[-1] == "Wien,1070,1020,440,0"


def test_workers_stay_within_the_allocation(slurm):
    script = "import mpigraph as mg; print(mg.launch(mg.doctor)['ranks'], mg.launch(mg.doctor, ranks=2)['nodes'])"
    wrapped = shlex.join([sys.executable, "-c", script])
    job = slurm("sbatch", "--parsable", "--partition=work", "--account=physics", "--nodes=2", "--wrap", wrapped)
    assert log_of_finished(slurm, job).splitlines()[-1] == "1 1"


def test_the_sweep_and_its_chart(slurm, submit):
    job = submit("sweep", "apsp", "dense:n=300", ranks=3, SWEEP_METHODS="floyd squaring")
    log_of_finished(slurm, job)
    points = summary(0, "scale", "dense:n=300", "--command", "apsp", "--results", f"sweep-{job}.jsonl")["points"]
    assert [(p["method"], p["ranks"]) for p in points] == [(m, p) for m in ("floyd", "squaring") for p in (1, 2, 3)]
    assert Path("scale.png").exists()


def test_the_graph500_job_leaves_its_keys(slurm, submit):
    job = submit("graph500", "--scale", "8", ranks=2)
    log_of_finished(slurm, job)
    assert "NBFS: 64\n" in Path(f"graph500-{job}.txt").read_text()


@pytest.mark.parametrize("plugin", ["none", "pmi2"])
def test_a_command_typed_into_the_shell_of_srun_is_alone(plugin, slurm):
    typed = f"{sys.executable} -m mpigraph info grid:side=3 --json"
    shell = ["srun", "--partition=work", f"--mpi={plugin}", "--ntasks=4", "--pty", "bash", "--norc"]
    terminal, line = pty.openpty()
    with subprocess.Popen([*slurm.enter, *shell], env=slurm.env, stdin=line, stdout=line, stderr=line) as session:
        os.write(
            terminal, f"{typed} >alone; srun --overlap --mpi={plugin} --ntasks=2 {typed} &>nested; exit\n".encode()
        )
        slurm.wait(lambda: session.poll() is not None, 60)
    os.close(terminal)
    os.close(line)
    assert json.loads(Path("alone").read_text())["ranks"] == 1
    assert ("MPIGRAPH_ALONE" if plugin == "none" else '"ranks": 2') in Path("nested").read_text()


def test_independent_tasks(slurm):
    tasks = "srun", "--partition=work", "--mpi=pmi2", "--ntasks=3", sys.executable, "-m", "mpigraph"
    printed = slurm(*tasks, "info", "grid:side=3", "--json", env={"MPIGRAPH_ALONE": "1"})
    assert printed.count('"ranks": 1') == 3


def test_the_wrong_plugin_is_refused(slurm):
    settings = {"MPIGRAPH_MPI": "wheel", "SLURM_SITE_PLUGIN": "none", "SLURM_SITE_PARTITION": "work"}
    job = slurm(ROOT / "slurm/submit", "run", "--parsable", "--ntasks=2", "--", "mst", "grid:side=3", env=settings)
    slurm.wait(lambda: slurm.field(job, "State") == "FAILED")
    assert Path(f"slurm-{job}.out").read_text().count("srun --mpi=pmi2") == 1


@pytest.mark.parametrize("command", ["apsp", "sssp", "bfs", "mst", "components"])
def test_two_hosts_over_tcp(command, two_hosts):
    one, other = two_hosts
    wrapper = Path("enter").absolute()
    wrapper.write_text(f"""#!/bin/sh
case $1 in 10.77.0.1) space={one} ;; 10.77.0.2) space={other} ;; *) exit 1 ;; esac
shift
exec ip netns exec "$space" unshare --uts sh -c "hostname $space; $*"
""")
    wrapper.chmod(0o755)

    def received():
        report = subprocess.check_output(["ip", "-n", other, "-json", "-stats", "link", "show", "e0"])
        return json.loads(report)[0]["stats64"]["rx"]["bytes"]

    work = [command, "random:n=1200,degree=40,weights=0.0..1.0"]
    suffix = ".npy" if command == "apsp" else ".csv"
    launch = [
        "ip",
        "netns",
        "exec",
        one,
        "env",
        "UCX_TLS=tcp,self",
        "UCX_NET_DEVICES=e0",
        "mpiexec",
        "-launcher",
        "rsh",
    ]
    launch += ["-launcher-exec", wrapper, "-iface", "e0", "-hosts", "10.77.0.1:1,10.77.0.2:1", "-n", "2"]
    subprocess.run([*launch, sys.executable, "-m", "mpigraph", *work, "-o", f"two{suffix}"], check=True, timeout=200)
    summary(0, *work, "-o", f"one{suffix}")
    assert Path(f"two{suffix}").read_bytes() == Path(f"one{suffix}").read_bytes()
    assert received() > 100_000  # the edges really crossed the link
