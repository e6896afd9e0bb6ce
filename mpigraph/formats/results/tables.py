"""Writing a distributed table, at once or a batch at a time. Its bytes depend on neither the ranks nor the batches.

The functions are collective, and so is the `write` that a *stream* yields. Each rank gives its own rows, and they come
to stand in rank order.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from mpigraph.arrays import Array
from mpigraph.formats import TABLE_SUFFIXES
from mpigraph.formats.results.cells import Cells, joined_cells, name_column, row_count, spell_names
from mpigraph.formats.results.quoting import quoted
from mpigraph.graph.names import Names
from mpigraph.kernels.strings import Strings
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files import companions
from mpigraph.parallel.shared_files.drafts import Draft, drafts, require_suffix
from mpigraph.parallel.shared_files.inputs import PathLike
from mpigraph.parallel.team import Team

Write = Callable[[Sequence[Any]], None]  # takes some rows, as a list of columns

_BATCH_CELLS = 1 << 14  # of one column, that are spelled at a time: their text stays in the cache


def write_table(team: Team, path: PathLike, columns: Mapping[str, Any], *, raw_names: bool = False) -> None:
    """Write CSV, TSV or Parquet, as the suffix says."""
    with table_stream(team, path, columns, raw_names=raw_names) as write:
        write(list(columns.values()))


def write_companion(draft: Draft, names: Names, vertices: Array | None, *, raw_names: bool) -> None:
    """List the names of these vertices, which every rank gives alike; or with None, of all."""
    mine = names.blocks.mine() if vertices is None else vertices[Blocks.even(draft.team, len(vertices)).mine()]
    write_delimited(draft, {companions.TITLE: name_column(names, mine)}, ",", raw_names=raw_names)


def write_delimited(draft: Draft, columns: Mapping[str, Any], delimiter: str, *, raw_names: bool = False) -> None:
    """Write a header, and then the rows."""
    with delimited_stream(draft, list(columns), delimiter, raw_names=raw_names) as write:
        write(list(columns.values()))


def write_lines(draft: Draft, opening: str, columns: Sequence[Any], delimiter: str) -> None:
    """Write `opening` and then a line for each row, with any text as it is."""
    with _line_stream(draft, opening, delimiter) as write:
        write(columns)


@contextmanager
def table_stream(team: Team, path: PathLike, model: Mapping[str, Any], *, raw_names: bool) -> Iterator[Write]:
    """For CSV, TSV or Parquet, as the suffix says. Only the titles and the types of the `model` count."""
    suffix = require_suffix(path, TABLE_SUFFIXES)
    with drafts(team, path) as (draft,):
        stream: AbstractContextManager[Write]
        if suffix == ".parquet":
            from mpigraph.formats.results.row_groups import parquet_stream  # loads pyarrow

            stream = parquet_stream(draft, model)
        else:
            stream = delimited_stream(draft, list(model), "," if suffix == ".csv" else "\t", raw_names=raw_names)
        with stream as write:
            yield write


@contextmanager
def delimited_stream(draft: Draft, titles: Sequence[str], delimiter: str, *, raw_names: bool) -> Iterator[Write]:
    """For CSV or TSV, with a header if there are titles. Tells the user if any name was defused."""
    formulas = 0

    def write(columns: Sequence[Any]) -> None:
        nonlocal formulas
        spelled = [spell_names(column, raw=raw_names) for column in columns]
        formulas += sum(column.formulas for column in spelled if isinstance(column, Cells))
        write_spelled(spelled)

    with _line_stream(draft, _header(titles, delimiter, raw_names=raw_names), delimiter) as write_spelled:
        yield write
    if draft.team.any(formulas):
        advice = "--raw-names writes them as they are"
        draft.team.note(f"{draft.path}: names that a spreadsheet would run as formulas got a leading '; {advice}")


def _header(titles: Sequence[str], delimiter: str, *, raw_names: bool) -> str:
    """A title that the user has chosen is spelled as a name is."""
    if not all(map(str.isidentifier, titles)):
        spelled, _ = quoted(Strings.of([title.encode() for title in titles]), raw=raw_names, spaced=False)
        titles = [title.decode() for title in spelled.tolist()]
    return delimiter.join(titles) + "\n" if titles else ""


@contextmanager
def _line_stream(draft: Draft, opening: str, delimiter: str) -> Iterator[Write]:
    def write(columns: Sequence[Any]) -> None:
        widths = [column.values.shape[1] for column in columns if isinstance(column, Cells) and column.values.ndim == 2]
        step = _BATCH_CELLS // max([1, *widths]) + 1
        with draft.together():
            for start in range(0, row_count(columns), step):
                batch = [column if isinstance(column, str) else column[start : start + step] for column in columns]
                stream.write(joined_cells(batch, delimiter).data.data)

    draft.write_from_root(opening.encode())
    with draft.in_rank_order() as stream:
        yield write
