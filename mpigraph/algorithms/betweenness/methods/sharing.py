"""What the methods that share out the sources have in common."""

from collections.abc import Callable
from functools import partial

from mpigraph.algorithms.betweenness.folding import flow_in_trees, folding_of, searched_sources
from mpigraph.algorithms.betweenness.sums import zero_sums
from mpigraph.algorithms.betweenness.task import Counter, Task
from mpigraph.arrays import Array
from mpigraph.kernels.lanes import LANES
from mpigraph.parallel.copies import require_copy_memory

SHARING_BYTES_A_VERTEX = 80  # for the folding, and for the sums and their copy
_REMEDY = "use --method distributed"


class Sharing:
    """The whole graph with its trees folded, and this rank's sums for all items. Making one is collective."""

    def __init__(self, task: Task) -> None:
        require_copy_memory(task.team, 2 * task.graph.replica_bytes, "a copy of the whole graph", _REMEDY)
        self.task = task
        self.graph = task.graph.replica()
        self._folding = folding_of(task)
        self.stands_for = self._folding.stands_for
        self.sources = searched_sources(task, self._folding)
        with task.team.together():
            self.sums = zero_sums(task.items.total, task.order)

    def counter(self, sources: Array, count_batch: Callable[[Array], None], size: int = LANES) -> Counter:
        """The ranks take batches of `size` sources in turn. A batch may be empty."""
        team = self.task.team
        items = self.task.items

        def count(some: Array) -> None:
            count_batch(some[team.rank * size :][:size])

        def own_sums() -> Array:
            return team.allreduce(self.sums.words.copy(), "sum")[items.start : items.stop]

        return Counter(sources, team.size * size, count, own_sums, partial(flow_in_trees, self.task, self._folding))
