"""The functions of `mpigraph.csgraph`. SciPy is imported only once one of them is called."""
