"""PageRank without weights, on the public engine: python own_pagerank.py GRAPH OUTPUT"""

import sys

import mpigraph as mg


def start(v):
    v.share = v.rank / max(v.degree, 1)


def update(v, inflow):
    rank = 0.15 + 0.85 * inflow
    has_changed = abs(rank - v.rank) > 1e-10 * rank
    if has_changed:
        v.rank = rank
        start(v)
    return has_changed


def pagerank(graph):
    """What leaks out at the vertices without edges would return to all alike, so the ranks need only be scaled."""
    result = mg.pull(graph, {"rank": 1.0, "share": 0.0}, show="share", combine="sum", start=start, update=update)
    result.rank.local /= result.total("rank")
    return result


if __name__ == "__main__":
    pagerank(mg.read(sys.argv[1])).save(sys.argv[2])
