"""`scale`: running one command at several rank counts. It starts jobs, so it must not itself start MPI."""

import csv
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mpigraph.errors import Error, InputError, optional
from mpigraph.logs import log
from mpigraph.parallel.launcher import launch, outside_job
from mpigraph.planning import PLANNED, parse_ranks

Point = dict[str, Any]


def scale(
    graph: str | os.PathLike[str],
    command: str,
    *,
    ranks: int | str | Iterable[int] = "1,2",
    methods: Sequence[str] = ("auto",),
    weak: bool = False,
    repeat: int = 3,
    launcher: str = "mpiexec -n",
    results: str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
    chart: str | os.PathLike[str] | None = None,
    options: Sequence[str] = (),
) -> list[Point]:
    """Time a command at each rank count, and return a row for each method and count, measured beside predicted.

    With `weak`, a generator's size grows with the ranks. `results` is a file of summaries from `slurm/sweep.sbatch`,
    to use in place of running. `output` is a `.csv` for the rows, and `chart` a `.png`, `.svg` or `.pdf`. `options`
    are command-line options for reading the graph. Call it from one process, outside any MPI job.

    >>> import mpigraph as mg
    >>> [row["speedup"] for row in mg.scale("grid:side=9", "bfs", ranks=1)]
    [1.0]
    """
    _check(command, output, chart)
    jobs, counts = _Jobs(launcher, command, options), parse_ranks(ranks)
    if results is None:
        graphs = {count: _grown(str(graph), command, count / counts[0]) if weak else str(graph) for count in counts}
        runs = [jobs.measure(graphs[count], method, count, repeat) for method in methods for count in counts]
    else:
        runs = [run | {"graph": str(graph)} for run in _read_results(Path(results), command)]
    points: list[Point] = []
    for method in dict.fromkeys(run["method"] for run in runs):
        series = sorted((run for run in runs if run["method"] == method), key=lambda run: run["ranks"])
        points += _points(series, jobs.predict(series), weak=weak)
    if output is not None:
        _write(Path(output), lambda draft: _write_table(draft, points))
    if chart is not None:
        from mpigraph.planning.chart import draw

        title = f"{command} on {Path(graph).name}: {'weak' if weak else 'strong'} scaling"
        _write(Path(chart), lambda draft: draw(points, title, draft))
    return points


class _Jobs:
    def __init__(self, launcher: str, command: str, options: Sequence[str]) -> None:
        self._launcher, self._command, self._options = shlex.split(launcher), command, options
        self._path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])

    def measure(self, graph: str, method: str, ranks: int, repeat: int) -> Point:
        log.info("running %s by %s on %d rank%s", graph, method, ranks, "s" * (ranks > 1))
        return self._run(ranks, self._command, graph, f"--method={method}", f"--repeat={repeat}") | {"graph": graph}

    def predict(self, series: list[Point]) -> list[float]:
        """Two ranks can measure latency and bandwidth, where there is a launcher for them."""
        seconds, planners = {}, 2 if self._can_launch() and (os.cpu_count() or 1) > 1 else None
        for graph in dict.fromkeys(run["graph"] for run in series):
            counts = ",".join(str(run["ranks"]) for run in series if run["graph"] == graph)
            asked = f"--command={self._command}", f"--method={series[0]['method']}", f"--ranks={counts}"
            for prediction in self._run(planners, "plan", graph, *asked)["predictions"]:
                seconds[prediction["ranks"]] = prediction["seconds"]["compute"]
        return [seconds[run["ranks"]] for run in series]

    def _can_launch(self) -> bool:
        return bool(self._launcher) and shutil.which(self._launcher[0], path=self._path) is not None

    def _run(self, ranks: int | None, *arguments: str) -> Point:
        if ranks and not self._can_launch():
            raise InputError("the launcher is not on PATH. Load your site's MPI, or name one with --launcher")
        words = [*self._launcher, str(ranks)] if ranks else []
        words += [sys.executable, "-m", "mpigraph", *arguments, *self._options, "--json", "--no-progress"]
        job = subprocess.run(words, capture_output=True, text=True, env=outside_job() | {"PATH": self._path})
        if job.returncode:
            said = re.search(r"(?im)^(?:mpigraph: )?error: (.*)", job.stderr)
            raise (InputError if job.returncode == 2 else Error)(said[1] if said else job.stderr.strip()[-1000:])
        return json.loads(job.stdout)


def _check(command: str, output: Any, chart: Any) -> None:
    if launch().is_one_of_many:
        raise InputError("scale starts jobs of its own. Run it without a launcher, and give the counts with --ranks")
    if command not in PLANNED:
        raise InputError(f"scale cannot predict {command!r}. Choose from {', '.join(PLANNED)}")
    for path, suffixes in ((output, [".csv"]), (chart, [".png", ".svg", ".pdf"])):
        if path is not None and (
            Path(path).suffix.lower() not in suffixes or not os.access(Path(path).parent, os.W_OK)
        ):
            raise InputError(f"cannot write {path}. Give a {' or '.join(suffixes)} file in a writable folder")
    if chart is not None:
        optional("matplotlib", "a chart")


def _grown(recipe: str, command: str, factor: float) -> str:
    """The generator's description for `factor` times the work."""
    if (
        size := re.match(
            r"((kronecker|grid|random|neighbours|dag|dense):(?:.*,)?(?:scale|side|n)=)([0-9]+)(?![^,])", recipe
        )
    ) is None:
        raise InputError(
            f"weak scaling grows the graph, which {recipe} cannot. Give a generator, such as grid:side=500"
        )
    vertices = factor ** (1 / (1 + (command == "apsp") + (size[2] == "dense")))
    grown = {"kronecker": int(size[3]) + math.log2(vertices), "grid": int(size[3]) * math.sqrt(vertices)}
    if size[2] == "kronecker" and abs(grown["kronecker"] - round(grown["kronecker"])) > 1e-9:
        raise InputError("a Kronecker graph can only double. Give rank counts that double (for apsp, quadruple)")
    return f"{size[1]}{round(grown.get(size[2], int(size[3]) * vertices))}{recipe[size.end() :]}"


def _read_results(path: Path, command: str) -> list[Point]:
    try:
        runs = [json.loads(line) for line in path.read_text().splitlines() if line.startswith("{")]
        runs = [run for run in runs if run["command"] == command and run["seconds"]["compute"] * run["ranks"] > 0]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} cannot be read ({error}). Give a file with one --json summary a line") from None
    if not runs:
        raise InputError(f"{path} holds no run of {command}. Correct --command")
    return runs


def _points(series: list[Point], predicted: list[float], *, weak: bool) -> list[Point]:
    """Speed-up is over the fewest ranks measured, which count as perfect. In weak scaling it is the scaled one."""
    fewest, measured = series[0]["ranks"], [run["seconds"]["compute"] for run in series]
    points = [{key: run.get(key, False) for key in ("method", "graph", "ranks", "oversubscribed")} for run in series]
    for prefix, times in (("", measured), ("predicted_", predicted)):
        for point, seconds in zip(points, times, strict=True):
            speedup = times[0] / seconds * (point["ranks"] if weak else fewest)
            point |= {f"{prefix}seconds": seconds, f"{prefix}speedup": speedup}
            point[f"{prefix}efficiency"] = speedup / point["ranks"]
    return points


def _write(path: Path, make: Any) -> None:
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        make(draft)
        draft.replace(path)
    except OSError as error:
        raise Error(f"cannot write {path}: {error.strerror}. Free some space or write elsewhere") from None
    finally:
        draft.unlink(missing_ok=True)


def _write_table(path: Path, points: list[Point]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(points[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(points)
