"""A graph's size from the opening of its file, for planning a run on a file too large to read here."""

import re
from itertools import islice
from typing import NamedTuple

from mpigraph.formats import parse_format
from mpigraph.formats.graphs.npy import read_header
from mpigraph.formats.reader import detect
from mpigraph.formats.text.head import TextSource
from mpigraph.readings.options import ReadOptions

_SAMPLE_LINES = 5000
_GUESSED_COMPRESSION = 3  # how many times a compressed edge list expands; a rule of thumb
_INTEGER = re.compile(r"(?<![^\s,;])[0-9]{1,18}(?![^\s,;])")  # with nothing but a separator on either side


class Size(NamedTuple):
    order: int  # the number of vertices
    edges: int
    directed: bool = True
    weight_bytes: int = 4  # 0 if there are no weights
    matrix: bool = False


def declared_size(source: TextSource, options: ReadOptions) -> Size | None:
    """None where the opening does not tell. An edge list's size is a guess, from its first lines' length and ids."""
    kind = parse_format(options.format) or detect(source, options)
    if kind == "npy" and not source.is_packed:
        return _npy_size(source)
    if kind not in ("mtx", "dimacs", "metis", "edges"):
        return None
    comments = "%#c" if kind == "dimacs" else "%#"
    lines = [line.text for line in islice(source.opening.content(comments), _SAMPLE_LINES)]
    if not lines:
        return None
    if kind == "edges":
        return _edge_list_size(source, lines)
    if kind == "mtx":
        banner = next(source.opening.content("")).text
        return _matrix_market_size(banner.lower(), lines[0])
    return _dimacs_or_metis_size(lines[0])


def _integers_in(line: str) -> list[int]:
    return [int(word) for word in _INTEGER.findall(line)]


def _npy_size(source: TextSource) -> Size | None:
    with source.reading(), source.path.open("rb") as file:
        shape, _, dtype = read_header(file, source.name)
    if len(shape) != 2 or shape[0] != shape[1]:
        return None  # a table of edges
    order = shape[0]
    return Size(order, order * (order - 1), weight_bytes=8 if dtype.kind == "f" else 4, matrix=True)


def _matrix_market_size(banner: str, size_line: str) -> Size | None:
    counts = _integers_in(size_line)
    if len(counts) != 3:
        return None
    rows, _, entries = counts
    if "pattern" in banner:
        weight_bytes = 0
    elif "integer" in banner:
        weight_bytes = 4
    else:
        weight_bytes = 8
    return Size(rows, entries, directed="general" in banner, weight_bytes=weight_bytes)


def _dimacs_or_metis_size(header: str) -> Size | None:
    """Both open with the numbers of vertices and edges. Only DIMACS's "p sp n m" is taken to be directed."""
    counts = _integers_in(header)
    if len(counts) < 2:
        return None
    return Size(counts[0], counts[1], directed=" sp " in header.lower())


def _edge_list_size(source: TextSource, lines: list[str]) -> Size | None:
    last_line = lines[-1]  # the first may be a header
    if len(_integers_in(last_line)) < 2:
        return None
    text_bytes = source.total_size * (_GUESSED_COMPRESSION if source.is_packed else 1)
    sample_bytes = sum(len(line) + 1 for line in lines)
    edges = text_bytes * len(lines) // sample_bytes
    highest_id = max(vertex for line in lines for vertex in _integers_in(line)[:2])
    is_weighted = len(re.split(r"[\s,;]+", last_line.strip())) > 2
    return Size(min(highest_id + 1, edges), edges, weight_bytes=4 if is_weighted else 0)
