"""Writing OpenMatrix. HDF5 is written by one process, so the ranks keep their rows until rank 0 asks for them."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain
from typing import IO, Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import optional
from mpigraph.graph.names import Name
from mpigraph.parallel.shared_files.drafts import Draft

_CHUNK_BYTES = 1 << 20  # HDF5's own cache holds a chunk of this size


class Layout(NamedTuple):
    """Only rank 0 needs the names."""

    titles: list[str]  # of the matrices
    sources: list[Name]
    targets: list[Name]
    dtype: np.dtype[Any]


@contextmanager
def matrix_streams(draft: Draft, layout: Layout) -> Iterator[list[Callable[[Array], None]]]:
    """Yields a collective function for each matrix, which takes the next rows of this rank's block."""

    def keep(spool: IO[bytes], rows: Array) -> None:
        with draft.together():
            spool.write(rows.data)

    with ExitStack() as cleanup:
        with draft.together():
            matrix_bytes = len(layout.sources) * len(layout.targets) * layout.dtype.itemsize
            draft.require_space(2 * len(layout.titles) * matrix_bytes)  # for the ranks' own files too
            spools = [cleanup.enter_context(tempfile.TemporaryFile(dir=draft.hidden.parent)) for _ in layout.titles]
        yield [partial(keep, spool) for spool in spools]

        with draft.together():
            file = cleanup.enter_context(_new_file(draft, layout)) if draft.team.is_root else None
        for title, spool in zip(layout.titles, spools, strict=True):
            with draft.from_all_ranks(_pieces_of(spool)) as (_, pieces):
                if file is not None:
                    _write_matrix(file["data"], title, layout, pieces)
        with draft.together():
            cleanup.close()


def _new_file(draft: Draft, layout: Layout) -> Any:
    file = optional("h5py", "OpenMatrix").File(draft.file, "w")
    file.attrs["OMX_VERSION"] = np.bytes_("0.2")
    file.attrs["OMX_CREATED_WITH"] = np.bytes_("mpigraph")
    file.attrs["SHAPE"] = np.array([len(layout.sources), len(layout.targets)], np.int32)
    file.create_group("data")
    lookups = file.create_group("lookup")
    sides = {"sources": layout.sources, "targets": layout.targets}
    for title, names in ({"zones": layout.sources} if layout.sources == layout.targets else sides).items():
        labels = [name.encode() if isinstance(name, str) else name for name in names]
        lookups.create_dataset(title, data=np.array(labels), track_times=False)
    return file


def _pieces_of(spool: IO[bytes]) -> Iterator[Array]:
    spool.seek(0)
    while piece := spool.read(_CHUNK_BYTES):
        yield np.frombuffer(piece, np.uint8)


def _write_matrix(group: Any, title: str, layout: Layout, pieces: Iterator[Array]) -> None:
    """Whole chunks are written in order, so that the file's bytes do not depend on how the pieces were cut."""
    height, width = len(layout.sources), len(layout.targets)
    row_bytes = width * layout.dtype.itemsize
    chunk_rows = min(max(_CHUNK_BYTES // max(row_bytes, 1), 1), height)
    chunks = (chunk_rows, width) if height * width else None
    matrix = group.create_dataset(
        title.replace("/", "_"), (height, width), layout.dtype, chunks=chunks, track_times=False
    )

    chunk_bytes = chunk_rows * row_bytes
    padding = np.zeros(-(height * row_bytes) % max(chunk_bytes, 1), np.uint8)  # the last chunk is stored whole too
    waiting = bytearray()
    row = 0
    for piece in chain(pieces, [padding]):
        waiting += piece.data
        while waiting and len(waiting) >= chunk_bytes:
            matrix.id.write_direct_chunk((row, 0), bytes(waiting[:chunk_bytes]))
            del waiting[:chunk_bytes]
            row += chunk_rows
