"""OpenMatrix: an HDF5 file with matrices under /data, and with lists of the zones' names under /lookup."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mpigraph.arrays import Array, infinity
from mpigraph.errors import InputError, optional
from mpigraph.formats.source import Source
from mpigraph.formats.text.head import TextSource
from mpigraph.graph.graph import Graph
from mpigraph.graph.matrix import require_matrix_memory
from mpigraph.graph.names import CountedNames, Name
from mpigraph.interop.arrays import as_label
from mpigraph.interop.columns import require_square
from mpigraph.parallel.partition import Blocks
from mpigraph.readings.labels import Labels, graph_from_labelled_matrix
from mpigraph.readings.members import only_member
from mpigraph.readings.no_edge import graph_from_matrix
from mpigraph.readings.options import ReadOptions
from mpigraph.readings.reading import Candidate
from mpigraph.wording import listed

SIDES = "sources", "targets"  # the lookups of a matrix whose rows and columns are different zones
_DAMAGE = (OSError, KeyError, RuntimeError, TypeError)  # what h5py raises on a bad file


class OpenMatrix(NamedTuple):
    blocks: Blocks
    rows: Array  # this rank's
    labels: Labels | None
    is_ours: bool  # mpigraph has written it


def read(source: TextSource, options: ReadOptions) -> Graph:
    blocks, rows, labels, is_ours = read_matrix(source, options.member, options.names)
    if is_ours and options.no_edge is None:  # so its zeros are distances
        options = replace(options, no_edge="none" if rows.dtype.kind == "f" else int(infinity(rows.dtype)))
    if labels is not None:
        return graph_from_labelled_matrix(blocks, rows, labels, options, source.how)
    require_square((blocks.total, rows.shape[1]), rows.dtype, source.name)
    return graph_from_matrix(CountedNames(source.team, blocks.total), rows, options, source.how)


def read_matrix(source: Source, name: str | None, lookup: str | None, zones: list[Name] | None = None) -> OpenMatrix:
    """The matrix and the lookup of these names, or else the only ones. Each rank reads its own rows. Collective.

    With `zones`, only a lookup of those counts, in whatever order.
    """
    with ExitStack() as cleanup:
        with source.reading(damage=_DAMAGE):
            file = cleanup.enter_context(_opened(source))
            matrices = _arrays_in(file, "data", dimensions=2)
            names = list(matrices)
            matrix = matrices[only_member(source.how, names, names if name is None else [], name)]
            require_square((0, 0), matrix.dtype, source.name)
            lookups = {title: _spelled(array) for title, array in _arrays_in(file, "lookup", dimensions=1).items()}
            labels = _labels(source, lookups if zones is None else _of_zones(lookups, zones), matrix.shape, lookup)
            if labels is not None and "\N{REPLACEMENT CHARACTER}" in "".join(labels.rows + labels.columns):
                raise InputError(f"{source.name} has names of zones that are not in UTF-8. Save its lookup so")
            is_ours = str(file.attrs.get("OMX_CREATED_WITH")) == str(np.bytes_("mpigraph"))
        blocks = Blocks.even(source.team, matrix.shape[0])
        require_matrix_memory(blocks, 8, width=matrix.shape[1])
        with source.reading(damage=_DAMAGE):
            rows = matrix[blocks.start : blocks.stop]
    return OpenMatrix(blocks, rows.astype(rows.dtype.newbyteorder("="), copy=False), labels, is_ours)


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    h5py = optional("h5py", "OpenMatrix")
    with source.plain_file() as path, h5py.File(path, "r", locking=False) as file:  # many file systems have no locks
        yield file


def _arrays_in(file: Any, group: str, dimensions: int) -> dict[str, Any]:
    """Only those that the file holds itself, since HDF5 can also point at the data of other files."""
    h5py = optional("h5py", "OpenMatrix")

    def own_members(parent: Any) -> dict[str, Any]:
        return {name: parent[name] for name in parent if isinstance(parent.get(name, getlink=True), h5py.HardLink)}

    parent = own_members(file).get(group)
    members = own_members(parent) if isinstance(parent, h5py.Group) else {}
    return {
        name: array
        for name, array in members.items()
        if isinstance(array, h5py.Dataset) and array.ndim == dimensions and not (array.external or array.is_virtual)
    }


def _spelled(lookup: Any) -> list[str]:
    """One that is not in UTF-8 is refused only if it is used."""
    labels = lookup[:].tolist()
    return [label.decode(errors="replace") if isinstance(label, bytes) else as_label(label) for label in labels]


def _of_zones(lookups: dict[str, list[str]], zones: list[Name]) -> dict[str, list[str]]:
    names = list(map(str, zones))
    if names in lookups.values() and not set(SIDES) <= set(lookups):
        return {"zones": names}
    return {title: labels for title, labels in lookups.items() if title in SIDES or set(labels) == set(names)}


def _labels(source: Source, lookups: dict[str, list[str]], shape: tuple[int, ...], wanted: str | None) -> Labels | None:
    if wanted is None and tuple(len(lookups.get(side, ())) for side in SIDES) == shape:
        return Labels(lookups[SIDES[0]], lookups[SIDES[1]], are_exact=True)
    fitting = [name for name, labels in lookups.items() if (len(labels),) * 2 == shape and wanted in (None, name)]
    if wanted is not None and not fitting:
        raise InputError(
            f"{source.name} has no fitting lookup {wanted!r}, only {listed(list(lookups))}. Correct --names"
        )
    if len(fitting) > 1:
        choices = (Candidate({"names": name}, "name the zones by that") for name in fitting)
        raise source.how.ask(f"it has {len(fitting)} lookups, {listed(fitting)}", *choices)
    return Labels(lookups[fitting[0]], lookups[fitting[0]], are_exact=True) if fitting else None
