"""What every result has: a summary that is the same on all ranks, a verifier, and a file form."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from mpigraph.arrays import Array, count
from mpigraph.formats.results.cells import Cells, name_column, with_gaps
from mpigraph.kernels.sums import exact_sum
from mpigraph.parallel.shared_files.inputs import PathLike, protecting
from mpigraph.parallel.team import Team
from mpigraph.reports.command import Report


class Result(Report, ABC):
    """The answer to one problem, with its `summary`. Every method is collective.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.components(mg.read("grid:side=4"))
    Components(components=1, largest=16)
    """

    _clear_checkpoints: Callable[[], None] | None = None  # called once the result is safe elsewhere
    _table_needs_all_ranks = False  # whether `_columns` communicates for more than looking up names

    def verify(self) -> None:
        """Check the result by its defining properties, in parallel.

        Raises
        ------
        VerificationError
            If it lacks one of them.

        Examples
        --------
        >>> import mpigraph as mg
        >>> result = mg.mst(mg.read("grid:side=4"))
        >>> result.verify()
        >>> result.summary["verified"]
        True
        """
        self.summary["verified"] = False
        with self._finishing("verify"):
            self._verify()
        self.summary["verified"] = True

    def save(self, path: PathLike, *, raw_names: bool = False) -> None:
        """Write the result under the vertices' names, whole or not at all.

        Parameters
        ----------
        path : path
            A `.csv`, `.tsv` or `.parquet`.
        raw_names : bool, default False
            Do not put ' before names that a spreadsheet would run as formulas.

        Raises
        ------
        InputError
            If the suffix is another, or the folder is not writable.
        Error
            If the disk is full.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.components(mg.read("grid:side=4")).save("components.csv")
        """
        from mpigraph.formats.results.tables import write_table

        with self._finishing("save", path=path, raw_names=raw_names):
            write_table(self._team, path, self._columns(), raw_names=raw_names)
            self.clear_checkpoint()

    def clear_checkpoint(self) -> None:
        """Remove the checkpoint that this result was computed with, if any. Saving the result does so too.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.centrality(mg.read("grid:side=4"), checkpoint="saved").clear_checkpoint()
        """
        if self._clear_checkpoints is not None:
            with self._team.call("clear_checkpoint"):
                self._clear_checkpoints()
            self._clear_checkpoints = None

    def to_table(self, kind: str = "arrow", *, share: bool = False) -> Any:
        """The result under the vertices' names, on rank 0. The other ranks get the columns and no rows.

        Parameters
        ----------
        kind : {"arrow", "pandas", "polars"}, default "arrow"
            The library whose table to return.
        share : bool, default False
            Give each rank its own rows instead, for a table that is too large for one.

        Returns
        -------
        table
            With the columns that `save` writes.

        Raises
        ------
        InputError
            If the kind is unknown, its library is missing, the result is a matrix, or rank 0 lacks the memory.

        Examples
        --------
        >>> import mpigraph as mg
        >>> mg.bfs(mg.from_edges(["a"], ["b"])).to_table().to_pydict()
        {'vertex': ['a', 'b'], 'distance': [0, 1], 'parent': [None, 'a']}
        """
        from mpigraph.interop.frames import frame

        scope = self._team if self._table_needs_all_ranks or not share else self.graph.names
        with scope.call("to_table"):
            return frame(self._team, self._columns(), kind, share=share)

    @abstractmethod
    def _verify(self) -> None:
        """Raise VerificationError on all ranks if the result is wrong."""

    @abstractmethod
    def _columns(self) -> dict[str, Any]:
        """This rank's rows of the output table."""

    def _names(self, positions: Array) -> Cells:
        return name_column(self.graph.names, positions)

    def _vertex_names(self) -> Cells:
        """The names of this rank's vertices."""
        return self._names(self.graph.blocks.mine())

    def _names_or_gaps(self, positions: Array) -> Cells:
        """The names at these positions, and nothing where one is -1."""
        is_present = positions >= 0
        return with_gaps(self._names(positions[is_present]), is_present)

    @contextmanager
    def _finishing(self, call: str, **arguments: object) -> Iterator[None]:
        """A public call on a finished result, whose time is added to the summary as writing."""
        with self._team.call(call, **arguments), protecting(self._inputs):
            self._team.meter.reset()
            with self._team.meter.phase("write"):
                yield
            self._account()


def total(team: Team, values: Array, unreachable: Any = None) -> int | float:
    """The sum of all ranks' values but the `unreachable` ones: exact for integers, and rounded once for floats."""
    floating = values.dtype.kind == "f"
    own_sum = exact_sum(values)  # which leaves out inf by itself
    if unreachable is not None and not floating:
        own_sum -= int(unreachable) * count(values == unreachable)
    return as_number(sum(team.collect(own_sum), Fraction(0)), floating=floating)


def as_number(exact: Fraction, *, floating: bool) -> int | float:
    """An exact sum as an int, or as the nearest float, which may be infinite."""
    try:
        return float(exact) if floating else int(exact)
    except OverflowError:
        return math.inf if exact > 0 else -math.inf
