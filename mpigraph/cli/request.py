"""What the user asked for: the options that click has parsed, split into small records.

Each field has the name under which `options.py` declares its option.
"""

from collections.abc import Container, Iterable, Mapping
from typing import Any, NamedTuple

from mpigraph.cli.options import READ_OPTIONS

Parsed = Mapping[str, Any]  # each option's value, by name


class Settings(NamedTuple):
    """How the process behaves, whatever its command."""

    as_json: bool
    progress: bool
    memory: str | None


class Input(NamedTuple):
    graph: str  # a file's name, or a generator's description
    seed: int | None
    read_options: dict[str, Any]  # for `read`

    def files(self) -> list[str | None]:
        return [self.graph, *(self.read_options[option] for option in ("vertices", "no_through", "only"))]


class Endpoints(NamedTuple):
    """The vertices that the user has named. The defaults are for commands without these options."""

    source: tuple[str, ...] = ()
    source_file: str | None = None
    target: str | None = None  # of a path
    target_names: tuple[str, ...] = ()  # of a table
    target_file: str | None = None


class Delivery(NamedTuple):
    """What becomes of the result."""

    output: str | None
    verify: bool
    raw_names: bool


class Timing(NamedTuple):
    repeat: int
    profile: bool
    timeline: str | None
    roots: int | None = None


class Request(NamedTuple):
    """All the options of a command that runs an algorithm."""

    settings: Settings
    input: Input
    endpoints: Endpoints
    delivery: Delivery
    timing: Timing
    arguments: dict[str, Any]  # the other options, which go to the library's function as they are


def request_from(parsed: Parsed) -> Request:
    handled = {"graph", "seed", "attributes", *READ_OPTIONS}
    handled.update(Settings._fields, Endpoints._fields, Delivery._fields, Timing._fields)
    return Request(
        settings=settings_from(parsed),
        input=input_from(parsed),
        endpoints=Endpoints(**only(parsed, Endpoints._fields)),
        delivery=Delivery(**only(parsed, Delivery._fields)),
        timing=Timing(**only(parsed, Timing._fields)),
        arguments=without(parsed, handled),
    )


def settings_from(parsed: Parsed) -> Settings:
    return Settings(**only(parsed, Settings._fields))


def input_from(parsed: Parsed) -> Input:
    read_options = only(parsed, READ_OPTIONS)
    for option in ("along", "attributes"):
        if parsed.get(option):
            read_options |= {"attributes": parsed[option], "asking_option": option}
    return Input(parsed["graph"], parsed["seed"], read_options)


def only(parsed: Parsed, names: Iterable[str]) -> dict[str, Any]:
    """Those of these options that the command has, in the order of `names`."""
    return {name: parsed[name] for name in names if name in parsed}


def without(parsed: Parsed, names: Container[str]) -> dict[str, Any]:
    return {name: value for name, value in parsed.items() if name not in names}
