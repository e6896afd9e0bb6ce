"""Measures of how central each vertex is, from rows of the distance matrix. The methods are those of `apsp`."""
