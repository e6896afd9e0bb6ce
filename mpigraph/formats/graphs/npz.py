"""SciPy's sparse `.npz`: a zip of `.npy` files. Of CSR, CSC and COO, each rank keeps only its share of the entries.

The members are "format", "shape" and "data", and the arrays of indices that the format calls for. The values in "data"
are shared evenly among the ranks, and each rank works out the rows and columns of its own.
"""

import io
import math
import zipfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError, optional
from mpigraph.formats.graphs.npy import header_bytes, read_header
from mpigraph.formats.outgoing import Outgoing
from mpigraph.formats.source import Source
from mpigraph.graph.assemble import require_vertex_memory
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.interop.columns import require_square
from mpigraph.interop.scipy_matrices import as_edges, stored_entries
from mpigraph.parallel.partition import Blocks
from mpigraph.parallel.shared_files.drafts import Draft
from mpigraph.parallel.team import Team
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.repeats import graph_from_sparse

# What a bad archive raises. The checks in this file raise ValueError, and so are reported as damage too.
_DAMAGE = (zipfile.BadZipFile, KeyError, IndexError, ValueError, TypeError, RuntimeError, OverflowError)
_PIECE_BYTES = 1 << 24  # about the most that a rank sends to rank 0 at a time

# What a member may hold, in NumPy's letters for kinds of types.
_INTEGERS = "iu"
_NUMBERS = "biuf"
_TEXT = "SU"


class _Archive:
    """The arrays in an open `.npz` file, by name."""

    def __init__(self, source: Source, file: zipfile.ZipFile) -> None:
        self._source = source
        self._file = file
        source.require_expansion(sum(member.file_size for member in file.infolist()))
        if "format.npy" not in file.namelist():
            remedy = "Save a sparse matrix with scipy.sparse.save_npz or a dense one with np.save"
            raise InputError(f"{source.name} is an archive, but no SciPy sparse matrix. {remedy}")

    def length(self, name: str) -> int:
        """The number of items in an array."""
        with self._file.open(f"{name}.npy") as member:
            shape, _, _ = read_header(member, self._source.name)
        return math.prod(shape)

    def array(self, name: str, share: Blocks | None = None, kinds: str = _INTEGERS) -> Array:
        """All of a flat array, or this rank's share of it. Indices come as int64."""
        with self._file.open(f"{name}.npy") as member:
            shape, _, dtype = read_header(member, self._source.name)
            if dtype.kind not in kinds:
                raise ValueError(f"its {name} holds {dtype}")
            start = 0 if share is None else share.start
            count = math.prod(shape) if share is None else share.count
            member.seek(start * dtype.itemsize, io.SEEK_CUR)
            values = np.frombuffer(member.read(count * dtype.itemsize), dtype, count)
        return values.astype(np.int64 if kinds == _INTEGERS else dtype.newbyteorder("="))


def read(source: Source, options: ReadOptions) -> Graph:
    team = source.team
    with ExitStack() as cleanup:
        with source.reading(damage=_DAMAGE):
            path = cleanup.enter_context(source.plain_file())
            archive = _Archive(source, cleanup.enter_context(zipfile.ZipFile(path)))
            shape = tuple(archive.array("shape").tolist())
            require_square(shape, np.dtype(int), source.name)
        order = shape[0]
        require_vertex_memory(team, order, source.name)
        with source.reading(damage=_DAMAGE):
            layout = archive.array("format", kinds=_TEXT).astype(str).item()
            entries = _padded_entries(path, team) if layout in ("dia", "bsr") else _own_entries(archive, layout, team)
            if any(((ends < 0) | (ends >= order)).any() for ends in (entries.sources, entries.targets)):
                raise ValueError("an index is out of range")
            assert entries.weights is not None
            options = options.for_type(entries.weights.dtype)
            entries = as_edges(entries, source.name)
    return graph_from_sparse(CountedNames(team, order), entries, options, source.how, directed=True)


def _own_entries(archive: _Archive, layout: str, team: Team) -> Edges:
    """In CSR, row i has the entries from pointers[i] up to pointers[i + 1]. CSC has the same for its columns."""
    share = Blocks.even(team, archive.length("data"))
    values = archive.array("data", share, _NUMBERS)
    if layout == "coo":
        return Edges(archive.array("row", share), archive.array("col", share), values)
    pointers = archive.array("indptr")
    if layout not in ("csr", "csc") or pointers[0] or pointers[-1] != share.total or (np.diff(pointers) < 0).any():
        raise ValueError(f"its layout is {layout!r}, and its indptr does not match its {share.total} values")
    counts = np.diff(pointers.clip(share.start, share.stop))
    entries = Edges(np.repeat(np.arange(len(counts)), counts), archive.array("indices", share), values)
    return entries if layout == "csr" else entries.reversed()


def _padded_entries(path: Path, team: Team) -> Edges:
    """DIA and BSR are rare, and have no flat list of entries to share out. So SciPy unpacks them whole."""
    entries = stored_entries(optional("scipy.sparse", "reading a DIA or BSR matrix").load_npz(path))
    return entries.select(Blocks.even(team, len(entries)).mine())


def write(graph: Outgoing, draft: Draft) -> None:
    """CSR, streamed through rank 0 an array at a time. Each array is the ranks' parts, end to end."""
    team = graph.team
    arcs, offsets = graph.arcs()
    index = np.int32 if max(graph.order, graph.edge_count) < 2**31 else np.int64
    arcs_before = Blocks.of_counts(team, len(arcs)).start
    if team.is_root:
        shape = np.full(2, graph.order)
        layout = np.full(1, b"csr")
    else:
        offsets = offsets[1:]  # the first is the last of the rank before
        shape = np.full(0, graph.order)
        layout = np.full(0, b"csr")
    flat_members = {
        "indices": arcs.targets.astype(index),
        "indptr": (offsets + arcs_before).astype(index),
        "data": np.ones(len(arcs), bool) if arcs.weights is None else arcs.weights,
        "shape": shape,
    }
    for name, part in flat_members.items():
        _write_member(draft, name, part, (team.sum(len(part)),))
    _write_member(draft, "format", layout, ())


def _write_member(draft: Draft, name: str, part: Array, shape: tuple[int, ...]) -> None:
    """Append an array of this shape to the archive. Every rank gives its `part`, and only rank 0 gets the file."""
    pieces = np.array_split(part.view(np.uint8), part.nbytes // _PIECE_BYTES + 1)
    with draft.from_all_ranks(pieces) as (file, arriving):
        if file is not None:
            entry = zipfile.ZipInfo(f"{name}.npy")  # dated 1980, so that the bytes do not depend on the day
            with zipfile.ZipFile(file, "a") as archive, archive.open(entry, "w", force_zip64=True) as member:
                member.write(header_bytes(shape, part.dtype))
                for piece in arriving:
                    member.write(piece.data)
