"""Throwaway hosts and a throwaway SLURM, in network namespaces that exist only for these tests."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest
from launching import HOST

# One node bears the host's own name, as real nodes do. Open MPI then starts its ranks there without srun. It has a
# partition of its own: ranks on any other node would take it for theirs, and Open MPI crashes when they disagree.
# SLURM starts only if that node is listed first.
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.sock,cred_expire=10
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool/%n
TmpFS={folder}/spool/%n
SlurmctldPidFile={folder}/ctld.pid
SlurmdPidFile={folder}/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MpiDefault=none
KillOnBadExit=1
ReturnToService=2
MailProg=/bin/true
NodeName={host} NodeHostname={host} NodeAddr=127.0.0.1 Port=17000 CPUs=4
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 Port=17001 CPUs=4
NodeName=n2 NodeHostname={host} NodeAddr=127.0.0.1 Port=17002 CPUs=4
PartitionName=closed Nodes=ALL Default=YES State=DOWN
PartitionName=work Nodes=n1,n2 State=UP
PartitionName=named Nodes={host} State=UP
"""
NODES = ("n1", "n2", HOST)


def ip(*words):
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


@contextmanager
def namespace():
    name = f"mpigraph-{secrets.token_hex(4)}"
    ip("netns", "add", name)
    try:
        ip("-n", name, "link", "set", "lo", "up")
        ip("-n", name, "address", "add", "127.0.0.2/8", "dev", "lo")  # name look-ups need more than 127.0.0.1
        yield name
    finally:
        for pid in ip("netns", "pids", name).split():  # only what was started here can be in it
            with suppress(ProcessLookupError):
                os.kill(int(pid), signal.SIGKILL)
        ip("netns", "delete", name)


def link(one, other, names):
    ip("link", "add", names[0], "netns", one, "type", "veth", "peer", "name", names[1], "netns", other)
    for number, (space, name) in enumerate(zip((one, other), names, strict=True), 1):
        ip("-n", space, "address", "add", f"10.77.0.{number}/24", "dev", name)
        ip("-n", space, "link", "set", name, "up")
    deadline = time.monotonic() + 10  # the carrier comes up to a second later, and MPI skips a link without one
    while not all(
        "state UP" in ip("-n", space, "link", "show", name) for space, name in zip((one, other), names, strict=True)
    ):
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture
def two_hosts():
    with namespace() as one, namespace() as other:
        link(one, other, ("e0", "e0"))
        yield one, other


class Slurm:
    def __init__(self, space, folder):
        self.enter = ["ip", "netns", "exec", space]
        # The jobs choose their own environment; ours must not stand before it.
        path = os.pathsep.join(entry for entry in os.get_exec_path() if not Path(entry, "mpigraph").exists())
        self.env = os.environ | {"SLURM_CONF": str(folder / "slurm.conf"), "PATH": path, "OMPI_MCA_btl": "tcp,self"}

    def __call__(self, *words, env=None):
        job = subprocess.run(
            [*self.enter, *map(str, words)], env=self.env | (env or {}), capture_output=True, text=True
        )
        assert job.returncode == 0, job.stderr
        return job.stdout.strip()

    def field(self, job, name):
        return self("squeue", "--noheader", "--states=all", "--job", job, "--Format", name)

    def wait(self, condition, patience=240):
        deadline = time.monotonic() + patience
        while not condition():
            assert time.monotonic() < deadline, [self("squeue"), *map(Path.read_text, Path().glob("slurm-*.out"))]
            time.sleep(0.1)


@pytest.fixture(scope="session")
def slurm():
    with ExitStack() as cleanup:
        folder = Path(tempfile.mkdtemp(prefix="mpigraph-slurm-"))
        cleanup.callback(shutil.rmtree, folder)
        space = cleanup.enter_context(namespace())
        link(space, space, ("e0", "e1"))  # Open MPI wants an interface besides the loopback
        cluster = Slurm(space, folder)
        folder.chmod(0o755)
        for name in ("state", *(f"spool/{node}" for node in NODES)):
            (folder / name).mkdir(parents=True)
        (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder, host=HOST))
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (folder / "key").touch(0o600)
        (folder / "key").write_bytes(secrets.token_bytes(128))
        log = cleanup.enter_context((folder / "log").open("w"))

        def daemon(*words):
            process = subprocess.Popen([*cluster.enter, *words], env=cluster.env, stdout=log, stderr=log)
            cleanup.callback(process.wait, 30)
            cleanup.callback(process.terminate)

        places = {"key-file": "key", "socket": "munge.sock", "pid-file": "munge.pid", "seed-file": "seed"}
        daemon("munged", "--foreground", "--force", *(f"--{name}={folder / file}" for name, file in places.items()))
        cluster.wait((folder / "munge.sock").exists, 20)
        daemon("slurmctld", "-D", "-c")
        for node in NODES:  # `ip netns exec` gives each its own mounts
            daemon("sh", "-c", f"mount -t tmpfs none /dev/shm && exec slurmd -D -N {node}")
        cluster.wait(lambda: cluster("sinfo", "--noheader", "--partition=closed", "--format=%D %t") == "3 idle", 60)
        yield cluster
        cluster("scancel", "--user=root")
