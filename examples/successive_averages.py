"""Congested flows on a TNTP network:  mpiexec -n 2 python examples/successive_averages.py NETWORK TRIPS"""

import sys

import numpy as np

import mpigraph as mg

network, trips = sys.argv[1:]
roads = mg.read(network, attributes=["free_flow_time", "capacity"])
free_flow = roads.attributes["free_flow_time"].allgather()  # an item for each line of the file
capacity = roads.attributes["capacity"].allgather()

flow = np.zeros(len(capacity))
for iteration in range(1, 21):
    minutes = free_flow * (1 + 0.15 * (flow / capacity) ** 4)  # the Bureau of Public Roads' curve
    loaded = mg.flows(mg.reweighted(roads, minutes, by_row=True), trips)
    gap = 1 - loaded.summary["total_cost"] / (flow @ minutes) if iteration > 1 else 1
    flow += (loaded.by_row.allgather() - flow) / iteration

if loaded.flow.gather() is not None:  # on rank 0
    print(f"{flow @ minutes:.0f} vehicle minutes, with a relative gap of {gap:.4f}")
