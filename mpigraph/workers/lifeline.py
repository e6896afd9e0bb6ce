"""Ending a process when another one ends, however that happens."""

import fcntl
import os


def tie(process: int, pipe: int) -> None:
    """Have the kernel send SIGIO to a process that holds this reading end, once the pipe's only writer has ended.

    That signal kills by default, so it also ends a rank that is deep in compiled code, or waiting inside MPI.
    """
    fcntl.fcntl(pipe, fcntl.F_SETOWN, process)
    fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
