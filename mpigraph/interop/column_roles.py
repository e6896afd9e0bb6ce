"""Which columns of an edge table are the source, the target and the weight."""

import re
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from mpigraph.errors import InputError

_ENDS = [
    ("source", "target"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "destination"),
    ("source", "dest"),
    ("from", "to"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("start", "end"),
    ("parent", "child"),
    ("sender", "receiver"),
]
# These are as likely to be vertices. "1" and "2" are what remains of node1 and node2, or id_1 and id_2.
_SHORT_ENDS = [("u", "v"), ("1", "2"), ("v1", "v2")]
# The first group that matches decides.
_WEIGHTS = [("weight", "weights", "w", "wt"), ("cost", "distance", "dist", "length", "len", "value")]
_NEVER_WEIGHTS = ("", "id", "key", "index", "type", "label", "timestamp", "date", "year")


class Choice(NamedTuple):
    source: int
    target: int
    weight: int | None


def _plain(name: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold())


def recognised_ends(header: Sequence[str], *, surely: bool = False) -> tuple[int, int] | None:
    """`surely` leaves out the column names that could as well be vertices."""
    names = ["" if name.isdigit() else re.sub(r"node|vertex|id$|^id|name$", "", _plain(name)) for name in header]
    names = [re.sub(r"id$", "", name) for name in names]
    for a, b in _ENDS if surely else _ENDS + _SHORT_ENDS:
        if a in names and b in names:
            return names.index(a), names.index(b)
    for (a, b), name in product(_ENDS, names):  # such as from_station and to_station
        if re.search("(date|time|timestamp|year|day|at|lon|lng|itude)$", name):
            continue
        for other in (b + name.removeprefix(a), name.removesuffix(a) + b):
            if len(other) - len(b) == len(name) - len(a) and other in names:
                return names.index(name), names.index(other)
    return None


def choose_columns(
    origin: str,
    header: Sequence[str] | None,
    numeric: Sequence[bool],
    wanted: Sequence[str] | None,
    note: Callable[[str], None],
    *,
    unweighted: bool,
) -> Choice:
    """`numeric` says which columns hold numbers; `wanted` is the user's --columns."""
    width = len(numeric)
    listing = ", ".join(repr(name) for name in header[:12]) if header else f"numbered 1 to {width}"
    if wanted is not None:
        found = [_find(origin, name, header, width, listing) for name in wanted]
        if len(set(found)) < len(found):
            raise InputError(f"--columns names one column of {origin} twice. Give different ones")
        return Choice(found[0], found[1], found[2] if len(found) == 3 and not unweighted else None)
    if width < 2:
        raise InputError(f"{origin} has one column, but an edge needs two. Separate them by commas, tabs or spaces")

    def ask(doubt: str) -> InputError:
        remedy = "Choose with --columns SOURCE,TARGET[,WEIGHT], by name or number"
        return InputError(f"{origin}: {doubt}. Its columns are {listing}. {remedy}")

    if header is None:
        if width > 4 or (width > 2 and not numeric[2] and not (unweighted or (numeric[0] and numeric[1]))):
            raise ask("with no header, it is unclear which columns hold the edges")
        if width == 4 and not unweighted:
            note(f"{origin}: of its 4 columns, the third is read as the weight; --columns picks others")
        return Choice(0, 1, 2 if width > 2 and not unweighted else None)

    names = [_plain(name) for name in header]
    usable = [i for i in range(width) if names[i] not in ("", "unnamed0", "indexlevel0")]
    ends = recognised_ends(header)
    if ends is None:
        others = [i for i in usable if not any(names[i] in group for group in _WEIGHTS)]
        if len(others) < 2 or (len(others) > 2 and numeric[others[0]] != numeric[others[1]]):
            raise ask("it is unclear which columns hold the edges' ends")
        ends = others[0], others[1]
        if len(others) > 2:
            note(f"{origin}: edges are read from {header[ends[0]]!r} to {header[ends[1]]!r}; --columns picks others")
    rest = [i for i in usable if i not in ends and not unweighted]
    for group in _WEIGHTS:
        if len(named := [i for i in rest if names[i] in group]) == 1:
            return Choice(*ends, named[0])
    candidates = [i for i in rest if numeric[i] and names[i] not in _NEVER_WEIGHTS]
    if len(candidates) > 1:
        raise ask(f"the weight could be {' or '.join(repr(header[i]) for i in candidates[:5])}")
    if candidates:
        note(f"{origin}: {header[candidates[0]]!r} is read as the weight; --columns or --unweighted overrides")
    elif rest:
        note(f"{origin}: no column is read as a weight; --columns picks one")
    return Choice(*ends, candidates[0] if candidates else None)


def _find(origin: str, name: str, header: Sequence[str] | None, width: int, listing: str) -> int:
    if re.fullmatch(r"[0-9]{1,9}", name) and 1 <= int(name) <= width:
        return int(name) - 1
    for spell in (str, str.casefold):
        if spell(name) in (names := [spell(column) for column in header or ()]):
            return names.index(spell(name))
    raise InputError(f"{origin} has no column {name!r}. Its columns are {listing}; correct --columns")


def parse_columns(columns: str | Sequence[str | int] | None) -> tuple[str, ...] | None:
    if columns is None:
        return None
    names = tuple(str(name).strip() for name in (columns.split(",") if isinstance(columns, str) else columns))
    if len(names) not in (2, 3) or not all(names) or len(set(names)) < len(names):
        raise InputError(f"--columns cannot be {columns!r}. Give source,target or source,target,weight, all different")
    return names
