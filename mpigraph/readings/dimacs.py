"""Whether a file is in the DIMACS format, and what its lines of edges look like."""

import re
from itertools import islice
from typing import NamedTuple

from mpigraph.readings.opening import Line, Opening

COMMENTS = "cC#%"
_SAMPLE_LINES = 20
_PROBLEM = re.compile(r"p\s+[a-z]+\s+\d+\s+\d+")  # such as "p sp 264346 733846"
_WEIGHTED_ARC = re.compile(r"a\s+\d+\s+\d+\s+\S+")  # some files have only such lines


class EdgeShape(NamedTuple):
    """What all of a file's edges have in common."""

    letter: str  # that each line starts with: "a" for an arc, "e" for an undirected edge, or none in PACE's files
    weighted: bool

    @property
    def directed(self) -> bool:
        return self.letter == "a"


def looks_like_dimacs(opening: Opening, *, has_suffix: bool) -> bool:
    """`has_suffix` says that the file is named like a DIMACS file, so that less evidence will do."""
    lines = [line.text.strip().lower() for line in islice(opening.content(COMMENTS), _SAMPLE_LINES)]
    if has_suffix:
        return any(re.match(r"[pae]\s", line) for line in lines)
    has_problem_line = bool(lines) and _PROBLEM.fullmatch(lines[0]) is not None
    return has_problem_line or (bool(lines) and all(map(_WEIGHTED_ARC.fullmatch, lines)))


def edge_shape(first_edge: Line | None, problem: str) -> EdgeShape:
    """The first edge sets the shape for all. If the "p" line's `problem` is shortest paths, there must be weights."""
    shortest_paths = problem == "sp"
    if first_edge is None:
        return EdgeShape("a" if shortest_paths else "e", weighted=shortest_paths)
    words = first_edge.text.lower().split()
    if problem and not shortest_paths and words[0].isdecimal():
        return EdgeShape("", weighted=len(words) > 2)
    return EdgeShape("e" if words[0] == "e" else "a", weighted=shortest_paths or len(words) > 3)
