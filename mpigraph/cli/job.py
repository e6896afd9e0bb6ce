"""One run of a command: check the output, read, compute, verify, save, summarise.

Whatever needs MPI or NumPy is imported inside a function. So `--help` needs neither, and MPI starts first.
"""

import atexit
import inspect
import json
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import mpigraph as mg
from mpigraph.algorithms.measure import MEASURES, chosen_measures
from mpigraph.cli.request import Endpoints, Input, Request, Settings, only
from mpigraph.cli.summary import print_json, print_keys, print_summary
from mpigraph.formats import OR_LONG_TABLE, TABLE_SUFFIXES
from mpigraph.logs import show_progress
from mpigraph.parallel import launcher, runtime
from mpigraph.parallel.launcher import usable_cores
from mpigraph.parallel.shared_files.inputs import note_inputs, protecting

if TYPE_CHECKING:
    from mpigraph.parallel.team import Team

Solver = Callable[..., "mg.Result"]

# Those that change the kernels.
_REHEARSED_OPTIONS = ("method", "parents", "strong", "by_direction", "edges", "precision", "with_")


class Command(NamedTuple):
    """What a run must know of its command."""

    name: str  # which is also that of the library's function
    suffixes: Sequence[str] = TABLE_SUFFIXES  # that its output files may have
    table_options: Sequence[str] = ()  # any of these makes the output a table, with the suffixes of one
    further_inputs: Sequence[str] = ()  # the options that name a file for the function to read
    further_outputs: Sequence[str] = ()  # the options beside --output that name a file to write
    # The result may not fit in memory, so the function itself verifies and writes the rows as it makes them. It takes
    # `output`, `verify` and `raw_names`, and `keep` for whether the rows also stay in memory.
    streams_rows: bool = False
    uses_weights: bool = True  # or else they are not even read
    uses_direction: bool = True
    weighs_sources: bool = False  # a column beside the vertices in --sources holds their weights


def run_algorithm(command: Command, request: Request) -> None:
    settings = request.settings
    delivery = request.delivery
    target = request.endpoints.target
    with _started(settings) as team:
        if "demand" in request.arguments:
            request.arguments["demand"] = _here_or_beside(team, request.arguments["demand"], request.input.graph)
        _check_request(team, command, request)
        uses = _with_its_uses(command, request.arguments)
        _rehearse_if_cold(command, request)
        solve = _solver(team, command, request)
        graph = _read(request.input, uses)
        if target is not None:
            graph.names.find([target], "target")  # refuses an unknown name before the search
        try:
            result = _solve_and_time(solve, graph, command, request)
        except mg.CycleError as error:
            if settings.as_json and team.is_root:
                print_json({"command": command.name, "error": str(error), "cycle": error.cycle})
            raise
        if target is not None:
            _add_route(result, target)
        if not command.streams_rows:
            if delivery.verify:
                result.verify()
            if delivery.output is not None:
                result.save(delivery.output, raw_names=delivery.raw_names)
        result.clear_checkpoint()
        if team.is_root:
            print_summary(result.summary, as_json=settings.as_json, output=delivery.output)


def _with_its_uses(command: Command, arguments: dict[str, Any]) -> Command:
    """Some options decide whether the weights and the directions are needed."""
    if "with_" in arguments:
        return command._replace(
            uses_weights=any(MEASURES[name].uses_weights for name in chosen_measures(arguments["with_"]))
        )
    if any(map(arguments.get, ("strong", "by_direction"))):
        return command._replace(uses_direction=True)
    return command


def _here_or_beside(team: "Team", name: str, graph: str) -> str:
    """A bare name that is not in the present folder may be beside the graph, as a network's trips are published."""
    beside = Path(graph).with_name(name) if Path(name).name == name and Path(graph).name else Path(name)
    if not team.share(not Path(name).exists() and beside.exists()):
        return name
    team.note(f"{name} is not in this folder, so {beside} is read")
    return str(beside)


