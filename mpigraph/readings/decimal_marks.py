"""Whether a file's points and commas mark decimals or group thousands. All of its numbers together decide."""

from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import NamedTuple

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.parallel.team import Team
from mpigraph.readings.reading import Candidate, Reading

# What the spelling of a number can show, as bits.
POINT, COMMA = 1, 2  # surely its decimal mark, as in 1.25; or surely not the other, as in 1,250,000
POINT_OR_GROUP, COMMA_OR_GROUP = 4, 8  # as in 1.250
NEEDLESS_ZERO = 16  # such a number ends in one
SHORT_INTEGER = 32  # from 1 to 999
LONG_INTEGER = 64  # which shows that thousands are not grouped

_GAP = "[ \xa0\u202f'\u2019]"  # which groups thousands in some countries, and marks decimals in none


class Grouping(NamedTuple):
    """The first two are regular expressions."""

    number: str
    separator: str
    shows: int  # which mark is then the decimal one


def _grouped(separator: str, decimal: str, *, is_doubtless: bool) -> str:
    """In India, all groups but the last have two digits."""
    first = "^[-+−]?[1-9][0-9]{0,2}"
    middle, last, fraction = f"({separator}[0-9]{{2,3}})", f"{separator}[0-9]{{3}}", f"({decimal}[0-9]+)"
    if is_doubtless:
        return f"{first}({middle}+{last}{fraction}?|{last}{fraction})$"
    return f"{first}{middle}*{last}{fraction}?$"


@dataclass
class Spellings:
    """Those that this rank has met. Unless the user has given the `decimal` mark, 1,250 and 1.250 are read as 1.25."""

    decimal: str | None = None
    met: int = 0

    @property
    def of_grouping(self) -> int:
        """The spellings of the mark that is not the given one."""
        return {".": COMMA | COMMA_OR_GROUP, ",": POINT | POINT_OR_GROUP, None: 0}[self.decimal]

    def groupings(self) -> list[Grouping]:
        """The ways in which the numbers may be grouped. Without a given mark, 1,250 and 1.250 are none of them."""
        by_commas = Grouping(_grouped(",", r"\.", is_doubtless=self.decimal is None), ",", POINT)
        by_points = Grouping(_grouped(r"\.", ",", is_doubtless=self.decimal is None), r"\.", COMMA)
        by_gaps = Grouping(_grouped(_GAP, f"[{self.decimal or '.,'}]", is_doubtless=False), _GAP, 0)
        by_marks = {".": [by_commas], ",": [by_points], None: [by_commas, by_points]}
        return [*by_marks[self.decimal], by_gaps]

    def note_integers(self, values: Array) -> None:
        if not self.met & LONG_INTEGER:
            largest = max(int(values.max(initial=0)), -int(values.min(initial=0)))
            self.met |= LONG_INTEGER if largest >= 1000 else SHORT_INTEGER if largest else 0

    def confirm(self, team: Team, how: Reading) -> None:
        """Refuse the numbers as they have been read, unless that is right. Collective."""
        met = reduce(or_, team.collect(self.met))
        if self.decimal is not None:
            return
        if met & POINT and met & COMMA:
            remedy = "Save it with one decimal mark"
            raise InputError(f"{how.origin} writes some numbers with a point and some with a comma. {remedy}")
        by_point = Candidate({"decimal": "point"}, "let commas group thousands")
        by_comma = Candidate({"decimal": "comma"}, "let points group thousands")
        if met & POINT and met & COMMA_OR_GROUP:
            raise how.ask("its commas group thousands", by_point, is_decided=True)
        if met & COMMA and met & POINT_OR_GROUP:
            raise how.ask("its points group thousands", by_comma, is_decided=True)
        if not met & (POINT | COMMA) and _may_be_grouped(met, how.details.get("delimiter")):
            mark, likelier = (",", [by_point, by_comma]) if met & COMMA_OR_GROUP else (".", [by_comma, by_point])
            grouped, decimal = (candidate.options for candidate in likelier)
            cause = f"in numbers such as 1{mark}250, the {mark!r} may group thousands or mark decimals"
            raise how.ask(cause, Candidate(grouped, "read that as 1250"), Candidate(decimal, "read it as 1.25"))


def _may_be_grouped(met: int, delimiter: str | None) -> bool:
    """For a file in which three digits follow every mark. Between semicolons a comma is at home, and elsewhere a point.

    A program that writes 1.250 for a decimal writes 900.000 too, and not 900.
    """
    if met & POINT_OR_GROUP and met & COMMA_OR_GROUP:
        return True
    if met & LONG_INTEGER or not met & (POINT_OR_GROUP | COMMA_OR_GROUP):
        return False
    if met & COMMA_OR_GROUP and delimiter != ";":
        return True
    is_at_home = bool(met & COMMA_OR_GROUP) or delimiter != ";"
    return delimiter is not None and bool(met & SHORT_INTEGER) and (not is_at_home or bool(met & NEEDLESS_ZERO))
