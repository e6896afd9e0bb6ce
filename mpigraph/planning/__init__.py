"""Before and around a run: checking the installation, predicting costs, measuring scaling, and profiling."""

import re
from collections.abc import Iterable

from mpigraph.errors import InputError

# The commands whose methods have cost formulas.
PLANNED = ("apsp", "sssp", "bfs", "mst", "components", "betweenness", "pagerank", "cores", "triangles", "communities")

_COUNT = "[1-9][0-9]{0,7}"
_COUNT_OR_RANGE = rf"(?P<low>{_COUNT})(?:(?:\.\.|-)(?P<high>{_COUNT}))?"


def parse_ranks(ranks: int | str | Iterable[int]) -> list[int]:
    """Read 8, "1,2,6" or "4..64", which doubles. Returns the distinct counts in rising order."""
    items: Iterable[object]
    if isinstance(ranks, str):
        items = ranks.split(",")
    elif isinstance(ranks, Iterable):
        items = ranks
    else:
        items = [ranks]
    counts: set[int] = set()
    for item in items:
        listed = _counts_in(str(item).strip())
        if not listed:
            raise InputError(
                f"--ranks cannot be {ranks!r}. Give a count, a list such as 1,2,6 or a range such as 4..64"
            )
        counts.update(listed)
    if not counts:
        raise InputError("--ranks is empty. Give at least one count")
    return sorted(counts)


def _counts_in(text: str) -> list[int]:
    """One count, or a range's doublings and its end: "2..12" gives 2, 4, 8 and 12. Anything else gives nothing."""
    match = re.fullmatch(_COUNT_OR_RANGE, text)
    if match is None:
        return []
    count = int(match["low"])
    high = int(match["high"] or match["low"])
    if count > high:
        return []
    counts = []
    while count < high:
        counts.append(count)
        count *= 2
    return [*counts, high]
