"""Starting ranks on this machine, for a process that no launcher has started.

The *caller* is no rank itself, and needs neither MPI nor Numba. It starts a *pool* of ranks by a launcher,
hands each call to all of them over a socket, and sleeps until they answer.
"""
