"""Standing in for SciPy's csgraph and for NetworkX.

`for_scipy` and `for_networkx` run in the caller's process. They turn each library's arguments into a matrix of
matrices.py, and an answer back into that library's conventions. In between, running.py has a *job* solve the
problem, in this process or on workers. Only the jobs need MPI and Numba.
"""
