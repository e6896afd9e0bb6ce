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
    directed: bool
    bipartite: bool
    edges: int | None


def konect_header(opening: Opening) -> KonectHeader | None:
    """None for a file that does not open so."""
    texts = (line.text for line in opening.content(""))
    kind = _KIND.match(next(texts, "").lower())
    counts = _COUNTS.fullmatch(next(texts, ""))
    return kind and KonectHeader(kind[1] == "asym", kind[1] == "bip", int(counts[1]) if counts else None)
