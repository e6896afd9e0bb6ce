"""A graph's size from the opening of its file, for planning a run on a file too large to read here."""

import re
from itertools import islice
from typing import NamedTuple

from mpigraph.formats.graphs.npy import read_header
from mpigraph.formats.guess.detect import detect
from mpigraph.formats.options import ReadOptions, parse_format
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.assemble import Rules


class Size(NamedTuple):
    order: int
    edges: int
    directed: bool = True
    weight_bytes: int = 4
    matrix: bool = False


def declared_size(source: TextSource, format: str | None) -> Size | None:
    """None where the opening does not tell. An edge list's size is a guess, from its first lines' length and ids."""
    kind = parse_format(format) or detect(source, ReadOptions(Rules()))
    if kind == "npy" and not source.compression:
        with source.reading(), source.path.open("rb") as file:
            shape, _, dtype = read_header(file, source.name)
        order = shape[0] if shape else 0
        return Size(order, order * (order - 1), True, 8 if dtype.kind == "f" else 4, True)
    if kind not in ("mtx", "dimacs", "metis", "edges"):
        return None
    lines = [line.text for line in islice(source.head.content("%#c" if kind == "dimacs" else "%#"), 5000)]
    rows = [[int(word) for word in re.findall(r"(?<![^\s,;])[0-9]{1,18}(?![^\s,;])", line)] for line in lines]
    if not rows or len(rows[-1 if kind == "edges" else 0]) < 2:
        return None
    opening, first = next(source.head.content("")).text.lower(), rows[0]
    if kind == "mtx":
        weights = 0 if "pattern" in opening else 4 if "integer" in opening else 8
        return Size(first[0], first[2], "general" in opening, weights) if len(first) == 3 else None
    if kind != "edges":
        return Size(first[0], first[1], " sp " in lines[0].lower())
    edges = source.size * (3 if source.compression else 1) * len(lines) // sum(len(line) + 1 for line in lines)
    return Size(
        min(max(max(row[:2], default=0) for row in rows) + 1, edges), edges, True, 4 * (len(lines[-1].split()) > 2)
    )
