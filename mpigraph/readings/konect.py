"""The comments that open an edge list of the KONECT collection.

There are one or two:

    % sym unweighted      "sym" is undirected, "asym" directed, and "bip" bipartite
    % 78 34 34            perhaps: the numbers of edges, of sources and of targets
"""

import re
from typing import NamedTuple

from mpigraph.readings.opening import Opening

_KIND = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_COUNTS = re.compile(r"\s*%\s*([0-9]{1,18})\s+[0-9]+\s+[0-9]+\s*")
COUNTS_LINE = 2


class KonectHeader(NamedTuple):
    """The defaults describe an edge list that has no such comments."""

    directed: bool = True
    bipartite: bool = False
    edges: int | None = None


def opens_like_konect(opening: Opening) -> bool:
    """Whether the first line marks the file as an edge list."""
    first, _ = _first_two_lines(opening)
    return _KIND.match(first.lower()) is not None


def konect_header(opening: Opening) -> KonectHeader:
    """What the opening comments of an edge list declare."""
    first, second = _first_two_lines(opening)
    kind = _KIND.match(first.lower())
    if kind is None:
        return KonectHeader()
    counts = _COUNTS.fullmatch(second)
    edges = int(counts[1]) if counts else None
    return KonectHeader(directed=kind[1] == "asym", bipartite=kind[1] == "bip", edges=edges)


def _first_two_lines(opening: Opening) -> tuple[str, str]:
    """Blank lines are passed over, and a line that the file lacks is empty."""
    texts = (line.text for line in opening.content(""))
    return next(texts, ""), next(texts, "")
