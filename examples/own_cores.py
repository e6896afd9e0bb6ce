"""Core numbers on the public engine: python own_cores.py GRAPH OUTPUT"""

import sys

import mpigraph as mg


def start(v):
    v.core = v.degree
    return True


def receive(v, removed_neighbours):
    """A vertex is removed when its bucket is the lowest. Until then, `core` counts its neighbours that are left."""
    is_left = v.core > v.bucket
    if is_left:
        v.core = max(v.core - removed_neighbours, v.bucket)
    return is_left


def cores(graph):
    steps = {"start": start, "send": lambda v, weight: 1, "receive": receive, "priority": lambda v: v.core}
    return mg.push(graph, {"core": 0}, combine="sum", direction="both", loops=False, **steps)


if __name__ == "__main__":
    cores(mg.read(sys.argv[1])).save(sys.argv[2])
