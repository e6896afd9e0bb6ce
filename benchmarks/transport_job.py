"""The ranks' part of `transport`: NETWORK DEMAND WORK. Each call gets a fresh graph, so its layouts are timed too."""

import json
import statistics
import sys
import time

import numpy as np

import mpigraph as mg

ITERATIONS = 20
TURNS = 7
network, demand_file, work = sys.argv[1:]


def skims(roads):
    return mg.apsp(roads, zones=roads.no_through, along="length")


def flows(roads):
    return mg.flows(roads, demand)


def averages(roads):
    free_flow, capacity = (roads.attributes[title].local for title in ("free_flow_time", "capacity"))
    flow = np.zeros(len(capacity))
    for iteration in range(1, ITERATIONS + 1):
        times = free_flow * (1 + 0.15 * (flow / capacity) ** 4)
        result = mg.flows(mg.reweighted(roads, times, by_row=True), demand)
        flow += (result.by_row.local - flow) / iteration
    return result


demand = None if work == "skims" else np.load(demand_file)
times = []
for _ in range(3 if work == "averages" else TURNS):
    result = None
    roads = mg.read(network, columns="1,2,5", attributes=["length", "free_flow_time", "capacity"])
    began = time.perf_counter()
    result = {"skims": skims, "flows": flows, "averages": averages}[work](roads)
    times.append(roads.team.max(time.perf_counter() - began))
if roads.team.is_root:
    print(json.dumps(result.summary | {"whole_call": statistics.median(times)}))
