"""Breadth-first search on the public engine: python own_bfs.py GRAPH SOURCE OUTPUT"""

import sys

import numpy as np

import mpigraph as mg


def receive(v, level):
    is_new = level < v.level
    if is_new:
        v.level = level
    return is_new


def bfs(graph, source):
    fields = {"level": lambda names: np.where(names == source, 0, np.inf)}
    return mg.push(
        graph, fields, start=lambda v: v.level == 0, send=lambda v, weight: v.level + 1, combine="min", receive=receive
    )


if __name__ == "__main__":
    path, source, output = sys.argv[1:]
    bfs(mg.read(path), int(source) if source.isdecimal() else source).save(output)
