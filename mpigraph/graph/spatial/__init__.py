"""A k-d tree of points, and the sparse graphs that it gives."""
