"""The limits that Linux's control groups put on this process, in either version of their interface. Needs no MPI."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_OWN_PROCESS = Path("/proc/self")


def memory_limits() -> Iterator[int]:
    """In bytes."""
    for group in _groups("memory"):
        for file in ("memory.max", "memory.limit_in_bytes"):
            yield from _numbers(group / file)


def core_limits() -> Iterator[int]:
    """A quota is the microseconds that a group may use in each period. Part of a core counts as a whole one."""
    for group in _groups("cpu"):
        numbers = _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if numbers:
            quota, period = numbers
            yield math.ceil(quota / period)


def _numbers(*files: Path) -> list[int]:
    """Those in the files; or none if a file is missing, or says "max" or -1 for no limit."""
    with suppress(OSError):
        words = [word for file in files for word in file.read_text().split()]
        if all(word.isdecimal() for word in words):
            return list(map(int, words))
    return []


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of each group above it, whose limits all hold."""
    with suppress(OSError):
        for line in (_OWN_PROCESS / "cgroup").read_text(errors="replace").splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers == "":  # version 2 has one tree for all
                yield from _folders(Path(group), "cgroup2")
            elif controller in controllers.split(","):
                yield from _folders(Path(group), controller)


def _folders(group: Path, tree: str) -> Iterator[Path]:
    """A tree is known by its file system's type, or by an option of its mount. A container may see only a branch."""
    for line in (_OWN_PROCESS / "mountinfo").read_text(errors="replace").splitlines():
        mount, _, file_system = line.partition(" - ")
        branch, mount_point = mount.split(" ")[3:5]
        kind, _, options = file_system.split(" ")[:3]
        if tree in (kind, *options.split(",")) and group.is_relative_to(branch):
            inside = group.relative_to(branch)
            yield from (mount_point / folder for folder in (inside, *inside.parents))
