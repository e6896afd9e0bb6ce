"""SciPy's sparse `.npz`: a zip of `.npy` files. Of CSR, CSC and COO, each rank keeps only its share of the entries."""

import io
import math
import zipfile
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.lib import format as npy_format

from mpigraph.arrays import Array
from mpigraph.errors import InputError
from mpigraph.formats.graphs.npy import read_header
from mpigraph.formats.options import ReadOptions
from mpigraph.formats.outgoing import Abilities, Outgoing
from mpigraph.formats.source import Source
from mpigraph.graph.assemble import graph_from_edges, require_vertex_memory
from mpigraph.graph.edges import Edges
from mpigraph.graph.graph import Graph
from mpigraph.graph.names import CountedNames
from mpigraph.interop.columns import require_square, weight_column
from mpigraph.parallel.files import Draft
from mpigraph.parallel.partition import Blocks

_DAMAGE = (zipfile.BadZipFile, KeyError, IndexError, ValueError, TypeError, RuntimeError, OverflowError)


class _Archive:
    def __init__(self, source: Source, file: zipfile.ZipFile) -> None:
        self._source, self._file = source, file
        source.require_expansion(sum(member.file_size for member in file.infolist()))
        if "format.npy" not in file.namelist():
            remedy = "Save a sparse matrix with scipy.sparse.save_npz or a dense one with np.save, or unpack a zip"
            raise InputError(f"{source.name} is an archive, but no SciPy sparse matrix. {remedy}")

    def length(self, name: str) -> int:
        with self._file.open(f"{name}.npy") as member:
            return math.prod(read_header(member, self._source.name)[0])

    def array(self, name: str, part: slice | None = None, kinds: str = "iu") -> Array:
        with self._file.open(f"{name}.npy") as member:
            shape, by_columns, dtype = read_header(member, self._source.name)
            if dtype.kind not in kinds:
                raise ValueError(f"its {name} holds {dtype}")
            start, stop = (0, math.prod(shape)) if part is None else (part.start, part.stop)
            member.seek(start * dtype.itemsize, io.SEEK_CUR)
            values = np.frombuffer(member.read((stop - start) * dtype.itemsize), dtype, stop - start)
        values = values.astype(np.int64 if kinds == "iu" else dtype.newbyteorder("="))
        return values if part else values.reshape(shape, order="F" if by_columns else "C")


def read(source: Source, options: ReadOptions) -> Graph:
    team = source.team
    with ExitStack() as cleanup:
        with source.reading(damage=_DAMAGE):
            archive = _Archive(
                source, cleanup.enter_context(zipfile.ZipFile(cleanup.enter_context(source.plain_file())))
            )
            shape = tuple(archive.array("shape").tolist())
            require_square(shape, np.dtype(int), source.name)
        require_vertex_memory(team, shape[0], source.name)
        with source.reading(damage=_DAMAGE):
            rows, columns, values = _entries(archive, Blocks.even(team, archive.length("data")), shape[0])
            if len(rows) != len(columns) or any(((end < 0) | (end >= shape[0])).any() for end in (rows, columns)):
                raise ValueError("an index is out of range")
            edges = Edges(rows, columns, None if values.dtype == bool else weight_column(values, source.name))
    del rows, columns, values  # so that building the lists can free them
    return graph_from_edges(CountedNames(team, shape[0]), edges, options.rules, directed=True)


def _entries(archive: _Archive, share: Blocks, order: int) -> tuple[Array, Array, Array]:
    layout, part = archive.array("format", kinds="SU").astype(str).item(), slice(share.start, share.stop)
    values = archive.array("data", part if layout in ("csr", "csc", "coo") else None, "biuf")
    if layout == "coo":
        return archive.array("row", part), archive.array("col", part), values
    if layout == "dia":
        diagonal, columns = np.divmod(share.mine(), values.shape[1])
        rows, values = columns - archive.array("offsets")[diagonal], values.reshape(-1)[part]
        real = (rows >= 0) & (rows < order) & (columns < order) & (values != 0)
        return rows[real], columns[real], values[real]
    pointers = archive.array("indptr")
    if pointers[0] != 0 or pointers[-1] != archive.length("indices") or (np.diff(pointers) < 0).any():
        raise ValueError("its indptr does not match its indices")
    if layout == "bsr":
        block, i, j = np.unravel_index(share.mine(), values.shape)
        rows = (np.searchsorted(pointers, block, "right") - 1) * values.shape[1] + i
        columns, values = archive.array("indices")[block] * values.shape[2] + j, values.reshape(-1)[part]
        return rows[values != 0], columns[values != 0], values[values != 0]  # zeros only pad the blocks
    if layout not in ("csr", "csc") or pointers[-1] != share.total:
        raise ValueError(f"its layout is {layout!r}, with {pointers[-1]} indices and {share.total} values")
    major = np.repeat(np.arange(len(pointers) - 1), np.diff(pointers.clip(share.start, share.stop)))
    minor = archive.array("indices", part)
    return (major, minor, values) if layout == "csr" else (minor, major, values)


def abilities(suffix: str) -> Abilities:
    return Abilities(first_name=0, undirected=False)


def write(graph: Outgoing, draft: Draft) -> None:
    """CSR, streamed through rank 0 an array at a time."""
    team, (arcs, offsets) = graph.team, graph.arcs()
    index = np.int32 if max(graph.order, graph.edge_count) < 2**31 else np.int64
    first = Blocks.of_counts(team, len(arcs)).start
    members: dict[str, Any] = {
        "indices": arcs.targets.astype(index),
        "indptr": (offsets[not team.is_root :] + first).astype(index),
        "data": np.ones(len(arcs), bool) if arcs.weights is None else arcs.weights,
        "shape": np.full(2 * team.is_root, graph.order),
        "format": np.full(int(team.is_root), b"csr"),
    }
    for name, values in members.items():
        shape = () if name == "format" else (team.sum(len(values)),)
        pieces = np.array_split(values.view(np.uint8), values.nbytes // (1 << 24) + 1)
        with draft.from_all_ranks(pieces) as (file, arriving):
            if file is not None:
                entry = zipfile.ZipInfo(f"{name}.npy")  # dated 1980, so that the bytes do not depend on the day
                with zipfile.ZipFile(file, "a") as archive, archive.open(entry, "w", force_zip64=True) as member:
                    header = {"descr": values.dtype.str, "fortran_order": False, "shape": shape}
                    npy_format.write_array_header_1_0(member, header)
                    for piece in arriving:
                        member.write(piece.data)
