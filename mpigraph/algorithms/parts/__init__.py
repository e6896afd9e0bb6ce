"""Graphs that users make of another: `subgraph` and `reweighted`."""
