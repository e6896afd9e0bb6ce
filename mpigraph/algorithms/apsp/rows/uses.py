"""What the caller wants done with the rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mpigraph.formats import MATRIX_SUFFIXES
from mpigraph.parallel.files import PathLike, require_suffix, require_writable
from mpigraph.parallel.team import Team


@dataclass(frozen=True)
class RowUses:
    """What is to become of the rows."""

    dtype: np.dtype[Any]
    predecessors: bool | PathLike = False
    output: PathLike | None = None
    keep: bool | None = False
    verify: bool = False
    raw_names: bool = False

    @property
    def predecessor_file(self) -> PathLike | None:
        return None if isinstance(self.predecessors, bool | None) else self.predecessors

    @property
    def need_rows(self) -> bool:
        return bool(self.predecessors or self.output or self.verify or self.keep is not False)

    def require_writable(self, team: Team) -> None:
        if self.output is not None:
            require_suffix(self.output, MATRIX_SUFFIXES)
            require_writable(team, self.output)
        if self.predecessor_file is not None:
            require_suffix(self.predecessor_file, [".npy"])
            require_writable(team, self.predecessor_file, protect=self.output)
