"""Names from a matrix's labels, which keep the matrix's own order."""

import re
from collections import Counter

import numpy as np

from mpigraph.errors import InputError
from mpigraph.graph.names import CountedNames, IntegerNames, Names
from mpigraph.kernels.strings import Strings
from mpigraph.parallel.partition import Blocks


def labelled_names(blocks: Blocks, labels: list[str] | None, origin: str) -> Names:
    """A matrix's vertices, in its own order. Every rank gives all the labels, or None."""
    if labels is None:
        return CountedNames(blocks.team, blocks.total)
    _check_labels(labels, origin)
    mine = labels[blocks.start : blocks.stop]
    if all(map(_is_plain_integer, labels)):
        return IntegerNames(blocks.team, np.array(list(map(int, mine)), np.int64), is_sorted=False)
    from mpigraph.graph.text_names import TextNames  # on demand, as its kernels take time to import

    return TextNames(blocks.team, Strings.of([label.encode() for label in mine]), is_sorted=False)


def _check_labels(labels: list[str], origin: str) -> None:
    remedy = "Give each row and column a name of its own"
    for label, times in Counter(labels).items():
        if not label:
            raise InputError(f"{origin}: a label is empty. {remedy}")
        if times > 1:
            raise InputError(f"{origin}: the label {label!r} stands twice. {remedy}")


def _is_plain_integer(label: str) -> bool:
    """Whether the label fits in an int64 and would be written back as it stands, unlike "007" or "+7"."""
    return re.fullmatch("0|-?[1-9][0-9]{0,18}", label) is not None and abs(int(label)) < 2**63
