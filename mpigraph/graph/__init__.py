"""The graph, its layouts over the ranks, its vertex names, and the ways to make one from arrays."""
