"""TNTP's table of trips.

<TOTAL OD FLOW> 30
<END OF METADATA>
Origin 1
  2 : 10.0;  3 : 20.0;
"""

import re
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array, spans
from mpigraph.formats.demand import TripList
from mpigraph.formats.text.chunks import parse_chunks
from mpigraph.formats.text.head import TextSource
from mpigraph.formats.text.scanner import Dialect
from mpigraph.formats.text.tokens import Tokens
from mpigraph.graph.edges import joined
from mpigraph.graph.names import number_integers
from mpigraph.readings.opening import Line, before

_SKIPPED = "<~#"
_TOTAL = re.compile(r"\s*<TOTAL OD FLOW>\s*([0-9]+\.?[0-9]*(e[-+]?[0-9]{1,3})?)\s*", re.IGNORECASE)
_LEAST_SHARE = 0.99  # of the declared total, which the rounded amounts must make up


class _Chunk(NamedTuple):
    first_line: int
    origins: Array  # that it opens
    origin_of: Array  # for each entry, counted from 1; or 0 for the last one of an earlier chunk
    targets: Array
    amounts: Array
    lines: Array


def read(source: TextSource) -> TripList:
    team = source.team
    first = source.opening.first(_SKIPPED, "origin")
    if not first.text.lstrip().lower().startswith("origin"):
        raise source.fault(first.number, "trips begin with a line such as Origin 1. Give the file named _trips.tntp")
    chunks: list[_Chunk] = []
    dialect = Dialect(comments=_SKIPPED, spaces=Dialect.spaces + ";:")
    parse_chunks(source, before(first), dialect, lambda tokens: chunks.append(_parsed(tokens)))

    own_lasts = [(chunk.first_line, int(chunk.origins[-1])) for chunk in chunks if len(chunk.origins)]
    lines, lasts = np.array(sorted(last for share in team.collect(own_lasts) for last in share)).T
    sources = [
        np.r_[lasts[lines.searchsorted(chunk.first_line) - 1], chunk.origins][chunk.origin_of] for chunk in chunks
    ]
    ends = [joined(sources, np.int64), joined([chunk.targets for chunk in chunks], np.int64)]
    names = number_integers(team, ends)
    amounts = joined([chunk.amounts for chunk in chunks], np.float64)
    _require_total(source, source.opening.lines_above(first), amounts)
    line_of = joined([chunk.lines for chunk in chunks], np.int64)
    zones = names.spell(np.arange(len(names)))
    return TripList(zones, ends[0], ends[1], amounts, lambda entry: f"{source.name}, line {line_of[entry]}")


def _parsed(tokens: Tokens) -> _Chunk:
    """The fields come in pairs: "Origin" and its zone, or a target and its amount."""
    tokens.reject(tokens.first_fields, tokens.widths % 2 == 1, "the line from {} lacks a zone or an amount. Mend it")
    pairs = spans(tokens.first_fields.astype(np.int64), tokens.widths // 2, step=2)
    is_origin = tokens.spelled(pairs, "origin", any_case=True)
    entries = pairs[~is_origin]
    return _Chunk(
        first_line=tokens.first_line,
        origins=tokens.integers(pairs[is_origin] + 1, "origin"),
        origin_of=np.cumsum(is_origin)[~is_origin],
        targets=tokens.integers(entries, "zone"),
        amounts=tokens.weights(entries + 1, what="demand"),
        lines=np.repeat(tokens.lines(), tokens.widths // 2)[~is_origin],
    )


def _require_total(source: TextSource, header: list[Line], amounts: Array) -> None:
    found = sum(source.team.collect(float(np.abs(amounts).sum())))
    for line in header:
        declared = _TOTAL.fullmatch(line.text)
        if declared and found < _LEAST_SHARE * float(declared[1]):
            fault = f"the header calls for {declared[1]} trips, but the file has {found:.6g}"
            raise source.fault(line.number, f"{fault}. It may be cut short: fetch it again, or correct the header")