def _rehearse_if_cold(command: Command, request: Request) -> None:
    """If this run has to compile, another process gets the method's kernels ready while this one reads the graph."""
    from mpigraph.kernels.variants import when_compiling_begins

    def rehearse() -> None:
        from mpigraph.kernels.compiling import start_python

        arguments = only(request.arguments, _REHEARSED_OPTIONS)
        task = json.dumps([command.name, request.input.graph, request.input.read_options, arguments])
        process = start_python("mpigraph.planning.rehearsal", task)
        atexit.register(process.communicate)
        atexit.register(process.kill)

    if len(usable_cores()) > 1:
        when_compiling_begins(rehearse)


def _add_route(result: Any, target: str) -> None:
    result.summary["path"] = result.path(target)
    result.summary["target_distance"] = result.distance_of(target)
    if not result.summary["path"] and result.graph.directed:
        result.graph.team.note("no path was found, with edges leading one way; --undirected reads them both ways")


def run_report(command: Command, settings: Settings, given: Input, output: str | None = None, **arguments: Any) -> None:
    """Run a command that has no result to verify or save. Its function gets any `output` as `path`, and writes it."""
    if output is not None:
        arguments["path"] = output
    with _started(settings) as team:
        note_inputs(given.files())
        _check_output(team, output, command.suffixes)
        if command.name == "info":
            report = _describe_likeliest(given, command)
        else:
            graph = _read(given, command._replace(uses_weights="weights" not in ",".join(arguments["drop"])))
            report = getattr(mg, command.name)(graph, **arguments)
        if team.is_root:
            print_summary(report.summary, as_json=settings.as_json, output=output)


def run_graph500(settings: Settings, output: str | None, **arguments: Any) -> None:
    """It prints the specification's keys in the specification's form."""
    with _started(settings) as team:
        _check_output(team, output, TABLE_SUFFIXES)
        result = mg.graph500(**arguments)
        if output is not None:
            result.save(output)
        if team.is_root and settings.as_json:
            print_json(result.summary)
        elif team.is_root:
            print_keys(result._own_keys())


def start_mpi() -> None:
    """Start it unless this process is alone. Call it before NumPy has used the heap.

    MPICH 5 sends the bytes that follow its address on the heap along with it, and SLURM's pmi2 accepts them only while
    they are blank.
    """
    if launcher.needs_mpi():
        runtime.start()


@contextmanager
def _started(settings: Settings) -> Iterator["Team"]:
    """Start MPI, and apply the settings."""
    start_mpi()
    from mpigraph.parallel.memory import limited
    from mpigraph.parallel.team import Team

    show_progress(settings.progress)
    with limited(settings.memory), protecting():
        yield Team.of()


def _check_request(team: "Team", command: Command, request: Request) -> None:
    """Find the mistakes that can be found before the graph is read."""
    arguments = request.arguments
    if request.endpoints.target is not None and not arguments["parents"]:
        raise mg.InputError("--target needs parents to follow. Leave out --no-parents")
    if request.timing.repeat > 1 and arguments.get("checkpoint"):
        raise mg.InputError("--repeat would time runs that resume each other. Leave out --checkpoint")
    note_inputs([*request.input.files(), request.endpoints.source_file, request.endpoints.target_file])
    note_inputs(arguments[option] for option in command.further_inputs)
    if any(arguments[option] for option in command.table_options):
        _check_output(team, request.delivery.output, TABLE_SUFFIXES)
    else:
        _check_output(team, request.delivery.output, command.suffixes, OR_LONG_TABLE if command.table_options else "")
    _check_output(team, request.timing.timeline, [".json"])
    for option in command.further_outputs:
        _check_output(team, arguments[option], command.suffixes)


def _check_output(team: "Team", output: str | None, suffixes: Sequence[str], other_remedy: str = "") -> None:
    """Refuse an output that could not be written, or that would replace one of the inputs."""
    from mpigraph.parallel.shared_files.drafts import require_suffix, require_writable

    if output is not None:
        require_suffix(output, suffixes, other_remedy)
        require_writable(team, output)


def _read(given: Input, command: Command) -> "mg.Graph":
    from mpigraph.algorithms.parts.reading import read_with

    uses = {"uses_weights": command.uses_weights, "uses_direction": command.uses_direction}
    return read_with(given.graph, seed=given.seed, **given.read_options, **uses)


