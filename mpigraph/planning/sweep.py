"""`scale`: running one command at several rank counts. It starts jobs, so it must not itself start MPI."""

import csv
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from mpigraph.errors import Error, InputError, optional
from mpigraph.parallel.launcher import launch
from mpigraph.parallel.shared_files.inputs import note_inputs, protecting, require_no_input
from mpigraph.planning import PLANNED, parse_ranks
from mpigraph.planning.jobs import SEARCHES, Jobs, Summary, read_summaries
from mpigraph.planning.weak_scaling import grown

Point = dict[str, Any]  # a row of the table: one method at one rank count


def scale(
    graph: str | os.PathLike[str],
    command: str,
    *,
    ranks: int | str | Iterable[int] = "1,2",
    methods: Sequence[str] = ("auto",),
    source: int | str | None = None,
    weak: bool = False,
    repeat: int = 3,
    launcher: str | None = None,
    results: str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
    chart: str | os.PathLike[str] | None = None,
    options: Sequence[str] = (),
) -> list[Point]:
    """Time a command at several rank counts. Call it from one process, outside any MPI job.

    Parameters
    ----------
    graph : str or path
        A file, or a generator's description.
    command : str
        Any that `plan` takes.
    ranks : int, str or iterable of int, default "1,2"
        The rank counts.
    methods : sequence of str, default ("auto",)
        The methods to time.
    source : name, optional
        Where "bfs" or "sssp" starts. The default is the vertex that most edges leave.
    weak : bool, default False
        Let a generator's graph grow with the ranks.
    repeat : int, default 3
        The runs at each count, whose median is taken.
    launcher : str, optional
        The words that precede the rank count, such as "srun -n". By default the ranks are started on this machine, or
        by "mpiexec -n" in a SLURM job of several nodes.
    results : path, optional
        A file of summaries from `slurm/sweep.sbatch`, to use in place of running.
    output : path, optional
        A `.csv` for the rows.
    chart : path, optional
        A `.png`, `.svg` or `.pdf` to draw them in.
    options : sequence of str, optional
        Command-line options for reading the graph.

    Returns
    -------
    list of dict
        A row for each method and count, with the measured figures beside the predicted ones. For a search it has
        `edges_per_second` too, from eight random roots.

    Raises
    ------
    InputError
        If an argument is bad, or this process is one of several ranks.
    Error
        If a job fails.

    Examples
    --------
    >>> import mpigraph as mg
    >>> [row["speedup"] for row in mg.scale("grid:side=9", "bfs", ranks=1)]
    [1.0]
    """
    with protecting():
        note_inputs([graph, results, *(option.partition("=")[2] or option for option in options)])
        _check_request(command, output, chart)
    if source is not None and command not in SEARCHES:
        raise InputError(f"--source is for {' and '.join(SEARCHES)}, not {command}. Leave it out")
    jobs = Jobs(launcher, command, options, source)
    counts = parse_ranks(ranks)
    if results is None:
        graphs = dict.fromkeys(counts, str(graph))
        if weak:
            graphs = {count: grown(str(graph), command, count / counts[0]) for count in counts}
        runs = [jobs.measure(graphs[count], method, count, repeat) for method in methods for count in counts]
    else:
        runs = [run | {"graph": str(graph)} for run in read_summaries(Path(results), command)]
    if any(run.get("reached") == 1 for run in runs):
        raise InputError(
            "a timed search has reached only its source, and so says nothing. Start it at another --source"
        )

    points: list[Point] = []
    for series in _series_by_method(runs):
        points += _points(series, jobs.predict(series), weak=weak)

    if output is not None:
        _write_whole(Path(output), lambda draft: _write_table(draft, points))
    if chart is not None:
        from mpigraph.planning.chart import draw  # which needs matplotlib

        kind = "weak" if weak else "strong"
        title = f"{command} on {Path(graph).name}: {kind} scaling"
        _write_whole(Path(chart), lambda draft: draw(points, title, draft))
    return points


def _check_request(command: str, output: Any, chart: Any) -> None:
    """Find the mistakes that can be found before any job is started."""
    if launch().is_one_of_many:
        raise InputError("scale starts jobs of its own. Run it without a launcher, and give the counts with --ranks")
    if command not in PLANNED:
        raise InputError(f"scale cannot predict {command!r}. Choose from {', '.join(PLANNED)}")
    if output is not None:
        _check_output(output, [".csv"])
    if chart is not None:
        _check_output(chart, [".png", ".svg", ".pdf"])
        optional("matplotlib", "a chart")


def _check_output(path: str | os.PathLike[str], suffixes: list[str]) -> None:
    file = Path(path)
    if file.suffix.lower() not in suffixes or not os.access(file.parent, os.W_OK):
        raise InputError(f"cannot write {path}. Give a {' or '.join(suffixes)} file in a writable folder")
    require_no_input(path)


def _series_by_method(runs: list[Summary]) -> list[list[Summary]]:
    """The runs of each method, from the fewest ranks to the most."""
    by_method: dict[str, list[Summary]] = {}
    for run in runs:
        by_method.setdefault(run["method"], []).append(run)
    return [sorted(series, key=lambda run: run["ranks"]) for series in by_method.values()]


def _points(series: list[Summary], predicted: list[float], *, weak: bool) -> list[Point]:
    """The rows for one method's runs, whose predicted times are given.

    Speed-up is over the run on the fewest ranks, which counts as perfectly efficient. In weak scaling it is the scaled
    speed-up, which allows for the work having grown with the ranks.
    """
    first = series[0]
    points = []
    for run, predicted_seconds in zip(series, predicted, strict=True):
        ranks = run["ranks"]
        seconds = run["seconds"]["compute"]
        speedup_at_equal_time = ranks if weak else first["ranks"]
        speedup = first["seconds"]["compute"] / seconds * speedup_at_equal_time
        predicted_speedup = predicted[0] / predicted_seconds * speedup_at_equal_time
        points.append(
            {
                "method": run["method"],
                "graph": run["graph"],
                "ranks": ranks,
                "oversubscribed": run.get("oversubscribed", False),
                "seconds": seconds,
                "speedup": speedup,
                "efficiency": speedup / ranks,
                "predicted_seconds": predicted_seconds,
                "predicted_speedup": predicted_speedup,
                "predicted_efficiency": predicted_speedup / ranks,
            }
        )
        if run["command"] in SEARCHES:
            points[-1]["edges_per_second"] = run.get("edges_per_second")  # which a sweep has only with --roots
    return points


def _write_whole(path: Path, write: Callable[[Path], None]) -> None:
    """Write a draft and then rename it, so that the file appears whole or not at all."""
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        write(draft)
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
