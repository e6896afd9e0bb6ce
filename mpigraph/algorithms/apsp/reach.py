"""How much of the graph a search comes to before it can stop, which decides the method and the size of its batches."""

from mpigraph.algorithms.apsp.nearby import NearbySearch
from mpigraph.arrays import Array

# The samples miss a part with a share f of the sources with a chance of (1 - f)¹⁶. Where that is likely, the part is so
# small that searching it costs no more than the other methods' passes over the whole graph.
_MOST_SAMPLES = 16
_SOURCES_FOR_A_SAMPLE = 8  # so that sampling is a small part of the whole work
_GOLDEN_SHARE = 0.6180339887  # steps of this share of a circle spread evenly over it, however few they are


def sample_count(sources: Array) -> int:
    return min(len(sources) // _SOURCES_FOR_A_SAMPLE, _MOST_SAMPLES)


def sampled_reach(search: NearbySearch, sources: Array, order: int) -> float:
    """The mean over a few sources. They end once they have touched half the graph, so they cost about one search.

    Every rank takes the same ones.
    """
    samples = 0
    while samples < sample_count(sources) and 2 * search.touched < order:
        samples += 1
        place = int(samples * _GOLDEN_SHARE % 1 * len(sources))
        search.rows(sources[place : place + 1])
    return search.touched / samples
