"""What the caller wants done with the rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.parallel.files import PathLike, require_suffix, require_writable
from mpigraph.parallel.team import Team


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

    @property
    def predecessor_file(self) -> PathLike | None:
        return None if isinstance(self.predecessors, bool | None) else self.predecessors

    @property
    def keep_predecessors(self) -> bool:
        return self.predecessors is True

    @property
    def need_files(self) -> bool:
        return self.output is not None or self.predecessor_file is not None

    @property
    def need_rows(self) -> bool:
        """False if the summary is all that is wanted."""
        return bool(self.predecessors or self.output or self.verify or self.keep is not False)

    def require_writable(self, team: Team, suffixes: Sequence[str]) -> None:
        if self.output is not None:
            require_suffix(self.output, suffixes)
            require_writable(team, self.output)
        if self.predecessor_file is not None:
            require_suffix(self.predecessor_file, [".npy"])
            require_writable(team, self.predecessor_file, protect=self.output)
