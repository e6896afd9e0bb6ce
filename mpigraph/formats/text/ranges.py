"""Dealing a file's bytes out to the ranks, with no regard for where its lines end.

The ranks go through the file in steps. In each step they take consecutive ranges, in rank order. All ranks take the
same number of steps, so some ranges may be empty.
"""

import math
import os
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.route import Route

_MAX_STREAMED_RANGES = 64  # rank 0 holds a whole step of a stream, so with more ranks than this the ranges get shorter


class ByteRange(NamedTuple):
    """What one rank takes in one step."""

    data: bytes | memoryview
    is_last_step: bool  # the same on all ranks


def byte_ranges(source: Source, start: int, max_bytes: int) -> Iterator[ByteRange]:
    """This rank's ranges of the text from byte `start` on, each of at most `max_bytes`. Every step is collective."""
    if source.is_seekable_text:
        return _read_by_each_rank(source, start, max_bytes)
    return _streamed_from_root(source, start, max_bytes)


def _read_by_each_rank(source: Source, start: int, max_bytes: int) -> Iterator[ByteRange]:
    """Each rank reads its own ranges from the file. They are of one length, so that the ranks finish together."""
    team = source.team
    length = max(source.size - start, 0)
    steps = max(math.ceil(length / (max_bytes * team.size)), 1)
    range_bytes = (length - 1) // (steps * team.size) + 1
    for step in range(steps):
        offset = start + (step * team.size + team.rank) * range_bytes
        left_in_file = max(source.size - offset, 0)
        wanted = min(range_bytes, left_in_file)
        with source.reading(), source.path.open("rb", buffering=0) as file:
            data = os.pread(file.fileno(), wanted, offset)
            if len(data) < wanted:
                raise InputError(f"{source.name} shrank while it was being read. Run again once it is complete")
        yield ByteRange(data, is_last_step=step == steps - 1)


def _streamed_from_root(source: Source, start: int, max_bytes: int) -> Iterator[ByteRange]:
    """Compressed or recoded text cannot be entered in the middle. So rank 0 reads it, and sends each rank its range."""
    team = source.team
    step_bytes = max_bytes * min(team.size, _MAX_STREAMED_RANGES)
    blocks = source.text_blocks()
    buffered = bytearray()  # read by rank 0, and not yet sent; empty on the other ranks
    has_ended = False
    while not has_ended:
        stop = start + step_bytes
        with source.reading():
            if team.is_root:
                has_ended = not _fill(buffered, blocks, stop)
        batch = np.frombuffer(buffered[start:stop], np.uint8)
        del buffered[:stop]
        start = 0  # only the first step has bytes to skip

        has_ended = team.share(has_ended)
        even_shares = np.diff(Blocks.even(team, len(batch)).bounds)
        yield ByteRange(Route(team, even_shares).send(batch).data, is_last_step=has_ended)


def _fill(buffered: bytearray, blocks: Iterator[bytes], length: int) -> bool:
    """Append blocks until there are at least `length` bytes. Returns False if the blocks run out first."""
    while len(buffered) < length:
        block = next(blocks, None)
        if block is None:
            return False
        buffered += block
    return True
