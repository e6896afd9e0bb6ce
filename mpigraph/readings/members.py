"""Which of the graphs in one file is meant: a file of an archive, a sheet of a workbook, or a network of a project."""

from mpigraph.errors import InputError
from mpigraph.readings.reading import Candidate, Reading
from mpigraph.wording import listed

_MOST_CANDIDATES = 6


def only_member(how: Reading, members: list[str], likely: list[str], wanted: str | None) -> str:
    """The one that is `likely`, as it is the one `wanted` or by other signs."""
    if wanted in members:
        return wanted
    if len(likely) == 1:
        return likely[0]
    if not likely:
        fault = "holds no graph" if wanted is None else f"has no member {wanted!r}"
        raise InputError(f"{how.origin} {fault}. Its members are {listed(members)}; choose one with --member")
    candidates = [Candidate({"member": name}, "read that one") for name in likely[:_MOST_CANDIDATES]]
    raise how.ask(f"it holds {len(likely)} networks or tables, {listed(likely)}", *candidates)
