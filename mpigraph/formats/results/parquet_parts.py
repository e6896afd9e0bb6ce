"""Making one Parquet file of row groups that different ranks have encoded.

Arrow encodes each group as a small file of its own. Its pages refer to no place in that file, so they can be laid end
to end. Only the footer does, and Arrow has no way to change one. So the footers are decoded here, their offsets moved,
and their groups joined into one list.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from mpigraph.formats.results import thrift

MAGIC = b"PAR1"  # at both ends of a file
_FOOTER_LENGTH = struct.Struct("<I")  # which stands between the footer and the last MAGIC

# The numbers of some fields in parquet.thrift.
_FILE_ROWS, _FILE_GROUPS = 3, 4
_GROUP_COLUMNS, _GROUP_ROWS, _GROUP_ORDINAL = 1, 3, 7
_COLUMN_DETAILS = 3
# Those that hold an offset in the file, or 0 for none.
_GROUP_OFFSETS = (5,)
_COLUMN_OFFSETS = (2,)
_DETAIL_OFFSETS = (9, 10, 11)


class RowGroup(NamedTuple):
    description: thrift.Struct  # with the offsets of a file that holds nothing else
    size: int  # of its pages


def encode_row_group(table: pa.Table) -> tuple[RowGroup, memoryview]:
    """Returns the group and its pages."""
    file, pages = _encode(table)
    (description,) = file[_FILE_GROUPS].value.items
    description.pop(_GROUP_ORDINAL, None)  # only an encrypted file needs it
    return RowGroup(description, len(pages)), pages


def footer(empty: pa.Table, groups: Sequence[RowGroup]) -> bytes:
    """What follows the pages of all these groups. `empty` has their columns. The groups are changed."""
    file, _ = _encode(empty)
    pages_before = 0
    for group in groups:
        _move(group.description, _GROUP_OFFSETS, pages_before)
        for column in group.description[_GROUP_COLUMNS].value.items:
            _move(column, _COLUMN_OFFSETS, pages_before)
            _move(column[_COLUMN_DETAILS].value, _DETAIL_OFFSETS, pages_before)
        pages_before += group.size
    file[_FILE_GROUPS].value.items = [group.description for group in groups]
    file[_FILE_ROWS].value = sum(group.description[_GROUP_ROWS].value for group in groups)
    encoded = thrift.encode(file)
    return encoded + _FOOTER_LENGTH.pack(len(encoded)) + MAGIC


def _encode(table: pa.Table) -> tuple[thrift.Struct, memoryview]:
    """The footer and the pages of a file that holds the table as one group."""
    sink = pa.BufferOutputStream()
    # A dictionary of numbers takes three times as long to write, and saves no room. A page index would hold offsets.
    texts = [column.name for column in table.schema if not pa.types.is_primitive(column.type)]
    pq.write_table(table, sink, row_group_size=max(len(table), 1), use_dictionary=texts, write_page_index=False)
    file = memoryview(sink.getvalue()).cast("B")
    footer_end = len(file) - len(MAGIC) - _FOOTER_LENGTH.size
    (length,) = _FOOTER_LENGTH.unpack_from(file, footer_end)
    return thrift.decode(bytes(file[footer_end - length : footer_end])), file[len(MAGIC) : footer_end - length]


def _move(fields: thrift.Struct, numbers: Sequence[int], distance: int) -> None:
    for number in numbers:
        if number in fields and fields[number].value:
            fields[number].value += distance
