"""Which mark parts a text table's fields. An empty one stands for runs of white space."""

import re
from collections import Counter

from mpigraph.readings.cells import is_number, is_value, most, split
from mpigraph.readings.reading import Candidate, Reading

DELIMITERS = "\t;,|"  # the likelier first
_SAMPLE_LINES = 40


def choose_delimiter(how: Reading, lines: list[str]) -> str:
    """Of those that cut most lines, the one that leaves no other in a cell, or else cuts the header as the rows."""
    rows = lines[(len(lines) + 2) // 4 :][-_SAMPLE_LINES:]  # a header or a title is likely to be in the first quarter
    if most(re.search(r"\s\{.*\}\s*$", text) is not None for text in rows):
        return ""  # the commas in NetworkX's "1 2 {'weight': 5, 'day': 3}" part no fields
    marks = [mark for mark in DELIMITERS if most(len(split(text, mark)) > 1 for text in rows)]
    if "\t" in marks:
        return "" if any(map(_has_numbers_between_spaces, rows)) else "\t"
    if not marks:
        return ""
    clean = [mark for mark in ("", *marks) if _leaves_no_mark(rows, mark, marks)]
    if clean or len(marks) == 1:
        return (clean or marks)[0]

    merits = {mark: _merit(lines[:_SAMPLE_LINES], mark) for mark in marks}
    best = [mark for mark in marks if merits[mark] == max(merits.values())]
    if len(best) > 1:
        candidates = [Candidate({"delimiter": mark}, f"cut {len(split(rows[0], mark))} fields") for mark in best]
        raise how.ask("its lines can be cut in more than one way", *candidates)
    return best[0]


def _has_numbers_between_spaces(text: str) -> bool:
    """Published lists of numbers mix tabs and spaces. In "1 250" a space may also group thousands."""
    cells = split(text, "\t")
    return all(map(is_value, split(text, ""))) and not all(map(is_value, cells))


def _leaves_no_mark(rows: list[str], delimiter: str, marks: list[str]) -> bool:
    """Whether it cuts most rows, and leaves the other marks only within numbers, as in "a;b;1,5" or "a b 1,5"."""
    others = [mark for mark in marks if mark != delimiter]

    def is_clean(cells: list[str]) -> bool:
        may_be_numbers = cells[2:] if not delimiter and not all(map(is_value, cells)) else cells  # unlike "Exit 4,5"
        has_mark = [cell for cell in cells if any(mark in cell for mark in others)]
        return len(cells) > 1 and all(is_number(cell) and cell in may_be_numbers for cell in has_mark)

    return most(is_clean(split(text, delimiter)) for text in rows)


def _merit(lines: list[str], mark: str) -> tuple[int, int]:
    """How many lines, the header among them, it cuts into the usual number of fields; and how many are numbers."""
    rows = [split(text, mark) for text in lines]
    ((_, alike),) = Counter(len(cells) for cells in rows if len(cells) > 1).most_common(1) or [(0, 0)]
    return alike, sum(is_number(cell) for cells in rows for cell in cells)
