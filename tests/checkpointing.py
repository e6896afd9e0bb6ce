"""Stopping a run at a checkpoint, and changing the files that it leaves."""

import itertools
import os
import signal

import pytest
from mpi4py import MPI

import mpigraph as mg
from mpigraph.algorithms.common.saving import Saver

WORLD = MPI.COMM_WORLD


def stop_at_checkpoint(solve, graph, folder, chance=2, **options):
    """Run until the last rank gets SIGUSR1, at the given chance for a checkpoint.

    A small graph has several chances only under the fixture `small_batches`.
    """
    due = Saver.due
    chances = itertools.count(1)

    def signalled(self):
        if next(chances) == chance and WORLD.rank == WORLD.size - 1:
            os.kill(os.getpid(), signal.SIGUSR1)
        return due(self)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(mg.StoppedError):
        patch.setattr(Saver, "due", signalled)
        solve(graph, checkpoint=folder, **options)
    WORLD.barrier()


def on_root(action):
    """Rank 0 acts while the others wait."""
    WORLD.barrier()
    if WORLD.rank == 0:
        action()
    WORLD.barrier()
