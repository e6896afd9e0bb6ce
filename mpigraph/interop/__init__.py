"""To and from objects in memory: arrays, data frames, SciPy and NetworkX."""
