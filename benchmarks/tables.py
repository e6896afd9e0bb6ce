"""Parts of the distance matrix, beside SciPy."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.harness import Bench, agree, beside, heading, row, timed
from benchmarks.inputs import (
    AS_PEERS_DO,
    ROADS,
    first_vertices,
    lightest_edges,
    list_file,
    matrix_file,
    road_links,
    swiss_roll,
)
from mpigraph.wording import format_bytes, format_seconds

NEIGHBOURS = "neighbours:n=200000"
REACH = 500  # vertices within the limit
SCIPY_BATCH = 50  # rows of a bounded search at a time; each has n entries
SCIPY_EVERY = 10  # SciPy searches from one source in so many, and its time is multiplied by this


def run(bench: Bench) -> None:
    several = f"{bench.ranks} ranks"
    heading("Distance tables", "Work", "Method", "1 rank", several, "Peak memory of a rank", "Peer")
    if bench.graphs is not None:
        for city, (name, zones) in ROADS.items():
            road_tables(bench, city, bench.graphs / name, zones)
    isomap(bench)
    within_a_limit(bench)
    heading("What the options cost", "Work", "Without", "With", "Ratio")
    options(bench)


def compare(bench: Bench, title: str, arguments: tuple, peer: str, theirs: float) -> dict:
    """Print one line of the table, and return the summary."""
    alone, _ = bench.compute(*arguments, repeat=9, ranks=1)
    ours, summary = bench.compute(*arguments, repeat=9)
    row(
        title,
        f"`{summary['method']}`",
        alone,
        ours,
        format_bytes(summary["peak_memory"]),
        f"{peer} {beside(theirs, ours)}",
    )
    return summary


def finite_sum(distances: np.ndarray) -> float:
    return distances.sum(where=np.isfinite(distances))


def road_tables(bench: Bench, city: str, network: Path, zones: int) -> None:
    starts, ends, _, lengths = np.array([link[:4] for link in road_links(network)], float).T
    matrix = lightest_edges(starts.astype(np.int32) - 1, ends.astype(np.int32) - 1, lengths)
    for count in (10, 100, zones):
        theirs, distances = timed(partial(csgraph.dijkstra, matrix, indices=np.arange(count)), 1 if count > 100 else 5)
        arguments = ("apsp", network, AS_PEERS_DO, "--sources", first_vertices(bench, count))
        summary = compare(bench, f"{city}, {count:,} rows", arguments, "SciPy", theirs)
        agree(city, summary["sum_distance"], finite_sum(distances))
    # SciPy has no targets, so the zones' table takes it as long as their whole rows.
    summary = compare(bench, f"{city}, zones × zones", (*arguments, "--targets", arguments[-1]), "SciPy", theirs)
    agree(city, summary["sum_distance"], finite_sum(distances[:, :zones]))


def isomap(bench: Bench) -> None:
    matrix = swiss_roll(8000)
    path = bench.file("swiss-roll.npz", lambda path: sparse.save_npz(path, matrix))
    theirs, distances = timed(partial(csgraph.dijkstra, matrix, directed=False), 1)
    summary = compare(bench, "Swiss roll of 8,000 points, all pairs", ("apsp", path, "--undirected"), "SciPy", theirs)
    agree("the Swiss roll", summary["sum_distance"], finite_sum(distances))


def within_a_limit(bench: Bench) -> None:
    """Here mpigraph's time includes writing the table, which SciPy is spared."""
    matrix = sparse.load_npz(matrix_file(bench, NEIGHBOURS, compact=False)).astype(float)
    path = bench.file("neighbours.npz", lambda path: sparse.save_npz(path, matrix))
    sources = np.arange(0, matrix.shape[0], SCIPY_EVERY)
    limit = np.median(np.sort(csgraph.dijkstra(matrix, indices=sources[:50]))[:, REACH])

    def search_in_batches() -> float:
        batches = np.array_split(sources, len(sources) // SCIPY_BATCH)
        return sum(finite_sum(csgraph.dijkstra(matrix, indices=batch, limit=limit)) for batch in batches)

    theirs, total = timed(search_in_batches, 1)
    arguments = ("apsp", path, "--undirected", "--limit", limit, "--long")
    sample = bench.mpigraph(*arguments, "--sources", list_file(bench, "sampled-sources", sources))
    agree("the bounded search", sample["sum_distance"], total)
    output = bench.data / "nearby.parquet"
    summaries = [bench.mpigraph(*arguments, "-o", output, ranks=ranks) for ranks in (1, bench.ranks)]
    output.unlink()
    alone, ours = (summary["seconds"]["compute"] + summary["seconds"]["write"] for summary in summaries)
    summary = summaries[-1]
    writing = format_seconds(summary["seconds"]["write"])
    title = f"200,000 points, {summary['reachable_pairs']:,} pairs within a limit, with {writing} to write Parquet"
    peer = f"SciPy {beside(theirs * SCIPY_EVERY, ours)}"
    row(title, f"`{summary['method']}`", alone, ours, format_bytes(summary["peak_memory"]), peer)


def options(bench: Bench) -> None:
    dense = ("apsp", "dense:n=2048,weights=1.0..100.0")
    option_cost(bench, "Dense n = 2048", dense, "--precision=single")
    option_cost(bench, "Dense n = 2048", dense, "--verify")
    if bench.graphs is None:
        return
    with tempfile.TemporaryDirectory(dir=bench.data) as folder:
        for city, (name, zones) in ROADS.items():
            rows = ("apsp", bench.graphs / name, "--sources", first_vertices(bench, zones), "-o", f"{folder}/rows.npy")
            option_cost(bench, f"{city}, {zones:,} rows to a file", rows, "--predecessors", f"{folder}/before.npy")


def option_cost(bench: Bench, title: str, arguments: tuple, *option: str) -> None:
    """The two commands take turns, so that a slow spell of the machine falls on both."""

    def seconds(*extra: str) -> float:
        computing, summary = bench.compute(*arguments, *extra, repeat=3)
        verifying = summary["seconds"]["write"] if summary["verified"] else 0  # where the summary counts it
        return computing + verifying

    without, with_it = np.median([(seconds(), seconds(*option)) for _ in range(5)], axis=0).tolist()
    row(f"{title}, `{option[0]}`", without, with_it, f"{with_it / without:.2f}")
