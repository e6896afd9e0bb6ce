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
    if faulty := [label for label, times in Counter(labels).items() if times > 1 or not label]:
        fault = f"the label {faulty[0]!r} stands twice" if faulty[0] else "a label is empty"
        raise InputError(f"{origin}: {fault}. Give each row and column a name of its own")
    mine = labels[blocks.start : blocks.stop]
    if all(re.fullmatch("0|-?[1-9][0-9]{0,18}", label) and abs(int(label)) < 2**63 for label in labels):
        return IntegerNames(blocks.team, np.array(list(map(int, mine)), np.int64), is_sorted=False)
    from mpigraph.graph.text_names import TextNames  # on demand, as its kernels take time to import

    return TextNames(blocks.team, Strings.of([label.encode() for label in mine]), is_sorted=False)
