"""Dealing a text file out to the ranks in chunks of whole records.

The ranks move through the file in steps, each taking one byte range a step. Whatever a range ends in the middle of
(a line, a quoted field, a character) is passed on to the rank that has the next range.
"""

import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.formats.text import head, numbers
from mpigraph.formats.text.head import Line
from mpigraph.formats.text.scanner import CR, LF, QUOTE, Dialect, scan
from mpigraph.formats.text.tokens import Tokens
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.team import Team

CHUNK_BYTES = 1 << 21


class Totals(NamedTuple):
    last_line: int
    records: int
    fields: int


def parse_chunks(
    source: Source,
    after: Line,
    dialect: Dialect,
    take: Callable[[Tokens], None],
    shortcut: Callable[[Array], tuple[int, int] | None] | None = None,
) -> Totals:
    """Call `take` on each of this rank's chunks of what follows `after`. The first fault is raised on every rank.

    `shortcut` may take a chunk's bytes whole instead, and then returns its numbers of lines and fields.
    """
    team, marks = source.team, 0
    totals = np.array([after.last_number, 0, 0])
    progress = team.progress(f"reading {source.path.name}", None, "lines")
    for text, leftover, is_last in _whole_records(source, after.end, dialect):
        tokens = None
        if shortcut is not None and (taken := shortcut(text)) is not None:
            counts = taken[0], *taken
        else:
            tokens = Tokens(source, text, dialect)
            counts = tokens.line_count, len(tokens), tokens.field_count
        everyones = team.allgather(np.array(counts))
        lines, records, fields = (totals + everyones[: team.rank].sum(axis=0)).tolist()
        totals += everyones.sum(axis=0)
        with team.together():
            if tokens is not None:
                tokens.first_line, tokens.first_record, tokens.first_field = lines + 1, records, fields
                take(tokens)
                marks |= tokens.decimal_marks
            if leftover > head.MAX_LINE_BYTES:
                raise head.too_long(source, int(totals[0]) + 1)
            if leftover and is_last:
                raise source.fault(int(totals[0]) + 1, "a quote opens here and never closes. Close or remove it")
        progress.reach(int(totals[0]))
    _check_decimal_marks(source, int(team.allreduce(np.array([marks]), "or")[0]))
    return Totals(*totals.tolist())


def _check_decimal_marks(source: Source, marks: int) -> None:
    if marks & numbers.COMMA:
        if marks & numbers.POINT:
            raise InputError(
                f"{source.name} writes some weights with a point and some with a comma, so one of the two may "
                "group thousands. Save it with one decimal mark and no grouping"
            )
        source.team.note(f"{source.name}: a comma in a number is read as its decimal mark, so 1,250 is 1.25")


def _whole_records(source: Source, start: int, dialect: Dialect) -> Iterator[tuple[Array, int, bool]]:
    """For each step: this rank's whole records, how many bytes it holds over, and whether the file has ended."""
    team = source.team
    held = bytearray()  # by the last rank, for the first rank's next range
    for piece, is_last in (_byte_ranges if source.is_seekable_text else _dealt_ranges)(source, start):
        closing = is_last and team.rank == team.size - 1
        carried = _pass_on(team, held, wrap=True)
        start_of_text = carried if team.is_root else bytearray()
        while True:
            text = start_of_text + piece
            if closing and text and text[-1] != LF:
                text.append(LF)
            end = _end_of_records(text, dialect)
            held = text[end:]
            arrived = _pass_on(team, held, wrap=False)
            # A range's unfinished end can depend on its start, so repeat until no start changes: usually twice.
            if team.size == 1 or not team.any(not team.is_root and arrived != start_of_text):
                break
            start_of_text = carried if team.is_root else arrived
        if end and text[end - 1] == CR:
            text[end - 1] = LF
        yield np.frombuffer(text, np.uint8)[:end], len(held) if team.rank == team.size - 1 else 0, is_last


def _end_of_records(text: bytearray, dialect: Dialect) -> int:
    end = text.rfind(b"\n") + 1
    end = max(end, text.rfind(b"\r", end, len(text) - 1) + 1)  # a final CR may be half of a CRLF
    last_quote = text.rfind(QUOTE, 0, end)
    # A quote that follows an ordinary byte neither opens a field nor is doubled, so none is open after it.
    if last_quote < 0 or (last_quote > 0 and dialect.is_ordinary(text[last_quote - 1])):
        return end
    copy = np.frombuffer(text[:end], np.uint8)
    copy[-1] = LF
    return scan(copy, dialect).complete


def _pass_on(team: Team, data: bytearray, *, wrap: bool) -> bytearray:
    """Send bytes to the next rank; or with `wrap`, only from the last rank to the first."""
    last = team.size - 1
    if last == 0:
        return data if wrap else bytearray()
    to = [0] * (team.rank == last) if wrap else [team.rank + 1] * (team.rank < last)
    origin = [last] * team.is_root if wrap else [team.rank - 1] * (not team.is_root)
    length = np.zeros(1, np.int64)
    team.transfer(dict.fromkeys(to, np.array([len(data)])), dict.fromkeys(origin, length))
    arrived = bytearray(int(length[0]))
    leaving, arriving = np.frombuffer(data, np.uint8), np.frombuffer(arrived, np.uint8)
    team.transfer(dict.fromkeys(to, leaving), dict.fromkeys(origin, arriving))
    return arrived


def _byte_ranges(source: Source, start: int) -> Iterator[tuple[Any, bool]]:
    team, length = source.team, max(source.size - start, 0)
    steps = max(-(-length // (CHUNK_BYTES * team.size)), 1)
    size = -(-length // (steps * team.size))
    for step in range(steps):
        with source.reading(), source.path.open("rb", buffering=0) as file:
            offset = start + (step * team.size + team.rank) * size
            wanted = max(min(size, source.size - offset), 0)
            piece = os.pread(file.fileno(), wanted, offset)
            if len(piece) < wanted:
                raise InputError(f"{source.name} shrank while it was being read. Run again once it is complete")
        yield piece, step == steps - 1


def _dealt_ranges(source: Source, start: int) -> Iterator[tuple[Any, bool]]:
    """A stream that cannot be entered in the middle is read by rank 0, which sends a chunk to each rank in turn."""
    team, blocks, waiting = source.team, source.text_blocks(), bytearray()
    wanted = min(CHUNK_BYTES * team.size, CHUNK_BYTES * 64)
    is_last = False
    while not is_last:
        with source.reading():
            while team.is_root and not is_last and len(waiting) < start + wanted:
                block = next(blocks, None)
                is_last = block is None
                waiting += block or b""
        batch = np.frombuffer(waiting[start : start + wanted], np.uint8)
        del waiting[: start + wanted]
        start = 0
        length, is_last = team.share((len(batch), is_last))
        shares = Blocks.even(team, length)
        piece = np.empty(shares.count, np.uint8)
        team.transfer(dict(enumerate(np.split(batch, shares.bounds[1:-1]))) if team.is_root else {}, {0: piece})
        yield piece.data, is_last
