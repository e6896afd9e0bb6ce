"""Depth-first and priority-first search. Each step depends on the one before, so they run on rank 0."""
