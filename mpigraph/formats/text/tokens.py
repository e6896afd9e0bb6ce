"""One chunk's fields, as numbers or as names, with errors that name the file and line."""

from typing import NamedTuple

import numpy as np

from mpigraph.arrays import INT64_MAX, Array, infinity
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.formats.text import numbers
from mpigraph.formats.text.scanner import Dialect, scan
from mpigraph.graph.names import Column
from mpigraph.graph.text_names import PooledColumn, from_arrow, to_arrow
from mpigraph.kernels.interning import StringPool
from mpigraph.kernels.strings import Strings
from mpigraph.readings.opening import QUOTED_CHARACTERS


class _Numbers(NamedTuple):
    """Some fields, read as numbers. The arrays have an item for each field."""

    kinds: Array  # `numbers.INTEGER`, `numbers.FLOAT` and so on
    integers: Array  # the value of an integer, and otherwise 0
    floats: Array  # the value of an integer or a FLOAT, and otherwise 0
    spellings: int  # of all their marks, as the bits of readings/decimal_marks.py


class Tokens:
    """A scanned chunk, from which a reader takes whole columns at a time. No method communicates.

    Fields are numbered from 0 through the whole chunk, and most methods take an array of such numbers.
    `first_fields` holds the number of each record's first field, so `first_fields + 2` is the third column:

        text      fields    first     widths
        a b 1.5   0 1 2     0         3
        b c 2.5   3 4 5     3         3         weights(first_fields + 2) is [1.5, 2.5]

    A reader first calls `require_widths`, since a column that a record lacks would be taken from the next record.
    """

    def __init__(self, source: Source, text: Array, dialect: Dialect) -> None:
        self.source = source
        self._text = text
        self._dialect = dialect

        found = scan(text, dialect)
        self._starts = found.starts
        self._ends = found.ends
        self._record_bounds = found.record_bounds
        self._lines_before = found.lines_before

        self.first_fields = found.record_bounds[:-1]  # for each record: its first field
        self.widths = np.diff(found.record_bounds)  # for each record: how many fields it has
        self.line_count = found.line_count
        self.field_count = len(found.starts)
        self.place(first_line=0, first_record=0, fields_before=0)

    def __len__(self) -> int:
        return len(self.first_fields)

    def place(self, *, first_line: int, first_record: int, fields_before: int) -> None:
        """Say where the chunk stands in the file. That is known only once the ranks before it have counted theirs."""
        self.first_line = first_line
        self.first_record = first_record
        self.fields_before = fields_before

    # Errors

    def record_of(self, field: int) -> int:
        return int(np.searchsorted(self._record_bounds, field, "right")) - 1

    def lines(self) -> Array:
        """For each record: the number in the file of the line on which it begins."""
        return self.first_line + self._lines_before.astype(np.int64)

    def fault(self, record: int, message: str) -> InputError:
        """An error about this record, for the caller to raise."""
        return self.source.fault(int(self.lines()[record]), message)

    def reject(self, fields: Array, bad: Array, message: str) -> None:
        """Raise for the first of the fields that is marked bad, if any. {} in the message stands for its text."""
        if bad.any():
            field = int(fields[np.argmax(bad)])
            quoted = repr(self.spelling(field)[:QUOTED_CHARACTERS])
            raise self.fault(self.record_of(field), message.replace("{}", quoted))

    # The widths of records

    def filled_widths(self) -> Array:
        """Each record's number of fields, without the empty ones at its end: "a,b,," has two."""
        if not self._dialect.delimiter:
            return self.widths
        is_empty = self._ends == self._starts
        if not is_empty.any():
            return self.widths
        # Item i is one past the last filled field among the chunk's first i fields.
        filled_ends = np.where(is_empty, 0, np.arange(1, self.field_count + 1))
        filled_ends = np.maximum.accumulate(filled_ends)
        filled_ends = np.r_[0, filled_ends]
        widths = filled_ends[self._record_bounds[1:]] - self.first_fields
        return np.maximum(widths, 0)  # where all of a record's fields are empty, the last filled one lies before it

    def require_widths(self, least: int, most: int | None, shape: str) -> None:
        """Refuse a record with too few fields or too many; `shape` tells the user how many there should be.

        A blank record is allowed, and so are further empty fields at a record's end.
        """
        wrong = (self.widths < least) & (self.widths > 0)
        if most is not None:
            wrong |= self.filled_widths() > most
        if wrong.any():
            record = int(np.argmax(wrong))
            width = int(self.widths[record])
            noun = "field" if width == 1 else "fields"
            raise self.fault(record, f"{width} {noun}, but {shape}. Mend or remove the line")

    # Fields as text

    def spelling(self, field: int) -> str:
        """One field's text, for a message."""
        data = self._text[self._starts[field] : self._ends[field]]
        return data.tobytes().decode(errors="replace")

    def lengths(self, fields: Array) -> Array:
        """Each field's length in bytes."""
        return self._ends[fields] - self._starts[fields]

    def first_bytes(self, fields: Array) -> Array:
        """Each field's first byte."""
        return self._text[self._starts[fields]]

    def next_bytes(self, fields: Array) -> Array:
        """The byte that follows each field."""
        return self._text[self._ends[fields]]

    def tabs_between(self, fields: Array, later_fields: Array) -> Array:
        tabs = np.flatnonzero(self._text == ord("\t"))
        return tabs.searchsorted(self._starts[later_fields]) - tabs.searchsorted(self._starts[fields])

    def spelled(self, fields: Array, word: str, *, any_case: bool = False) -> Array:
        """Marks the fields that are this word. With `any_case`, it must be all small letters."""
        spelling = word.encode()
        case_bit = numbers.LOWER_CASE_BIT if any_case else 0
        if not spelling:
            return self.lengths(fields) == 0
        candidates = np.flatnonzero(self.first_bytes(fields) | case_bit == spelling[0])
        candidates = candidates[self.lengths(fields[candidates]) == len(spelling)]
        for place, byte in enumerate(spelling):
            candidates = candidates[self._text[self._starts[fields[candidates]] + place] | case_bit == byte]
        is_word = np.zeros(len(fields), bool)
        is_word[candidates] = True
        return is_word

    def text(self, fields: Array) -> Strings:
        return Strings.cut_from(self._text, self._starts[fields], self.lengths(fields))

    # Fields as vertices

    def names(self, fields: Array, pool: StringPool) -> Column:
        """Vertex names: integers if all are written as plain integers, or else the codes of their text in the pool.

        That holds for this chunk only. `number_file_names` decides in the end what the whole file's names are.
        """
        starts = self._starts[fields]
        ends = self._ends[fields]
        self.reject(fields, starts == ends, "a vertex's name is empty. Fill it in, or remove the line")
        integers = np.empty(len(fields), np.int64)
        are_integers = numbers.parse_integers(self._text, starts, ends, integers)
        if not are_integers:
            return PooledColumn(pool, pool.add(self._text, starts, ends))
        fit_uint32 = (integers >> 32 == 0).all()  # a negative integer has its high bits set
        return integers.astype(np.uint32) if fit_uint32 else integers

    def positions(self, fields: Array, count: int, first: int = 1) -> Array:
        """`count` ids from `first` on, as positions from 0."""
        ids = self.integers(fields, "vertex") - first
        message = f"the vertex {{}} is outside {first} to {first + count - 1}. Mend it, or the header"
        self.reject(fields, (ids < 0) | (ids >= count), message)
        return ids.astype(np.uint32 if count < 2**32 else np.int64)

    def edge_ends(self, columns: tuple[int, int], count: int, first: int = 1) -> tuple[Array, Array]:
        """The `positions` of the sources and of the targets, which stand in these columns."""
        # Taking sources and targets alternately makes an error name the earliest line.
        alternating = (self.first_fields[:, None] + columns).reshape(-1)
        ends = self.positions(alternating, count, first)
        return ends[0::2], ends[1::2]

    # Fields as numbers

    def integers(self, fields: Array, what: str) -> Array:
        """The fields as int64. `what` is an error's word for one of them, such as "vertex"."""
        parsed = self._parse(fields)
        is_no_integer = parsed.kinds > numbers.PADDED_INTEGER
        self.reject(fields, is_no_integer, f"the {what} {{}} is not a 64-bit integer. Mend the line")
        return parsed.integers

    def weights(
        self,
        fields: Array,
        *,
        markers: bool = False,
        remedy: str = "Mend or remove the line",
        mark_remedy: str = "",
        what: str = "weight",
    ) -> Array:
        """The fields as int64 if all are integers, or else as float64.

        With `markers`, a field may say "no edge" by one of `numbers.MARKERS`, and is then read as `infinity`.
        Otherwise such a field is refused, with the `mark_remedy` if there is one.
        """
        parsed = self._parse(fields)
        kinds = parsed.kinds
        self._note_spellings(fields, parsed)

        self.reject(fields, kinds == numbers.NOT_A_NUMBER, f"the {what} {{}} is not a number. {remedy}")
        if not markers:
            message = f"the {what} {{}} is not a finite number. {mark_remedy or remedy}"
            self.reject(fields, kinds == numbers.NO_VALUE, message)
        self._reject_huge_integers(fields, parsed)

        has_floats = ((kinds == numbers.FLOAT) | (kinds == numbers.LONG_FLOAT)).any()
        values = parsed.floats if has_floats else parsed.integers
        long_floats = np.flatnonzero(kinds == numbers.LONG_FLOAT)
        if long_floats.size:
            values[long_floats] = self._parse_long_floats(fields[long_floats])
            self.reject(fields, np.isinf(values), "the weight {} is too large for a float. Scale the weights down")
        if markers:
            values[kinds == numbers.NO_VALUE] = infinity(values.dtype)
        return values

    def _parse(self, fields: Array) -> _Numbers:
        return _parsed(self._text, self._starts[fields], self._ends[fields])

    def _note_spellings(self, fields: Array, parsed: _Numbers) -> None:
        """And correct the numbers whose thousands are grouped, which the kernel has refused or taken for decimals."""
        spellings = self.source.spellings
        spellings.met |= parsed.spellings
        spellings.note_integers(parsed.integers)
        if not parsed.spellings & spellings.of_grouping and not (parsed.kinds == numbers.NOT_A_NUMBER).any():
            return
        import pyarrow.compute as pc

        text = to_arrow(self.text(fields))
        has_other_mark = self.text(fields).holding(anywhere={".": b",", ",": b".", None: b""}[spellings.decimal])
        for grouping in spellings.groupings():
            places = np.flatnonzero(pc.match_substring_regex(text, grouping.number).to_numpy(zero_copy_only=False))
            offsets, data = from_arrow(pc.replace_substring_regex(text.take(places), grouping.separator, ""))
            plain = _parsed(data.copy(), offsets[:-1].astype(np.uint32), offsets[1:].astype(np.uint32))
            parsed.kinds[places], parsed.integers[places], parsed.floats[places] = plain[:3]
            spellings.met |= (grouping.shows | plain.spellings) if len(places) else 0
            has_other_mark[places] = False
        self.reject(fields, has_other_mark, "the mark in {} groups no thousands. Mend it, or correct --decimal")

    def _reject_huge_integers(self, fields: Array, parsed: _Numbers) -> None:
        """The largest int64 stands for `infinity`, so an integer weight must be less than that in magnitude."""
        is_huge = (parsed.integers == INT64_MAX) | (parsed.integers <= -INT64_MAX)
        is_huge |= parsed.kinds == numbers.HUGE_INTEGER
        self.reject(fields, is_huge, "the integer {} overflows 64 bits. Scale the weights down, or write it as a float")

    def _parse_long_floats(self, fields: Array) -> Array:
        """Read the floats that the kernel could not round with certainty, by Arrow's slower parser."""
        import pyarrow as pa
        import pyarrow.compute as pc

        text = to_arrow(self.text(fields))
        text = pc.replace_substring(pc.replace_substring(text, ",", "."), "\N{MINUS SIGN}", "-")
        try:
            return pc.utf8_ltrim(text, "+").cast(pa.float64()).to_numpy()
        except pa.ArrowInvalid:
            fault = "from here on, some number has too many digits. Write it plainly"
            raise self.fault(self.record_of(fields[0]), fault) from None


def _parsed(text: Array, starts: Array, ends: Array) -> _Numbers:
    kinds = np.empty(len(starts), np.uint8)
    integers = np.empty(len(starts), np.int64)
    floats = np.empty(len(starts), np.float64)
    return _Numbers(kinds, integers, floats, numbers.parse_numbers(text, starts, ends, kinds, integers, floats))
