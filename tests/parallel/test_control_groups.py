"""Limits on memory and cores, read from made-up trees of control groups."""

import pytest

from mpigraph.parallel import control_groups
from mpigraph.parallel.control_groups import core_limits, memory_limits
from mpigraph.workers.cores import free_cores


@pytest.fixture
def system(folder, comm, monkeypatch):
    """A function that lays out the process's groups, the mounts and the groups' files."""
    root = folder / str(comm.rank)
    monkeypatch.setattr(control_groups, "_OWN_PROCESS", root)

    def lay_out(groups, mounts, files):
        lines = [f"1 1 0:1 {branch} {root / place} rw shared:9 - {kind}" for branch, place, kind in mounts]
        for name, text in (files | {"cgroup": "\n".join(groups), "mountinfo": "\n".join(lines)}).items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text + "\n")

    return lay_out


def test_version_2_limits_hold_from_any_group_above(system):
    files = {
        "all/pod/cpu.max": "50000 100000",
        "all/pod/memory.max": "max",
        "all/pod/box/cpu.max": "250000 100000",
        "all/pod/box/memory.max": "4096",
        "all/pod/box/task/cpu.max": "max 100000",
        "all/other/memory.max": "1",
    }
    system(["0::/pod/box/task"], [("/", "all", "cgroup2 cgroup2 rw")], files)
    assert (list(core_limits()), list(memory_limits())) == ([3, 1], [4096])
    assert free_cores() == 1


def test_version_1_limits_are_found_in_the_branch_that_a_container_sees(system):
    files = {
        "both/cpu.cfs_quota_us": "-1",
        "both/cpu.cfs_period_us": "100000",
        "both/job/cpu.cfs_quota_us": "200000",
        "both/job/cpu.cfs_period_us": "50000",
        "memory/memory.limit_in_bytes": "8192",
    }
    mounts = [("/box", "both", "cgroup cgroup rw,cpu,cpuacct"), ("/box", "memory", "cgroup cgroup rw,memory")]
    system(["3:cpuset:/", "2:cpu,cpuacct:/box/job", "1:memory:/box/job", "0::/"], mounts, files)
    assert (list(core_limits()), list(memory_limits())) == ([4], [8192])


def test_a_system_without_control_groups_has_no_limits(system):
    assert [*core_limits(), *memory_limits()] == []
