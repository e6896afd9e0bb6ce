"""UCINET's DL: a matrix, an edge list or lists of neighbours, below a few keywords. Directed, from 1.

DL n=3
format = edgelist1          or nodelist1, fullmatrix, upperhalf or lowerhalf
labels: ant, bee, cat       or "labels embedded", where the data hold them in place of numbers
data:
1 2 5
"""

import re
from collections.abc import Iterator

from mpigraph.errors import InputError
from mpigraph.formats.graphs.markup import Link, Network, markup_reader, require_plausible_order

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_KEYWORDS = r"\b(?:(?:row|col|column|level|matrix)\s+)?labels\s*(?::|\s+embedded)|\bformat\b|\bdiagonal\b|\Z"
_LABELS = re.compile(
    rf"\b(?:(row|col|column|level|matrix)\s+)?labels\s*:(.*?)(?={_KEYWORDS})", re.IGNORECASE | re.DOTALL
)
_LISTS = ("edgelist1", "nodelist1")
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_ABBREVIATED = dict(zip(("el1", "nl1", "fm", "uh", "lh"), _LISTS + _MATRICES, strict=True))


@markup_reader
def read(text: str) -> list[Network]:
    opening, *rest = re.split(r"(?i)\bdata\s*:", text, maxsplit=1)
    lists = [_words(words) for kind, words in _LABELS.findall(opening) if kind.lower() not in ("level", "matrix")]
    keywords = _LABELS.sub(" ", opening).lower()
    settings = dict(re.findall(r"\b(n|nm|format|diagonal)(?:\s*=\s*|\s+)(\w+)", keywords))
    layout = settings.get("format", "fullmatrix")
    layout = _ABBREVIATED.get(layout, layout)
    if not rest or "n" not in settings or settings.get("nm", "1") != "1" or layout not in _LISTS + _MATRICES:
        what = "only one matrix or list of one mode is read, with n= and data:"
        raise InputError(f"of UCINET's DL, {what}. Export the network as an edge list")
    order = require_plausible_order(int(settings["n"]), text)
    labels = lists[0] if lists else []
    if any(list(map(str.upper, other)) != list(map(str.upper, labels)) for other in lists):
        raise InputError("of UCINET's DL, rows and columns with different labels are not read. Export an edge list")
    is_embedded = "embedded" in keywords

    if layout in _LISTS:
        rows = list(filter(None, map(_words, rest[0].splitlines())))
        if is_embedded:
            labels = _number_labels(rows, labels, ends=2 if layout == "edgelist1" else None)
        links = list(_list_links(layout, rows))
    else:
        words = _words(rest[0])
        if is_embedded:
            labels = words[:order]
        has_diagonal = settings.get("diagonal") != "absent"
        links = list(_matrix_links(words, order, layout, is_embedded, has_diagonal))
    # As in UCINET, a vertex that has no label goes by its number.
    nodes = {str(number): {"label": str(number)} for number in range(1, order + 1)}
    if len(labels) > order or any(end not in nodes for link in links for end in link[:2]):
        raise InputError(f"it has a vertex beyond the {order} that DL's n counts. Correct n, or add 'labels embedded'")
    for attributes, label in zip(nodes.values(), labels, strict=False):
        attributes["label"] = label
    return [Network(nodes=nodes, links=links, directed=True, label="label")]


def _number_labels(rows: list[list[str]], listed: list[str], ends: int | None) -> list[str]:
    """Replace the labels in the rows by numbers, and return them all. Letter case does not count."""
    spellings = {label.upper(): label for label in listed}
    numbers = {key: str(number) for number, key in enumerate(spellings, 1)}
    for row in rows:
        for place, label in enumerate(row[:ends]):
            spellings.setdefault(label.upper(), label)
            row[place] = numbers.setdefault(label.upper(), str(len(numbers) + 1))
    return list(spellings.values())


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _list_links(layout: str, rows: list[list[str]]) -> Iterator[Link]:
    """A list is only another way to write the matrix, so a weight of 0 is no edge here either."""
    for source, *others in rows:
        if layout == "nodelist1":
            yield from (Link(source, target, {}, directed=True) for target in others)
        elif others and (len(others) == 1 or float(others[1])):
            yield Link(source, others[0], {"weight": others[1]} if others[1:] else {}, directed=True)


def _matrix_links(words: list[str], order: int, part: str, is_embedded: bool, has_diagonal: bool) -> Iterator[Link]:
    """Zero is no edge. Embedded labels stand above the matrix, and again before each row."""
    remaining = iter(words[order:] if is_embedded else words)
    for row in range(1, order + 1):
        if is_embedded and next(remaining, "").upper() != words[row - 1].upper():
            raise InputError(f"row {row} is not labelled as column {row} is, or a row before it is short. Mend it")
        columns = range(row if part == "upperhalf" else 1, (row if part == "lowerhalf" else order) + 1)
        for column in (column for column in columns if has_diagonal or column != row):
            weight = next(remaining, None)
            if weight is None:
                raise InputError(f"the matrix ends in row {row} of {order}. Fetch it again, or correct n")
            if float(weight):
                yield Link(str(row), str(column), {"weight": weight}, directed=part == "fullmatrix")
    if next(remaining, None) is not None:
        raise InputError(f"the matrix has more entries than {order} rows call for. Correct n or the format")
