"""Filling the kernel cache ahead of time, by the common runs.

Some kernels run only on one rank or only on several, so each case runs both ways.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from mpigraph.kernels.cache import Variant
from mpigraph.kernels.variants import loaded_variants
from mpigraph.logs import log
from mpigraph.parallel.team import Team
from mpigraph.planning.common_runs import KINDS, run_on_files, run_on_generated, run_stand_ins
from mpigraph.workers.cores import free_cores
from mpigraph.workers.pools import run_on
from mpigraph.workers.protocol import Call

_TASK = "compiling"
_MOST_RANKS = 8  # there is little for more to share


def compile_kernels(team: Team) -> None:
    """Collective. Each node compiles for itself, as their CPUs and caches may differ."""
    node = team.node if team.size > 1 else team
    if node.size > 1:
        _compile_on(node)
    else:
        compile_on_new_ranks()


def compile_on_new_ranks() -> list[Variant]:
    """For a process that is alone on its node. They share out the work. Returns the variants that they have used."""
    return run_on(min(max(free_cores(), 2), _MOST_RANKS), Call(_compile_on_workers, (), {}))


def _compile_on_workers() -> list[Variant]:
    team = Team.of()
    _compile_on(team)
    by_name = {variant.file_name: variant for variants in team.collect(loaded_variants()) for variant in variants}
    return [by_name[name] for name in sorted(by_name)]


def _compile_on(node: Team) -> None:
    cases = [(kind, undirected) for undirected in (False, True) for kind in KINDS]
    # The first cases take far longer than the rest, so no end is foretold.
    progress = node.progress(_TASK, None, f"of {2 * len(cases)} cases")
    with _without_notes():
        with node.together():
            for number in range(node.rank, len(cases), node.size):
                run_on_files(node.alone, *cases[number])
                progress.reach(number + 1)
            if node.is_root:
                run_on_generated(node.alone)
            elif node.rank == 1 and find_spec("scipy"):
                run_stand_ins()
        run_on_generated(node)
        for number, case in enumerate(cases):
            run_on_files(node, *case)
            progress.reach(len(cases) + number + 1)


@contextmanager
def _without_notes() -> Iterator[None]:
    """Notes on these made-up graphs, and their own progress, would only puzzle the user."""

    def is_progress(record: Any) -> bool:
        step = getattr(record, "step", None)
        return record.levelname == "INFO" and (step is None or step.task == _TASK)

    log.addFilter(is_progress)
    try:
        yield
    finally:
        log.removeFilter(is_progress)
