"""SciPy's sparse `.npz`: a zip of `.npy` files. Of CSR, CSC and COO, each rank keeps only its share of the entries.

The members are "format", "shape" and "data", and the arrays of indices that the format calls for. The values in "data"
are shared evenly among the ranks, and each rank works out the rows and columns of its own.
"""

import io
import math
import zipfile
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.graphs.npy import read_header, write_header
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.source import Source
from mpigraph.graph.assemble import require_vertex_memory
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.interop.columns import require_square, weight_column
from mpigraph.parallel.files import Draft
from mpigraph.parallel.partition import Blocks
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.repeats import graph_from_sparse

# What a bad archive raises. The checks in this file raise ValueError, and so are reported as damage too.
_DAMAGE = (zipfile.BadZipFile, KeyError, IndexError, ValueError, TypeError, RuntimeError, OverflowError)
_PIECE_BYTES = 1 << 24  # about the most that a rank sends to rank 0 at a time

# What a member may hold, in NumPy's letters for kinds of types.
_INTEGERS = "iu"
_NUMBERS = "biuf"
_TEXT = "SU"


class _Coordinates(NamedTuple):
    """Some of a matrix's entries."""

    rows: Array
    columns: Array
    values: Array

    def where(self, kept: Array) -> "_Coordinates":
        return _Coordinates(self.rows[kept], self.columns[kept], self.values[kept])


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
        """A whole array in its own shape, or this rank's share of a flat one. Indices come as int64."""
        with self._file.open(f"{name}.npy") as member:
            shape, by_columns, dtype = read_header(member, self._source.name)
            if dtype.kind not in kinds:
                raise ValueError(f"its {name} holds {dtype}")
            start = 0 if share is None else share.start
            count = math.prod(shape) if share is None else share.count
            member.seek(start * dtype.itemsize, io.SEEK_CUR)
            values = np.frombuffer(member.read(count * dtype.itemsize), dtype, count)
        values = values.astype(np.int64 if kinds == _INTEGERS else dtype.newbyteorder("="))
        if share is not None:
            return values
        return values.reshape(shape, order="F" if by_columns else "C")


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
            entries = _own_entries(archive, Blocks.even(team, archive.length("data")), order)
            edges = _edges(entries, order, source.name)
    options = options.for_type(entries.values.dtype)
    del entries  # so that the edges are freed as the graph is built
    return graph_from_sparse(CountedNames(team, order), edges, options, source.how, directed=True)


def _edges(entries: _Coordinates, order: int, origin: str) -> Edges:
    """An edge for each entry. A matrix of booleans has no weights, and no edge where it stores False."""
    rows, columns, values = entries
    if len(rows) != len(columns) or _out_of_range(rows, order) or _out_of_range(columns, order):
        raise ValueError("an index is out of range")
    if values.dtype == bool:
        return Edges(rows[values], columns[values])
    return Edges(rows, columns, weight_column(values, origin))


def _out_of_range(indices: Array, order: int) -> bool:
    return bool(((indices < 0) | (indices >= order)).any())


def _own_entries(archive: _Archive, share: Blocks, order: int) -> _Coordinates:
    layout = archive.array("format", kinds=_TEXT).astype(str).item()
    is_flat = layout in ("csr", "csc", "coo")
    data = archive.array("data", share if is_flat else None, _NUMBERS)
    if layout == "coo":
        return _Coordinates(archive.array("row", share), archive.array("col", share), data)
    if layout == "dia":
        return _diagonal_entries(archive, share, data, order)
    if layout == "bsr":
        return _block_entries(archive, share, data)
    return _compressed_entries(archive, share, data, layout)


def _diagonal_entries(archive: _Archive, share: Blocks, data: Array, order: int) -> _Coordinates:
    """DIA: data[d, j] lies in column j, offsets[d] to the right of the main diagonal.

    The diagonals are padded with zeros, and stick out of the matrix. Neither makes an edge.
    """
    diagonals, columns = np.divmod(share.mine(), data.shape[1])
    rows = columns - archive.array("offsets")[diagonals]
    values = data.reshape(-1)[share.start : share.stop]
    is_edge = (rows >= 0) & (rows < order) & (columns < order) & (values != 0)
    return _Coordinates(rows, columns, values).where(is_edge)


def _block_entries(archive: _Archive, share: Blocks, data: Array) -> _Coordinates:
    """BSR: like CSR, but each item data[b] is a small dense block. Zeros only pad the blocks, and make no edges."""
    pointers = _pointers(archive)
    blocks, rows_within, columns_within = np.unravel_index(share.mine(), data.shape)
    _, height, width = data.shape
    rows = (np.searchsorted(pointers, blocks, "right") - 1) * height + rows_within
    columns = archive.array("indices")[blocks] * width + columns_within
    values = data.reshape(-1)[share.start : share.stop]
    return _Coordinates(rows, columns, values).where(values != 0)


def _compressed_entries(archive: _Archive, share: Blocks, values: Array, layout: str) -> _Coordinates:
    """CSR: row i has the entries from pointers[i] up to pointers[i + 1], and "indices" has their columns.

    CSC is the same with rows and columns exchanged. The major index is the one that the pointers stand for.
    """
    pointers = _pointers(archive)
    if layout not in ("csr", "csc") or pointers[-1] != share.total:
        raise ValueError(f"its layout is {layout!r}, with {pointers[-1]} indices and {share.total} values")
    major = _major_indices(pointers, share)
    minor = archive.array("indices", share)
    return _Coordinates(major, minor, values) if layout == "csr" else _Coordinates(minor, major, values)


def _major_indices(pointers: Array, share: Blocks) -> Array:
    """Each row's number, once for each of its entries that lies in this rank's share."""
    counts = np.diff(pointers.clip(share.start, share.stop))
    return np.repeat(np.arange(len(counts)), counts)


def _pointers(archive: _Archive) -> Array:
    pointers = archive.array("indptr")
    if pointers[0] != 0 or pointers[-1] != archive.length("indices") or (np.diff(pointers) < 0).any():
        raise ValueError("its indptr does not match its indices")
    return pointers


def abilities(suffix: str) -> Abilities:
    return Abilities(first_name=0, undirected=False)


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
                write_header(member, shape, part.dtype)
                for piece in arriving:
                    member.write(piece.data)
