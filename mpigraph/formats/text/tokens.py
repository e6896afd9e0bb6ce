"""One chunk's fields, as numbers or as names, with faults that name the file and line."""

import numpy as np

from mpigraph.arrays import INT64_MAX, Array
from mpigraph.errors import InputError
from mpigraph.formats.source import Source
from mpigraph.formats.text import numbers
from mpigraph.formats.text.scanner import Dialect, scan
from mpigraph.graph.names import Column
from mpigraph.graph.text_names import PooledColumn, to_arrow
from mpigraph.kernels.interning import StringPool
from mpigraph.kernels.strings import Strings


class Tokens:
    """Fields are numbered through the chunk; `records` holds each record's first field and `widths` its count."""

    def __init__(self, source: Source, text: Array, dialect: Dialect) -> None:
        self.source, self._text, self._dialect = source, text, dialect
        self._starts, self._ends, self._bounds, self._lines, self.line_count, _ = scan(text, dialect)
        self.records, self.widths = self._bounds[:-1], np.diff(self._bounds)
        self.field_count = len(self._starts)
        self.first_line = self.first_record = self.first_field = 0  # in the file; set once the ranks have counted
        self.decimal_marks = 0

    def __len__(self) -> int:
        return len(self.records)

    def record_of(self, field: int) -> int:
        return int(np.searchsorted(self._bounds, field, "right")) - 1

    def line_of(self, record: int) -> int:
        return self.first_line + int(self._lines[record])

    def fault(self, record: int, message: str) -> InputError:
        return self.source.fault(self.line_of(record), message)

    def reject(self, fields: Array, bad: Array, message: str) -> None:
        """Raise for the first of the fields marked bad; {} in the message stands for its text."""
        if bad.any():
            field = int(fields[np.argmax(bad)])
            raise self.fault(self.record_of(field), message.replace("{}", repr(self.spelling(field)[:60])))

    def spelling(self, field: int) -> str:
        return self._text[self._starts[field] : self._ends[field]].tobytes().decode(errors="replace")

    def lengths(self, fields: Array) -> Array:
        return self._ends[fields] - self._starts[fields]

    def initials(self, fields: Array) -> Array:
        return self._text[self._starts[fields]]

    def filled_widths(self) -> Array:
        """Each record's fields up to the last that is not empty."""
        if not self._dialect.delimiter or not (empty := self._ends == self._starts).any():
            return self.widths
        filled_before = np.maximum.accumulate(np.where(empty, 0, np.arange(1, self.field_count + 1)))
        return np.maximum(np.r_[0, filled_before][self._bounds[1:]] - self.records, 0)

    def require_widths(self, least: int, most: int | None, shape: str) -> None:
        wrong = (self.widths < least) & (self.widths > 0)
        if most is not None:
            wrong |= self.filled_widths() > most
        if wrong.any():
            record = int(np.argmax(wrong))
            found = int(self.widths[record])
            raise self.fault(record, f"{found} field{'s' * (found != 1)}, but {shape}. Mend or remove the line")

    def _parse(self, fields: Array) -> tuple[Array, Array, Array, int]:
        kinds, integers, floats = (np.empty(len(fields), dtype) for dtype in (np.uint8, np.int64, np.float64))
        marks = numbers.parse_numbers(self._text, self._starts[fields], self._ends[fields], kinds, integers, floats)
        return kinds, integers, floats, marks

    def integers(self, fields: Array, what: str) -> Array:
        kinds, integers, _, _ = self._parse(fields)
        self.reject(fields, kinds > numbers.PADDED_INTEGER, f"the {what} {{}} is not a 64-bit integer. Mend the line")
        return integers

    def positions(self, fields: Array, count: int) -> Array:
        """Vertex ids from 1 to `count`, as positions from 0."""
        ids = self.integers(fields, "vertex")
        self.reject(
            fields, (ids < 1) | (ids > count), f"the vertex {{}} is outside 1 to {count}. Mend it, or the header"
        )
        return (ids - 1).astype(np.uint32 if count < 2**32 else np.int64)

    def edge_ends(self, fields: Array, count: int) -> tuple[Array, Array]:
        """The positions in these fields and in the ones after them, checked in the order of the lines."""
        ends = self.positions((fields[:, None] + (0, 1)).reshape(-1), count)
        return ends[0::2], ends[1::2]

    def weights(self, fields: Array, *, markers: bool = False, remedy: str = "Mend or remove the line") -> Array:
        """int64 if all are integers, or else float64. With `markers`, "no edge" is allowed, and is `infinity`."""
        kinds, integers, floats, marks = self._parse(fields)
        self.decimal_marks |= marks
        self.reject(fields, kinds == numbers.NOT_A_NUMBER, f"the weight {{}} is not a number. {remedy}")
        if not markers:
            self.reject(fields, kinds == numbers.NO_VALUE, f"the weight {{}} is not a finite number. {remedy}")
        if marks & numbers.COMMA and self._dialect.delimiter == ",":
            self._reject_grouped(fields)
        extreme = (integers == INT64_MAX) | (integers <= -INT64_MAX) | (kinds == numbers.HUGE_INTEGER)
        floating = ((kinds == numbers.FLOAT) | (kinds == numbers.LONG_FLOAT)).any()
        self.reject(fields, extreme, "the integer {} overflows 64 bits. Scale the weights down, or write it as a float")
        values = floats if floating else integers
        if (long := np.flatnonzero(kinds == numbers.LONG_FLOAT)).size:
            values[long] = self._long_floats(fields[long])
            self.reject(fields, np.isinf(values), "the weight {} is too large for a float. Scale the weights down")
        if markers:
            values[kinds == numbers.NO_VALUE] = np.inf if floating else INT64_MAX
        return values

    def _reject_grouped(self, fields: Array) -> None:
        """Only semicolons vouch for decimal commas: between commas, "1,250" is as likely to be a thousand and more."""
        ends = self._ends[fields].astype(np.int64)
        grouped = (self.lengths(fields) > 4) & (self._text[ends - 4] == ord(",")) & (self.initials(fields) != ord("0"))
        self.reject(fields, grouped, "the comma in {} may group thousands or mark decimals. Save it without commas")

    def _long_floats(self, fields: Array) -> Array:
        import pyarrow as pa
        import pyarrow.compute as pc

        text = to_arrow(self.text(fields))
        if self.decimal_marks & numbers.COMMA:
            text = pc.replace_substring(text, ",", ".")
        try:
            return text.cast(pa.float64()).to_numpy()
        except pa.ArrowInvalid:  # a spelling that Arrow does not take
            return np.array([float(word.replace("−", "-")) for word in text.to_pylist()])

    def names(self, fields: Array, pool: StringPool) -> Column:
        """Integers if all are written as plain integers, or else bytes, which are added to the pool."""
        starts, ends = self._starts[fields], self._ends[fields]
        self.reject(fields, starts == ends, "a vertex's name is empty. Fill it in, or remove the line")
        integers = np.empty(len(fields), np.int64)
        if not numbers.parse_integers(self._text, starts, ends, integers):
            return PooledColumn(pool, pool.add(self._text, starts, ends))
        return integers.astype(np.uint32) if (integers >> 32 == 0).all() else integers

    def text(self, fields: Array) -> Strings:
        return Strings.cut_from(self._text, self._starts[fields], self.lengths(fields))
