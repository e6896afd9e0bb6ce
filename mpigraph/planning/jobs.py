"""Starting the jobs of a scaling sweep, and reading the summaries that they print."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mpigraph.errors import Error, InputError
from mpigraph.logs import log
from mpigraph.parallel.launcher import number_in, outside_job
from mpigraph.wording import format_ranks

Summary = dict[str, Any]  # as a command prints it with --json

SEARCHES = ("bfs", "sssp")

_ROOTS = 8  # from which a search is timed too, for its edges a second
_BAD_INPUT_STATUS = 2
_QUOTED_CHARACTERS = 1000  # from the end of stderr, where a failed job has left no message of ours


class Jobs:
    """Runs one command, and its `plan`, in new processes. Each gets the same further `options`."""

    def __init__(self, launcher: str | None, command: str, options: Sequence[str], source: Any = None) -> None:
        if launcher is None and (number_in("SLURM_JOB_NUM_NODES") or 1) > 1:
            launcher = "mpiexec -n"
        self._launcher = None if launcher is None else shlex.split(launcher)  # without one, `-n` starts the ranks
        self._command = command
        self._options = options
        self._source = source
        self._hubs: dict[str, Any] = {}  # by graph
        # An MPI that pip has installed keeps its launcher beside Python.
        self._path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])

    def measure(self, graph: str, method: str, ranks: int, repeat: int) -> Summary:
        """The run's summary, with the name of its `graph` added."""
        log.info("running %s by %s on %s", graph, method, format_ranks(ranks))
        summary = self._run(
            ranks, self._command, graph, f"--method={method}", f"--repeat={repeat}", *self._start(graph, ranks)
        )
        return summary | {"graph": graph}

    def _start(self, graph: str, ranks: int) -> list[str]:
        """A search's own options. By default it starts at the hub, since the first vertex may lead nowhere."""
        if self._command not in SEARCHES:
            return []
        if self._source is not None:
            return [f"--source={self._source}", f"--roots={_ROOTS}"]
        if graph not in self._hubs:
            self._hubs[graph] = self._run(ranks, "info", graph)["hub"]
        return [f"--source={self._hubs[graph]}", f"--roots={_ROOTS}"]

    def predict(self, runs: list[Summary]) -> list[float]:
        """The predicted compute time of each of these runs, which are all by one method."""
        # It takes two ranks, with a core each, to measure latency and bandwidth.
        planning_ranks = 2 if self._can_launch() and (os.cpu_count() or 1) > 1 else None
        seconds_by_ranks = {}
        for graph in dict.fromkeys(run["graph"] for run in runs):
            counts = ",".join(str(run["ranks"]) for run in runs if run["graph"] == graph)
            options = [f"--command={self._command}", f"--method={runs[0]['method']}", f"--ranks={counts}"]
            plan = self._run(planning_ranks, "plan", graph, *options)
            for prediction in plan["predictions"]:
                seconds_by_ranks[prediction["ranks"]] = prediction["seconds"]["compute"]
        return [seconds_by_ranks[run["ranks"]] for run in runs]

    def _can_launch(self) -> bool:
        if self._launcher is None:
            return True
        return bool(self._launcher) and shutil.which(self._launcher[0], path=self._path) is not None

    def _run(self, ranks: int | None, *arguments: str) -> Summary:
        """Run `mpigraph` on so many ranks, or with None as one process without a launcher."""
        own_ranks = ["-n", str(ranks)] if ranks and self._launcher is None else []
        words = [sys.executable, "-m", "mpigraph", *own_ranks, *arguments, *self._options, "--json", "--no-progress"]
        if ranks and self._launcher is not None:
            if not self._can_launch():
                raise InputError("the launcher is not on PATH. Load your site's MPI, or name one with --launcher")
            words = [*self._launcher, str(ranks), *words]
        job = subprocess.run(words, capture_output=True, text=True, env=outside_job() | {"PATH": self._path})
        if job.returncode:
            raise _error_of(job)
        return json.loads(job.stdout)


def _error_of(job: subprocess.CompletedProcess[str]) -> Error:
    """A failed job's own message, as an error of this process."""
    reported = re.search(r"(?im)^(?:mpigraph: )?error: (.*)", job.stderr)
    message = reported[1] if reported else job.stderr.strip()[-_QUOTED_CHARACTERS:]
    return InputError(message) if job.returncode == _BAD_INPUT_STATUS else Error(message)


def read_summaries(path: Path, command: str) -> list[Summary]:
    """The timed runs of a command in a batch job's output, where other lines may stand between the summaries."""
    try:
        summaries = [json.loads(line) for line in path.read_text().splitlines() if line.startswith("{")]
        runs = [summary for summary in summaries if summary["command"] == command and _was_timed(summary)]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} cannot be read ({error}). Give a file with one --json summary a line") from None
    if not runs:
        raise InputError(f"{path} holds no run of {command}. Correct --command")
    return runs


def _was_timed(summary: Summary) -> bool:
    """Speed-up and efficiency divide by these two numbers."""
    return summary["seconds"]["compute"] * summary["ranks"] > 0
