"""Verifying the sums along paths whose distances are verified.

The witness is a random demand between a batch's pairs, which the tracer loads on to the arcs. If that flow is conserved
and costs what the distances say, it takes only shortest paths. Each column, summed over the flow, must then be what the
batch's own sums make of the demand. A wrong sum shows unless the error is below the rounding of that total.
"""

import numpy as np

from mpigraph.algorithms.apsp.rows.batches import Batch
from mpigraph.algorithms.apsp.tracing.loads import amounts_of, units_for
from mpigraph.algorithms.apsp.tracing.tracer import Tracer
from mpigraph.algorithms.common.verifying import require
from mpigraph.kernels.hashing import hashes

_MOST_TRIPS = 1000
COST_TOLERANCE = 1e-8  # relative: a path may take a hundred ties, each a little longer than the best way
_SUM_TOLERANCE = 1e-12  # relative


def verify_sums(tracer: Tracer, batch: Batch) -> None:
    """Collective."""
    team, network = tracer.problem.team, tracer.network
    layers = [layer.sparse().entries for layer in batch.layers]
    have_same_entries = all(np.array_equal(layer.columns, layers[0].columns) for layer in layers)
    require(team, not have_same_entries, "a pair has a sum but no path, or a path but no sum")
    is_own = layers[0].columns == batch.own_columns[layers[0].rows()]
    require(team, [(layer.values[is_own] != 0).any() for layer in layers], "a vertex's own sum is not 0")
    layers = [layer.where(~is_own) for layer in layers]

    trips = 1.0 + hashes(0, np.arange(len(layers[0].values))) % _MOST_TRIPS
    demand = layers[0]._replace(values=trips)
    sources = tracer.problem.split.departures(batch.sources)
    loads, _ = tracer.load(sources, demand, units_for(_MOST_TRIPS, len(trips)))
    arcs = np.flatnonzero(loads)
    flow = amounts_of(loads[arcs])

    tails = np.searchsorted(network.lists.offsets, arcs, "right") - 1
    ends = np.concatenate(
        [tails, tracer.targets[demand.columns], network.lists.neighbours[arcs], sources[demand.rows()]]
    )
    balance = np.bincount(ends, np.concatenate([flow, trips, -flow, -trips]))
    require(team, (balance != 0) | (flow < 0).any(), "the paths do not lead from the sources to the targets")

    for layer, criterion in zip(layers, tracer.shown, strict=True):
        lengths = network.lengths[arcs, criterion]
        tolerance = COST_TOLERANCE if layer is layers[0] else _SUM_TOLERANCE
        if layer.values.dtype == np.float32:
            tolerance = float(np.finfo(np.float32).eps)
        error = abs((flow * lengths).sum() - (trips * layer.values).sum())
        require(team, not error <= tolerance * (flow * np.abs(lengths)).sum(), "a sum is not that of a shortest path")
