"""Turning a kernel into an object file, with Numba and LLVM. Nothing else in mpigraph imports those at its top.

A warm run imports none of this. It leans on Numba's internals, so test each new release of Numba.
"""
