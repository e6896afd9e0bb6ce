"""What the caller wants done with the rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mpigraph.algorithms.apsp.scope import Scope
from mpigraph.arrays import Array
from mpigraph.errors import optional
from mpigraph.formats import MATRIX_SUFFIXES, OR_LONG_TABLE
from mpigraph.graph.graph import Graph
from mpigraph.parallel.shared_files.companions import Companions
from mpigraph.parallel.shared_files.drafts import require_suffix, require_writable
from mpigraph.parallel.shared_files.inputs import PathLike

_VERTICES, _SOURCES, _TARGETS = ".vertices.csv", ".sources.csv", ".targets.csv"


@dataclass(frozen=True, repr=False)
class Room:
    """Whole matrices that all ranks see, as in shared memory. Given as `keep`, each rank keeps its rows in them."""

    distance: Array
    predecessor: Array | None

    def __repr__(self) -> str:
        return f"Room{self.distance.shape}"  # which ranks compare


@dataclass(frozen=True)
class RowUses:
    """The arguments of `apsp` that say what is to become of the rows."""

    dtype: np.dtype[Any]
    predecessors: bool | PathLike = False  # True to keep them, or a file to write them to
    output: PathLike | None = None
    keep: bool | Room | None = False  # None to keep the rows if there is no output and they fit in memory
    verify: bool = False
    raw_names: bool = False
    along: Sequence[str] = ()  # the titles of further layers

    @property
    def predecessor_file(self) -> PathLike | None:
        return None if isinstance(self.predecessors, bool | None) else self.predecessors

    @property
    def keep_predecessors(self) -> bool:
        return self.predecessors is True

    @property
    def need_rows(self) -> bool:
        """False if the summary is all that is wanted."""
        return bool(self.predecessors or self.output or self.verify or self.along or self.keep is not False)

    @property
    def files(self) -> list[Path]:
        return [*self.matrix_files, *([] if self.predecessor_file is None else [Path(self.predecessor_file)])]

    @property
    def matrix_files(self) -> list[Path]:
        """One for each layer, unless the output is of a kind that holds them all."""
        if self.output is None:
            return []
        first = Path(self.output)
        if first.suffix.lower() == ".omx":
            return [first]
        safe_titles = (re.sub(r"[/\\\0]", "_", title) for title in self.along)
        return [first, *(first.with_name(f"{first.stem}.{title}{first.suffix}") for title in safe_titles)]

    def name_lists(self, scope: Scope, order: int) -> dict[Path, Array | None]:
        """A `.npy` file holds no names, so companions of the first list them: these vertices, or with None all."""
        if not self._npy_files():
            return {}
        beside = self._npy_files()[0].with_suffix
        lists: dict[Path, Array | None] = {beside(_VERTICES): None}
        if not np.array_equal(scope.sources, np.arange(order)):
            lists[beside(_SOURCES)] = scope.sources
        if scope.targets is not None:
            lists[beside(_TARGETS)] = scope.targets
        return lists

    def companions(self, scope: Scope, order: int) -> Companions:
        written = list(self.name_lists(scope, order))
        labelled = [file for file in self._npy_files() if file not in self.matrix_files[1:]]
        possible = [file.with_suffix(suffix) for file in labelled for suffix in (_VERTICES, _SOURCES, _TARGETS)]
        return Companions(written, [path for path in possible if path not in written])

    def _npy_files(self) -> list[Path]:
        return [file for file in self.files if is_npy(file)]

    def require_writable(self, graph: Graph, scope: Scope, suffixes: Sequence[str]) -> None:
        if self.output is not None:
            require_suffix(self.output, suffixes, OR_LONG_TABLE if suffixes == MATRIX_SUFFIXES else "")
        if self.output is not None and Path(self.output).suffix.lower() == ".omx":
            optional("h5py", "OpenMatrix")
        if self.predecessor_file is not None:
            require_suffix(self.predecessor_file, [".npy"])
        files = self.files if suffixes == MATRIX_SUFFIXES else self.files[:1]
        if files:
            require_writable(graph.team, *files, companions=self.companions(scope, graph.vertex_count))


def is_npy(path: Path) -> bool:
    return path.suffix.lower() == ".npy"
