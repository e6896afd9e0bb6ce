"""The doors `read`, `subgraph` and `reweighted`, by which users get a graph or a part of one."""
