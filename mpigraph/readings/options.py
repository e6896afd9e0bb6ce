"""What the user has said about a file or a frame."""

import codecs
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mpigraph.errors import InputError
from mpigraph.graph.assemble import Rules
from mpigraph.graph.build import DUPLICATE_RULES
from mpigraph.graph.names import as_list
from mpigraph.graph.points import METRICS, Nearness
from mpigraph.readings.reading import Reading
from mpigraph.wording import listed

_NO_NUMBER = ("none", "-", "na", "")  # as values of --no-edge, these say that every number is a weight
_DELIMITER_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass
class ReadOptions:
    """Those of `read`, checked and in one spelling. None leaves the matter to the rules."""

    undirected: bool = False
    unweighted: bool = False
    format: str | None = None
    columns: Any = None  # becomes a tuple of titles, or of numbers from 1
    direction: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    no_edge: float | str | None = None
    duplicates: str | None = None
    vertices: str | os.PathLike[str] | None = None
    member: str | None = None
    names: str | None = None
    points: bool = False
    metric: str | None = None
    neighbours: int | None = None
    radius: float | None = None
    attributes: Any = None  # becomes a tuple of the further columns to keep
    asking_option: str = "attributes"  # by which the user has asked for those
    is_demand: bool = False  # the weights are amounts of trips
    # A command that has no use for one of these is never refused on its account.
    uses_weights: bool = True
    uses_direction: bool = True

    def __post_init__(self) -> None:
        for option in ("metric", "neighbours", "radius"):
            if getattr(self, option) is not None and not self.points:
                raise InputError(f"--{option} is for points. Add --points, or leave it out")
        self.nearness = _parse_nearness(self.neighbours, self.radius)
        self.columns = _parse_columns(self.columns, of_points=self.points)
        self.attributes = None if self.attributes is None else as_titles(self.attributes)
        self.delimiter = _parse_delimiter(self.delimiter)
        self.encoding = _parse_encoding(self.encoding)
        self.metric = _one_of("metric", self.metric, METRICS)
        self.duplicates = _one_of("duplicates", self.duplicates, DUPLICATE_RULES)
        if self.attributes is not None and self.duplicates == "sum":
            remedy = f"Leave out --duplicates sum or --{self.asking_option}"
            raise InputError(f"where parallel edges are added up, none is kept to bring its other columns. {remedy}")
        self.decimal = _DECIMAL_MARKS.get(_one_of("decimal", self.decimal, list(_DECIMAL_MARKS)) or "")
        self.rules = Rules(bool(self.undirected), bool(self.unweighted), self.duplicates or "min", self._no_edge())

    def _no_edge(self) -> int | float | None:
        text = str(self.no_edge).strip().lower()
        if text in _NO_NUMBER:
            return None
        try:
            return int(text) if text.lstrip("+-").isdigit() else float(text)
        except ValueError:
            raise InputError(f"--no-edge cannot be {self.no_edge!r}. Give a number, or none") from None

    @property
    def allows_marks(self) -> bool:
        """Whether the user has said that a list of edges holds marks for no edge, such as inf or NA."""
        if self.rules.no_edge is None:
            return str(self.no_edge).strip().lower() != "none"
        return not math.isfinite(self.rules.no_edge)

    @property
    def needs_weights(self) -> bool:
        """They may also say which edges exist."""
        return (self.uses_weights and not self.unweighted) or self.rules.no_edge is not None or self.allows_marks

    def for_type(self, dtype: Any) -> "ReadOptions":
        """With `no_edge` rounded as weights of this type were when they were stored: float32 has no 1e20."""
        if self.rules.no_edge is None or dtype not in (np.float16, np.float32):
            return self
        with np.errstate(over="ignore"):
            return replace(self, no_edge=float(np.dtype(dtype).type(self.rules.no_edge)))

    def reads_weights(self, how: Reading, *, present: bool) -> bool:
        """Whether to parse a file's weights, if they are `present`."""
        how.has_unread_weights = present and not self.needs_weights and not self.unweighted
        return present and self.needs_weights


def as_titles(given: Any) -> tuple[str, ...]:
    """The distinct titles of "km,toll" or ["km", "toll"]."""
    items = given.split(",") if isinstance(given, str) else as_list(given)
    return tuple(dict.fromkeys(str(item).strip() for item in items))


def _one_of(option: str, value: str | None, choices: Sequence[str]) -> str | None:
    if value is not None and str(value).lower() not in choices:
        raise InputError(f"--{option} cannot be {value!r}. Choose from {listed(choices)}")
    return value and str(value).lower()


def _parse_columns(columns: str | Sequence[str | int] | None, *, of_points: bool) -> tuple[str, ...] | None:
    """From "a,b,3" or ["a", "b", 3]."""
    if columns is None:
        return None
    items = columns.split(",") if isinstance(columns, str) else columns
    names = tuple(str(item).strip() for item in items)
    has_right_length = bool(names) if of_points else len(names) in (2, 3)
    if not has_right_length or not all(names) or len(set(names)) < len(names):
        wanted = "the coordinates" if of_points else "source,target or source,target,weight"
        raise InputError(f"--columns cannot be {columns!r}. Give {wanted}, all different")
    return names


def _parse_nearness(neighbours: Any, radius: Any) -> Nearness:
    if neighbours is not None and radius is not None:
        raise InputError("--neighbours and --radius make different graphs. Leave out one")
    if neighbours is not None and not (isinstance(neighbours, int | np.integer) and neighbours >= 1):
        raise InputError(f"--neighbours cannot be {neighbours!r}. Give a count from 1")
    if radius is not None and not (isinstance(radius, int | float | np.number) and radius >= 0):
        raise InputError(f"--radius cannot be {radius!r}. Give a distance of 0 or more")
    return Nearness(None if neighbours is None else int(neighbours), None if radius is None else float(radius))


def _parse_delimiter(given: str | None) -> str | None:
    if given is None:
        return None
    mark = _DELIMITER_WORDS.get(str(given).lower(), str(given))
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
        raise InputError(f"--delimiter cannot be {given!r}. Give one mark, such as ; or :, or the word tab or space")
    return mark


def _parse_encoding(name: str | None) -> str | None:
    """Python's own name for it, so that UTF8 and utf_8 both become utf-8."""
    if name is None:
        return None
    try:
        b"ab\0\0".decode(name, "replace")  # refuses codecs that are no text encodings
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {name!r}. Give one such as utf-8, cp1252 or utf-16") from None
