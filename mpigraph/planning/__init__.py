"""Before and around a run: checking the installation, predicting costs, measuring scaling, and profiling."""

import re
from collections.abc import Iterable

from mpigraph.errors import InputError

PLANNED = ("apsp", "sssp", "bfs", "mst", "components")


def parse_ranks(ranks: int | str | Iterable[int]) -> list[int]:
    """Read 8, "1,2,6" or "4..64", which doubles."""
    items = ranks.split(",") if isinstance(ranks, str) else ranks if isinstance(ranks, Iterable) else [ranks]
    counts: list[int] = []
    for item in items:
        match = re.fullmatch(r"([1-9][0-9]{0,7})(?:(?:\.\.|-)([1-9][0-9]{0,7}))?", str(item).strip())
        if match is None or (low := int(match[1])) > (high := int(match[2] or match[1])):
            raise InputError(
                f"--ranks cannot be {ranks!r}. Give a count, a list such as 1,2,6 or a range such as 4..64"
            )
        counts += [*(low << i for i in range((high // low).bit_length())), high]
    if not counts:
        raise InputError("--ranks is empty. Give at least one count")
    return sorted(set(counts))
