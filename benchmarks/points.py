"""Spanning trees and neighbours of points, beside quitefastmst and SciPy's KDTree. The index's building counts."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np
import quitefastmst
from scipy.spatial import KDTree

from benchmarks.harness import Bench, agree, beside, heading, row, timed
from mpigraph.wording import format_bytes

COUNT = 1_000_000
SAMPLES = 5
NEIGHBOURS = 10
TURNS = 3


def run(bench: Bench) -> None:
    quitefastmst.omp_set_num_threads(bench.ranks)
    heading("Points", "Points", "Work", "1 rank", f"{bench.ranks} ranks", "Peak memory of a rank", "Peer")
    random = np.random.default_rng(0)
    for dimensions in (2, 3):
        title, cloud = f"A million uniform in {dimensions}-D", random.random((COUNT, dimensions))
        tree(bench, title, cloud, samples=1)
        tree(bench, title, cloud, samples=SAMPLES)
        neighbours(bench, title, cloud)
    towns = random.random((100, 2))[random.integers(100, size=COUNT)]
    tree(bench, "A million in 100 clusters, 2-D", towns + 0.002 * random.standard_normal((COUNT, 2)), samples=1)
    tree(bench, "20,000 normal in 64-D", random.standard_normal((20_000, 64)), samples=1)


def in_turns(bench: Bench, cloud: np.ndarray, command: tuple, peer: Callable) -> tuple[list, dict, object]:
    """The cells of our times and memory, and of the peer's time; and both sides' answers. Ours include the loading."""
    path = bench.data / "points.npy"
    np.save(path, cloud)
    bench.mpigraph(*command, path, "--points")  # fills the kernel cache
    turns = []
    for _ in range(TURNS):
        summaries = [bench.mpigraph(*command, path, "--points", ranks=ranks) for ranks in (1, bench.ranks)]
        theirs, answer = timed(peer, 1)
        turns.append([*(sum(summary["seconds"].values()) for summary in summaries), theirs])
    alone, shared, theirs = map(statistics.median, zip(*turns, strict=True))
    return [alone, shared, format_bytes(summaries[-1]["peak_memory"]), beside(theirs, shared)], summaries[-1], answer


def tree(bench: Bench, title: str, cloud: np.ndarray, *, samples: int) -> None:
    peer = partial(quitefastmst.mst_euclid, cloud, M=samples - 1)  # which does not count the point itself
    (*cells, theirs), summary, (weights, *_) = in_turns(bench, cloud, ("mst", f"--min-samples={samples}"), peer)
    agree(title, summary["weight"], weights.sum())
    work = f"`mst` by `{summary['method']}`" if samples == 1 else f"`--min-samples {samples}`"
    row(title, work, *cells, f"quitefastmst {theirs}")


def neighbours(bench: Bench, title: str, cloud: np.ndarray) -> None:
    """SciPy only lists them, whereas we build the undirected graph too."""

    def peer() -> tuple:
        index = KDTree(cloud, balanced_tree=False)
        return index.query(
            cloud[index.indices], NEIGHBOURS + 1, workers=bench.ranks
        )  # in the order that suits the cache

    (*cells, theirs), summary, (distances, _) = in_turns(bench, cloud, ("info", f"--neighbours={NEIGHBOURS}"), peer)
    agree(title, summary["max_weight"], distances.max())
    row(title, f"`--neighbours {NEIGHBOURS}`", *cells, f"SciPy {theirs}")
