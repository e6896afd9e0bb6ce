"""A reading in progress: what has been found so far, and the refusal where it cannot go on."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from typing import Any, NamedTuple

from mpigraph.errors import InputError
from mpigraph.graph.graph import Graph


class Candidate(NamedTuple):
    """One possible reading."""

    options: Mapping[str, Any]  # that choose it, as arguments of `read`
    purpose: str  # such as "leave it out"


def as_flags(options: Mapping[str, Any]) -> str:
    return " ".join(starmap(_as_flag, options.items()))


def _as_flag(name: str, value: Any) -> str:
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    is_plain_word = str(value)[0].isalnum()  # any other might be taken for an option, or for the message's punctuation
    return f"--{flag}{' ' if is_plain_word else '='}{shlex.quote(str(value))}"


class AmbiguityError(InputError):
    """The reading cannot go on without an option."""

    cause = ""
    candidates: Sequence[Candidate] = ()  # the likeliest first
    is_decided = False  # the evidence has come only late, so the reader starts again by the first


@dataclass
class Reading:
    """Each reader adds its own part."""

    origin: str  # what messages call the file or the object
    is_file: bool = True
    sole_remedy: str = ""  # for an input beside the graph, to which the options do not apply
    is_read_again: bool = False  # such an input is, if late evidence decides its reading
    kind: str = ""  # such as "CSV"
    remarks: list[str] = field(default_factory=list)  # such as "header on line 1"
    roles: str = ""  # which part of the file is the source, the target and the weight
    has_unread_weights: bool = False  # as the command has no use for them
    details: dict[str, Any] = field(default_factory=dict)  # for `info`

    def ask(self, cause: str, *candidates: Candidate, is_decided: bool = False) -> InputError:
        """An error for the caller to raise."""
        if self.sole_remedy and not (is_decided and self.is_read_again):
            return InputError(f"{self.origin}: {cause}. {self.sole_remedy}")
        choices = ", or ".join(f"{self.spelled(options)} to {purpose}" for options, purpose in candidates)
        error = AmbiguityError(f"{self.origin}: {cause}. Add {choices}")
        error.cause = cause
        error.candidates = candidates
        error.is_decided = is_decided
        return error

    def spelled(self, options: Mapping[str, Any]) -> str:
        """As the user would write them."""
        return as_flags(options) if self.is_file else ", ".join(f"{name}={value!r}" for name, value in options.items())

    def option(self, name: str) -> str:
        return f"--{name}" if self.is_file else f"{name}="

    def summary(self, graph: Graph) -> dict[str, Any]:
        """With a line such as "CSV, header on line 1; node_a → node_b, weight length; directed"."""
        weighted = graph.weighted or self.has_unread_weights
        layout = ", ".join([self.kind, *self.remarks])
        roles = self.roles or ("weighted" if weighted else "unweighted")
        direction = "directed" if graph.directed else "undirected"
        return self.details | {"weighted": weighted, "reading": f"{layout}; {roles}; {direction}"}
