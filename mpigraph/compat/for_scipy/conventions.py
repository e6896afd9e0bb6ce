"""What SciPy's csgraph takes for a graph, and the forms in which it returns one."""

from types import ModuleType
from typing import Any

import numpy as np

from mpigraph.arrays import Array, first_of_runs, starts_of
from mpigraph.compat.matrices import Dense, Matrix, Sparse
from mpigraph.errors import InputError, optional

NO_VERTEX = -9999
VERTEX_TYPE = np.int32


def scipy_module(name: str) -> ModuleType:
    module: ModuleType = optional(name, "mpigraph.csgraph")
    return module


def matrix_of(csgraph: Any) -> Matrix:
    """Any sparse matrix, dense array or masked array. Stored zeros are edges, and so are unmasked ones."""
    if hasattr(csgraph, "to_scipy_sparse"):  # an array of pydata/sparse
        csgraph = csgraph.to_scipy_sparse(accept_fv=[0, np.inf, np.nan])
    if scipy_module("scipy.sparse").issparse(csgraph):
        _require_square(csgraph.shape)
        return _sparse_of(csgraph.tocsr())
    values = np.asarray(csgraph)
    _require_square(values.shape)
    if values.dtype.kind not in "biuf":
        values = values.astype(np.float64)
    return Dense(values, np.asarray(np.ma.getmaskarray(csgraph)) if np.ma.isMaskedArray(csgraph) else None)


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the graph has the shape {shape}, but must be 2-D and square, of shape (N, N)")


def _sparse_of(rows: Any) -> Sparse:
    """SciPy does not check a matrix's indices, but kernels would read out of bounds by bad ones."""
    offsets = np.ascontiguousarray(rows.indptr)
    stored = int(offsets[-1])
    neighbours = np.ascontiguousarray(rows.indices[:stored])
    weights = np.ascontiguousarray(rows.data[:stored], np.float64)
    are_offsets_sound = offsets[0] == 0 and (offsets[1:] >= offsets[:-1]).all() and len(offsets) == rows.shape[0] + 1
    are_ends_sound = neighbours.min(initial=0) >= 0 and neighbours.max(initial=-1) < rows.shape[0]
    if not (are_offsets_sound and are_ends_sound and len(neighbours) == len(weights) == stored):
        raise InputError("the sparse matrix's indices or indptr are out of range. Build the matrix again")
    if rows.dtype != np.float64 and not rows.has_canonical_format:
        return _sparse_of(rows.copy().astype(np.float64))  # SciPy's own conversion sorts them, and adds up repeats
    return Sparse(offsets, neighbours, weights)


def as_predecessors(parent: Array) -> Array:
    """With SciPy's mark for no vertex in place of -1. An array of the right type is changed in place."""
    predecessors = parent.astype(VERTEX_TYPE, copy=False)
    np.putmask(predecessors, predecessors < 0, NO_VERTEX)
    return predecessors


class Entries:
    """Looks up the weights of many pairs of vertices at once."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix if isinstance(matrix, Dense) else _canonical(matrix)

    def at(self, sources: Array, targets: Array) -> Array:
        """inf where there is no edge."""
        matrix = self._matrix
        if isinstance(matrix, Dense):
            return matrix.weights_at((sources, targets))
        if len(sources) == 0:
            return np.empty(0)
        # A missing entry reads as 0, like a stored zero. So the entries' numbers, from 1, are looked up in their stead.
        numbers = _rows(matrix, np.arange(1, matrix.size + 1))[sources, targets]
        assert matrix.weights is not None
        return np.concatenate([[np.inf], matrix.weights])[numbers.ravel()]


def _rows(matrix: Sparse, values: Any) -> Any:
    shape = (matrix.order, matrix.order)
    return scipy_module("scipy.sparse").csr_array((values, matrix.neighbours, matrix.offsets), shape=shape)


def _canonical(matrix: Sparse) -> Sparse:
    """With sorted lists, and of repeated entries only the least."""
    rows = _rows(matrix, matrix.weights)
    if rows.has_canonical_format:
        return matrix
    rows = rows.sorted_indices()
    ordered = Sparse(rows.indptr, rows.indices, rows.data)
    is_first = first_of_runs(ordered.sources()) | first_of_runs(ordered.neighbours)
    least = np.fmin.reduceat(rows.data, np.flatnonzero(is_first))
    return Sparse(starts_of(is_first)[rows.indptr], rows.indices[is_first], least)


def either_way(matrix: Sparse) -> Sparse:
    """Each vertex's outgoing edges and then its incoming ones, which is the order of SciPy's undirected searches."""
    sparse = scipy_module("scipy.sparse")
    outgoing = _rows(matrix, np.ones(matrix.size, bool) if matrix.weights is None else matrix.weights)
    side_by_side = sparse.hstack([outgoing, outgoing.T.tocsr()], format="csr")
    neighbours = side_by_side.indices
    neighbours -= (neighbours >= matrix.order) * neighbours.dtype.type(matrix.order)
    return Sparse(side_by_side.indptr, neighbours, None if matrix.weights is None else side_by_side.data)


def tree_of(edges: tuple[Array, Array, Array], order: int, *, as_matrix: bool) -> Any:
    """A CSR array, or `as_matrix` the older class, of these sources, targets and weights."""
    sparse = scipy_module("scipy.sparse")
    sources, targets, weights = edges
    kind = sparse.csr_matrix if as_matrix else sparse.csr_array
    ends = (sources.astype(VERTEX_TYPE), targets.astype(VERTEX_TYPE))
    return kind((weights.astype(np.float64), ends), shape=(order, order))


def is_old_sparse_matrix(csgraph: Any) -> bool:
    return isinstance(csgraph, scipy_module("scipy.sparse").spmatrix)
