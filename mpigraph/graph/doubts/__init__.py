"""Checks of a reading against the data as a whole, once they are parsed.

A check is a small function that returns a *doubt*, or None. A doubt is a sentence that gives its cause and the exact
option for the other reading. It changes nothing: the user gets it as a note, and again with any error that may follow
from it. Plain data must raise none, since a note that always appears is never read.

To add a check, write it and list it in its file's `_CHECKS`. The thresholds are rules of thumb.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mpigraph.errors import CycleError, InputError


@contextmanager
def hinting_at(doubts: Sequence[str]) -> Iterator[None]:
    """Add the doubts to an error that a wrong reading could have caused. They may still grow within the block."""
    try:
        yield
    except (InputError, CycleError) as error:
        unsaid = [doubt for doubt in doubts if doubt not in str(error)]
        if unsaid:
            error.args = (f"{error}. The input may have been misread: {'. '.join(unsaid)}",)
        raise
