"""The arrays that results are made of."""

from typing import Any

import numpy as np

from mpigraph.arrays import Array
from mpigraph.graph.names import Names
from mpigraph.parallel.partition import Blocks


class DistributedArray:
    """An array cut along its first axis into one block for each rank, in rank order.

    `local` is this rank's block, a NumPy array; it holds rows `start` to `stop` of the whole.

    Examples
    --------
    >>> import mpigraph as mg
    >>> mg.bfs(mg.read("grid:side=2")).distance.allgather().tolist()
    [0, 1, 1, 2]
    """

    def __init__(self, blocks: Blocks, local: Array) -> None:
        self._blocks = blocks
        self.team = blocks.team
        self.local = local
        self.start = blocks.start
        self.stop = blocks.stop
        self.shape = (blocks.total, *local.shape[1:])
        self.dtype = local.dtype

    def gather(self) -> Array | None:
        """The whole array on rank 0, and None elsewhere."""
        team = self._blocks.team
        if self.dtype == object:  # such as text, which travels only by pickling
            whole = self.allgather()
            return whole if team.is_root else None
        with team.call("gather", shape=self.shape, dtype=self.dtype):
            return team.gather(self.local)

    def allgather(self) -> Array:
        """The whole array on every rank."""
        team = self._blocks.team
        with team.call("allgather", shape=self.shape, dtype=self.dtype):
            if self.dtype == object:
                return np.concatenate(team.collect(self.local))
            return team.concatenate(self.local, np.diff(self._blocks.bounds))

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, *_: Any, **__: Any) -> Array:
        raise TypeError("a DistributedArray is spread over the ranks: use its .local, .gather() or .allgather()")

    def __getitem__(self, _: Any) -> Any:
        return self.__array__()

    def __repr__(self) -> str:
        return f"DistributedArray(shape={self.shape}, dtype={self.dtype}, local rows {self.start}:{self.stop})"


class DistanceMatrix(DistributedArray):
    """Rows of distances, in which a zero is a distance, and an integer type's largest value stands for unreachable."""

    def __init__(self, blocks: Blocks, local: Array, names: Names | None) -> None:
        super().__init__(blocks, local)
        self.names = names  # of the rows and the columns, if both are the same vertices
