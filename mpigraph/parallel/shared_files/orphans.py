"""Telling the hidden files that killed jobs have left behind from those that running jobs are writing.

Locks cannot tell: a cluster's file system may have none, or ones that other nodes do not see. So a hidden file's name
says which process on which machine made it, and that process keeps touching it.
"""

import functools
import glob
import hashlib
import os
import re
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mpigraph.parallel.processes import look_up_process

_TOUCH_SECONDS = 30
ABANDONED_SECONDS = 600  # many missed touches, as a busy file server may stall a job for minutes

# What `hidden_name` puts behind the target's name.
HIDDEN_ENDING = r"\.(?P<machine>[0-9a-f]{8})-(?P<process>[0-9]{1,9})-[0-9a-f]{8}\.part"


def hidden_name(target: Path) -> str:
    """A new name for this process to write `target` under, until it is whole."""
    # The name is sent to all ranks. Padded to the longest id that Linux gives, it adds the same traffic to each run.
    process = f"{os.getpid():07}"
    return f"{hidden_prefix(target)}.{_machine()}-{process}-{secrets.token_hex(4)}.part"


@contextmanager
def kept_fresh(hidden: Path) -> Iterator[None]:
    """Keep touching a hidden file from a thread, so that jobs on other machines see that it is in use."""
    done = threading.Event()

    def keep_touching() -> None:
        while not done.wait(_TOUCH_SECONDS):
            with suppress(OSError):
                os.utime(hidden)

    toucher = threading.Thread(target=keep_touching, name="mpigraph-touch", daemon=True)
    toucher.start()
    try:
        yield
    finally:
        done.set()
        toucher.join()


def remove_orphans(target: Path, own: Path) -> None:
    """Remove the hidden files that killed jobs have left for `target`. `own` is this job's."""
    prefix = hidden_prefix(target)
    now = own.stat().st_mtime  # that file is new, and so shows the time by the file server's clock
    for file in target.parent.glob(f"{glob.escape(prefix)}.*.part"):
        if ending := re.fullmatch(HIDDEN_ENDING, file.name.removeprefix(prefix)):
            with suppress(OSError):
                if _is_orphan(file, ending, now):
                    file.unlink()


def hidden_prefix(target: Path) -> str:
    """A dot and the target's name, cut so that a whole hidden name stays within the usual 255 bytes."""
    return "." + os.fsencode(target.name[:100])[:200].decode(errors="ignore")


def _is_orphan(file: Path, ending: re.Match[str], now: float) -> bool:
    if ending["machine"] == _machine():
        return not _is_running(int(ending["process"]))
    with file.open("rb") as opened:  # opening makes an NFS client ask the server, where stat would not
        return now - os.fstat(opened.fileno()).st_mtime > ABANDONED_SECONDS


@functools.cache
def _machine() -> str:
    """A digest that is equal where process numbers mean the same: within one container, between two boots."""
    try:
        identity = Path("/proc/sys/kernel/random/boot_id").read_text() + str(Path("/proc/self/ns/pid").readlink())
    except OSError:
        identity = ""
    return hashlib.sha256((socket.gethostname() + identity).encode()).hexdigest()[:8]


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)  # no signal is sent
    except ProcessLookupError:
        return False
    with suppress(OSError):
        return not look_up_process(process).is_zombie
    return True