def _describe_likeliest(given: Input, command: Command) -> Any:
    """`info` lists the possible readings where other commands refuse, and goes on with the first."""
    from mpigraph.readings.reading import AmbiguityError, as_flags

    try:
        return mg.info(_read(given, command))
    except AmbiguityError as error:
        likeliest = error.candidates[0].options
        if likeliest.items() <= given.read_options.items():
            raise
        report = _describe_likeliest(given._replace(read_options=given.read_options | dict(likeliest)), command)
        candidates = [f"{as_flags(options)} to {purpose}" for options, purpose in error.candidates]
        question = {"cause": error.cause, "candidates": candidates, "shown": as_flags(likeliest)}
        report.summary["questions"] = [question, *report.summary.get("questions", [])]
        return report


def _solver(team: "Team", command: Command, request: Request) -> Solver:
    """The library's function, with the user's options filled in."""
    function = getattr(mg, command.name)
    arguments = request.arguments | _named_vertices(team, request.endpoints)
    if command.weighs_sources and request.endpoints.source_file is not None:
        arguments["source"] = _with_weights(team, arguments["source"], request.endpoints.source_file)
    if request.input.seed is not None and "seed" in inspect.signature(function).parameters:
        arguments["seed"] = request.input.seed
    return partial(function, **arguments)


def _named_vertices(team: "Team", endpoints: Endpoints) -> dict[str, list[Any]]:
    """The arguments `source` and `target`, as far as the user has named any vertices for them."""
    given = {
        "source": _names(team, endpoints.source, endpoints.source_file),
        "target": _names(team, endpoints.target_names, endpoints.target_file),
    }
    return {argument: names for argument, names in given.items() if names is not None}


def _names(team: "Team", named: Sequence[str], file: str | None) -> list[Any] | None:
    """The names that were typed and then those in the file, or None if there are neither."""
    if file is None:
        return list(named) or None
    from mpigraph.formats.graphs.vertexlist import listed_names
    from mpigraph.formats.text.head import TextSource

    return [*named, *listed_names(TextSource(team, file))]


def _with_weights(team: "Team", names: list[Any], file: str) -> Any:
    """The file's names come last. Those that were typed weigh 1, and a name that is listed twice has the sum."""
    from mpigraph.formats.graphs.vertexlist import listed_weights
    from mpigraph.formats.text.head import TextSource

    weights = listed_weights(TextSource(team, file))
    if weights is None:
        return names
    if min(weights, default=0) < 0:
        raise mg.InputError(f"{file} has the weight {min(weights):g}, but none may be negative. Mend it")
    typed = [1.0] * (len(names) - len(weights))
    sums: defaultdict[Any, float] = defaultdict(float)
    for name, weight in zip(names, typed + weights, strict=True):
        sums[name] += weight
    return dict(sums)


def _solve_and_time(solve: Solver, graph: "mg.Graph", command: Command, request: Request) -> Any:
    """Solve as often as --repeat says. Returns the last result, with its profile and the median time of all runs."""
    timing = request.timing
    trial = final = solve
    if command.streams_rows:
        trial, final = _streaming(solve, request)
    profiling = mg.profile(graph, timing.timeline) if timing.profile or timing.timeline else nullcontext(None)

    times = [trial(graph).summary["seconds"]["compute"] for _ in range(timing.repeat - 1)]
    with profiling as profile:
        result = final(graph)
    if profile:
        result.summary["profile"] = profile
    seconds = result.summary["seconds"]
    seconds["compute"] = statistics.median([*times, seconds["compute"]])
    if timing.roots:
        from mpigraph.planning.roots import edges_a_second, random_roots

        roots = random_roots(graph, timing.roots, request.input.seed or 0)
        result.summary["edges_per_second"] = round(edges_a_second(graph, solve, roots))
    return result


def _streaming(solve: Solver, request: Request) -> tuple[Solver, Solver]:
    """For a command that streams its rows: the solver for runs that are only timed, and that for the final run."""
    output, verify, raw_names = request.delivery
    # A run that writes its rows does not keep them, so neither do the runs that are timed with it.
    trial = partial(solve, keep=False) if output else solve
    final = partial(solve, output=output, verify=verify, raw_names=raw_names)
    if request.arguments.get("checkpoint"):
        final = partial(final, keep=False)
    return trial, final
