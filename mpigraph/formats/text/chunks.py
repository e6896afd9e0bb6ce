"""Parsing a text file in parallel: each rank gets chunks of whole records, and learns where in the file they stand.

A *record* is one line, or several where a quoted field holds line breaks. In each step every rank takes one *range* of
bytes (see `ranges`), which usually ends in the middle of a record. That unfinished end is its *rest*. The rest is
handed to the rank with the next range, which puts it in front of its own bytes as their *prefix*. The whole records
that a rank is left with are its *chunk*. With two ranks, ranges of five bytes, and | for a line feed:

    step  rank  prefix  range     chunk       rest
    1     0     ""      "1 2|3"   "1 2|"      "3"      goes to rank 1, within the step
    1     1     "3"     " 4|5 "   "3 4|"      "5 "     goes to rank 0, for the next step
    2     0     "5 "    "6|7 8"   "5 6|"      "7 8"
    2     1     "7 8"   "|9 0|"   "7 8|9 0|"  ""

So every record is parsed once, by the rank whose range holds its end.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.formats.source import Source
from mpigraph.formats.text import head
from mpigraph.formats.text.head import Line
from mpigraph.formats.text.ranges import ByteRange, byte_ranges
from mpigraph.formats.text.scanner import CR, LF, QUOTE, Dialect, scan
from mpigraph.formats.text.tokens import Tokens
from mpigraph.parallel.route import Route
from mpigraph.parallel.team import Team

CHUNK_BYTES = 1 << 21  # the most that a rank takes from the file in one step


class Totals(NamedTuple):
    """How far all ranks together have come in the file."""

    last_line: int  # counted from the top of the file, with comments and blank lines
    records: int  # counted from where the parsing began
    fields: int


class _Chunk(NamedTuple):
    """What one rank has to parse in one step."""

    text: Array  # whole records, ending with a line feed; or empty
    held_over: int  # the length of the rest that waits for the next step; only the last rank has one
    is_last_step: bool


def parse_chunks(
    source: Source,
    after: Line,
    dialect: Dialect,
    take: Callable[[Tokens], object],
    fast_parser: Callable[[Array], tuple[int, int] | None] | None = None,
) -> Totals:
    """Call `take` on each of this rank's chunks of what follows the line `after`. Collective.

    `take` must not communicate. If it raises, the error from the earliest chunk is raised on every rank.

    `fast_parser` is a quicker parser for simple text, and is offered each chunk's bytes first. If it can take them all,
    with one record to a line, it returns the numbers of lines and fields. If it returns None, they go to `take`.
    """
    team = source.team
    totals = Totals(last_line=after.last_number, records=0, fields=0)
    progress = team.progress(f"reading {source.path.name}", None, "lines")
    for chunk in _chunks(source, after.end, dialect):
        tokens = None
        taken = None if fast_parser is None else fast_parser(chunk.text)
        if taken is None:
            tokens = Tokens(source, chunk.text, dialect)
            counts = (tokens.line_count, len(tokens), tokens.field_count)
        else:
            lines, fields = taken
            counts = (lines, lines, fields)
        before, totals = _add_counts(team, totals, counts)

        with team.together():
            if tokens is not None:
                tokens.place(first_line=before.last_line + 1, first_record=before.records, fields_before=before.fields)
                take(tokens)
            _check_held_over(source, chunk, line=totals.last_line + 1)
        progress.reach(totals.last_line)
    return totals


def _add_counts(team: Team, totals: Totals, counts: tuple[int, int, int]) -> tuple[Totals, Totals]:
    """Add all ranks' counts of lines, records and fields. Returns the totals before this rank's chunk and after all."""
    by_rank = team.allgather(np.array(counts))
    before_mine = np.array(totals) + by_rank[: team.rank].sum(axis=0)
    after_all = np.array(totals) + by_rank.sum(axis=0)
    return Totals(*before_mine.tolist()), Totals(*after_all.tolist())


def _check_held_over(source: Source, chunk: _Chunk, line: int) -> None:
    """Refuse a record, starting at `line`, that grows without end or is still unfinished when the file ends."""
    if chunk.held_over > head.MAX_LINE_BYTES:
        raise head.too_long(source, line)
    if chunk.held_over and chunk.is_last_step:
        # The file's last line always gets a line feed, so only an open quote can leave it unfinished.
        raise source.fault(line, "a quote opens here and never closes. Close or remove it")


def _chunks(source: Source, start: int, dialect: Dialect) -> Iterator[_Chunk]:
    """This rank's chunk for each step through the text from byte `start` on."""
    team = source.team
    received = bytearray()
    for byte_range in byte_ranges(source, start, CHUNK_BYTES):
        text, end, received = _hand_on_rests(team, received if team.is_root else bytearray(), byte_range, dialect)
        if end and text[end - 1] == CR:
            text[end - 1] = LF  # the scanner needs a line feed at the end
        held_over = len(text) - end if _is_last_rank(team) else 0
        yield _Chunk(np.frombuffer(text, np.uint8)[:end], held_over, byte_range.is_last_step)


def _hand_on_rests(
    team: Team, prefix: bytearray, byte_range: ByteRange, dialect: Dialect
) -> tuple[bytearray, int, bytearray]:
    """Returns the prefix and the range as one text, where its whole records end, and the rest of the rank before.

    A rank's rest can depend on its prefix: the prefix may open a quote, or the range may hold no line break at all.
    But only rank 0 knows its prefix at the outset. So that the ranks need not wait for each other in turn, the others
    begin with an empty one. All ranks cut and pass on their rests, and cut again with the prefixes that arrive, until
    no rest changes. What rank 0 receives is for the next step.

    That usually takes one exchange. It takes at most one for each rank, since each settles at least one more prefix.
    """
    sent = None
    received = bytearray()
    while True:
        text = prefix + byte_range.data
        if byte_range.is_last_step and _is_last_rank(team) and text and text[-1] != LF:
            text.append(LF)  # a file's last line need not have a line break of its own
        end = _end_of_records(text, dialect)
        if team.size == 1:
            return text, end, text[end:]
        if sent is not None and not team.any(text[end:] != sent):
            return text, end, received
        sent = text[end:]
        received = _pass_to_next_rank(team, sent)
        if not team.is_root:
            prefix = received


def _end_of_records(text: bytearray, dialect: Dialect) -> int:
    """Where the last whole record ends: after the last line break that is not within quotes."""
    end = head.end_of_lines(text, len(text))
    if not _may_end_within_quotes(text, end, dialect):
        return end
    lines = np.frombuffer(text[:end], np.uint8)  # a copy, since scanning rewrites quoted fields
    lines[-1] = LF
    return scan(lines, dialect).complete_bytes


def _may_end_within_quotes(text: bytearray, end: int, dialect: Dialect) -> bool:
    """Whether a quote could be open at `end`. A look at the last quote before it spares most chunks a second scan."""
    last_quote = text.rfind(QUOTE, 0, end)
    if last_quote < 0:
        return False
    # A quote that follows an ordinary byte neither opens a field nor is doubled, so none is open after it.
    follows_ordinary_byte = last_quote > 0 and dialect.is_ordinary(text[last_quote - 1])
    return not follows_ordinary_byte


def _is_last_rank(team: Team) -> bool:
    return team.rank == team.size - 1


def _pass_to_next_rank(team: Team, rest: bytearray) -> bytearray:
    """The ranks form a ring."""
    counts = np.zeros(team.size, np.int64)
    counts[(team.rank + 1) % team.size] = len(rest)
    return bytearray(Route(team, counts).send(np.frombuffer(rest, np.uint8)).data)
