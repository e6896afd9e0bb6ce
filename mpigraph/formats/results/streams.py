"""Writing a table a batch at a time, on all ranks at once, so that it need never be in memory."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import IO, Any

import pyarrow as pa

from mpigraph.formats import TABLE_SUFFIXES
from mpigraph.formats.results.cells import has_formulas, joined_cells, line_bytes, spell, spell_names
from mpigraph.formats.results.parquet_parts import MAGIC, RowGroup, encode_row_group, footer
from mpigraph.formats.results.tables import note_formulas
from mpigraph.parallel.files import Draft, drafts, require_suffix
from mpigraph.parallel.inputs import PathLike
from mpigraph.parallel.team import Team

Columns = Mapping[str, Any]
_GROUP_ROWS = 1 << 20  # the most in a row group of a Parquet file


class TableStream(ABC):
    """Each rank writes its own rows, and they come to stand in rank order. Every method is collective."""

    def __init__(self, draft: Draft, stream: IO[bytes]) -> None:
        self._draft = draft
        self._stream = stream

    @abstractmethod
    def write(self, columns: Columns, breaks: Sequence[int]) -> None:
        """A new *section* begins before each of the rows in `breaks`. A rank's own rows must be whole sections.

        The file's bytes then depend on neither the rank count nor the batches.
        """

    @abstractmethod
    def finish(self) -> None: ...


@contextmanager
def table_stream(team: Team, path: PathLike, empty: Columns, *, raw_names: bool) -> Iterator[TableStream]:
    """For CSV, TSV or Parquet, as the suffix says. `empty` has the columns without any rows."""
    suffix = require_suffix(path, TABLE_SUFFIXES)
    with drafts(team, path) as (draft,), draft.in_rank_order() as stream:
        writer: TableStream
        if suffix == ".parquet":
            writer = _ParquetStream(draft, stream, pa.table(dict(empty)))
        else:
            writer = _TextStream(draft, stream, list(empty), "," if suffix == ".csv" else "\t", raw_names=raw_names)
        yield writer
        writer.finish()


class _TextStream(TableStream):
    def __init__(self, draft: Draft, stream: IO[bytes], titles: list[str], delimiter: str, *, raw_names: bool) -> None:
        super().__init__(draft, stream)
        self._delimiter = delimiter
        self._raw_names = raw_names
        self._with_formulas: Sequence[Any] = ()  # any batch that has some
        with draft.together():
            if draft.team.is_root:
                stream.write((delimiter.join(titles) + "\n").encode())

    def write(self, columns: Columns, breaks: Sequence[int]) -> None:
        if not self._raw_names and has_formulas(*columns.values()):
            self._with_formulas = list(columns.values())
        with self._draft.together():
            cells = [spell(spell_names(column, raw=self._raw_names)) for column in columns.values()]
            self._stream.write(line_bytes(joined_cells(cells, self._delimiter)))

    def finish(self) -> None:
        note_formulas(self._draft, *self._with_formulas)


class _ParquetStream(TableStream):
    """Each rank encodes its own row groups. The last rank then adds the footer, which says where all of them lie."""

    def __init__(self, draft: Draft, stream: IO[bytes], empty: pa.Table) -> None:
        super().__init__(draft, stream)
        self._empty = empty
        self._waiting = empty  # rows that do not yet fill a group
        self._groups: list[RowGroup] = []
        with draft.together():
            if draft.team.is_root:
                stream.write(MAGIC)

    def write(self, columns: Columns, breaks: Sequence[int]) -> None:
        table = pa.table(dict(columns))
        with self._draft.together():
            for number, (start, stop) in enumerate(pairwise([0, *breaks, len(table)])):
                if number:
                    self._write_group(len(self._waiting))
                self._waiting = pa.concat_tables([self._waiting, table[start:stop]])
                while len(self._waiting) >= _GROUP_ROWS:
                    self._write_group(_GROUP_ROWS)

    def _write_group(self, rows: int) -> None:
        if rows:
            group, pages = encode_row_group(self._waiting[:rows].combine_chunks())
            self._stream.write(pages)
            self._groups.append(group)
        self._waiting = self._waiting[rows:] if rows < len(self._waiting) else self._empty

    def finish(self) -> None:
        team = self._draft.team
        with self._draft.together():
            self._write_group(len(self._waiting))
        groups = [group for share in team.collect(self._groups) for group in share]
        with self._draft.together():
            if team.rank == team.size - 1:
                self._stream.write(footer(self._empty, groups))
